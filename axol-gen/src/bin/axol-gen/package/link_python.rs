//! Records in the executable where libpython is, so that it starts without LD_LIBRARY_PATH.

use std::path::Path;
use std::process::{self, Command};

const INSTALL: &str = "this program needs a recent Python with its shared library (Debian: \
    `apt install python3-dev`), on PATH as `python3` or named by PYO3_PYTHON";

fn main() {
    println!("cargo::rerun-if-env-changed=PYO3_PYTHON");
    let python = std::env::var_os("PYO3_PYTHON").unwrap_or("python3".into());
    let found = match Command::new(python).args(["-I", "find_python.py"]).output() {
        Ok(found) if found.status.success() => found.stdout,
        Ok(refused) => fail(String::from_utf8_lossy(&refused.stderr).trim()),
        Err(error) => fail(&format!("cannot run Python: {error}")),
    };
    let found = String::from_utf8_lossy(&found);
    if let Some(folder) = found.lines().last().map(Path::new).and_then(Path::parent) {
        // `-Wl,` would split the path at a comma.
        for word in ["-Xlinker", "-rpath", "-Xlinker", &folder.to_string_lossy()] {
            println!("cargo::rustc-link-arg={word}");
        }
    }
}

fn fail(cause: &str) -> ! {
    eprintln!("error: {cause}\n  = help: {INSTALL}");
    process::exit(1)
}
