//! Whether tests that need Python can run here.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use libtest_mimic::{Completion, Failed};

const FIND: &str = include_str!("../../axol-gen/src/bin/axol-gen/package/find_python.py");

/// An interpreter that programs can be linked to.
pub struct Python {
    /// The interpreter itself, and not a shim.
    pub executable: PathBuf,
    /// The folder of libpython.
    pub libraries: PathBuf,
}

/// The Python that the command would use, or why there is none.
pub fn find() -> Result<Python, String> {
    let name = env::var_os("PYO3_PYTHON").unwrap_or("python3".into());
    let output = Command::new(&name).args(["-I", "-c", FIND]).output();
    let output = output.map_err(|error| format!("cannot run {}: {error}", name.display()))?;
    match String::from_utf8_lossy(&output.stdout)
        .lines()
        .collect::<Vec<_>>()[..]
    {
        [executable, _version, library] => Ok(Python {
            executable: executable.into(),
            libraries: Path::new(library).with_file_name(""),
        }),
        _ => Err(String::from_utf8_lossy(&output.stderr).trim().into()),
    }
}

/// The verdict on a test that lacks Python: ignored, unless `AXOL_REQUIRE_PYTHON=1`.
pub fn missing(cause: &str) -> Result<Completion, Failed> {
    let reason = format!("no usable Python: {cause}");
    match env::var_os("AXOL_REQUIRE_PYTHON").is_some_and(|value| value == "1") {
        true => Err(reason.into()),
        false => Ok(Completion::ignored_with(reason)),
    }
}
