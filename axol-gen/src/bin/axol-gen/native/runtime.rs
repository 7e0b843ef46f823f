//! Has Cargo build the runtime, once for each toolchain and Python.

use std::fs;
use std::hash::{Hash, Hasher};
use std::io::{BufRead, BufReader, Read};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::thread;

use indicatif::ProgressBar;
use serde::Deserialize;

use super::cache::{Cache, Entry};
use super::facts::digest;
use super::joined;
use super::python::Python;
use super::toolchain::Toolchain;
use crate::failure::{Context, Failure, Result};
use crate::package::Package;
use crate::terminal;

/// Lists the libraries of a finished build.
const INDEX: &str = "index";

/// Given on Cargo's command line, where they outrank the user's own settings.
const PROFILE: [&str; 7] = [
    "opt-level=3",
    "panic='abort'",
    "lto=false",
    "debug=false",
    "debug-assertions=false",
    "overflow-checks=false",
    "incremental=false",
];

/// One way to build the runtime.
pub struct Runtime<'a> {
    pub toolchain: &'a Toolchain,
    python: Option<&'a Python>,
    /// An empty program: building it builds the runtime, and proves that the linker works.
    package: Package,
}

/// The part of Cargo's `compiler-artifact` message that we use.
#[derive(Deserialize)]
struct Artifact {
    target: Target,
    filenames: Vec<PathBuf>,
}

#[derive(Deserialize)]
struct Target {
    name: String,
    kind: Vec<String>,
}

impl<'a> Runtime<'a> {
    pub fn new(toolchain: &'a Toolchain, python: Option<&'a Python>) -> Self {
        Self {
            toolchain,
            python,
            package: Package::new("empty", "fn main() {}\n", python.is_some()),
        }
    }

    /// A call of rustc that links this runtime, and the entry that must be held until it has ended.
    pub fn rustc(&self, cache: &Cache) -> Result<(Command, Entry)> {
        let entry = cache.share("runtime", digest(self))?;
        let files = match own_files(&entry) {
            Some(files) => files,
            None => self.build(cache, &entry)?,
        };
        let mut rustc = self.toolchain.rustc();
        for file in files {
            rustc.arg("--extern").arg(joined("axol_rt=", file));
        }
        rustc.arg(joined("-Ldependency=", entry.folder()));
        if let Some(Python { libraries, .. }) = self.python {
            rustc.arg(joined("-Lnative=", libraries));
            // `-Wl,` would split the path at a comma.
            rustc.arg("-Clink-args=-Xlinker -rpath -Xlinker");
            rustc.arg(joined("-Clink-arg=", libraries));
        }
        Ok((rustc, entry))
    }

    /// Builds in a workshop that all runtimes of a toolchain share, so that their dependencies
    /// compile once, then copies the libraries into `entry`.
    fn build(&self, cache: &Cache, entry: &Entry) -> Result<Vec<PathBuf>> {
        let workshop = cache.lock("cargo", self.toolchain.id)?;
        // Whoever held the workshop before may have been building the same.
        if let Some(files) = own_files(entry) {
            return Ok(files);
        }
        let progress = terminal::progress("Building the axol runtime (first time only)");
        workshop.begin_change()?;
        entry.begin_change()?;
        entry.remove(INDEX)?;
        _ = fs::remove_dir_all(workshop.path("package"));
        self.package.write(&workshop.path("package"), &[])?;

        let mut index = String::new();
        for from in self.cargo_build(&workshop, &progress)? {
            let name = from.file_name().unwrap_or_default().to_string_lossy();
            fs::copy(&from, entry.path(&name)).cannot("copy", &from)?;
            index += &format!("{name}\n");
        }
        let path = entry.path(INDEX);
        crate::output::replace(&path, index.as_bytes(), 0o666).cannot("write", &path)?;
        own_files(entry).ok_or_else(|| Failure::new("Cargo did not say where it put the runtime"))
    }

    fn cargo_build(&self, workshop: &Entry, progress: &ProgressBar) -> Result<Vec<PathBuf>> {
        // Cargo asks the network even for what it has, so see first whether it has everything.
        let is_local = self.has_crates(workshop)?;

        let mut cargo = self.cargo("build", workshop)?;
        cargo
            .args(["--release", "--quiet", "--color=never"])
            .arg("--message-format=json-render-diagnostics")
            .args(is_local.then_some("--offline"))
            .args(PROFILE.map(|setting| format!("--config=profile.release.{setting}")))
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let path = PathBuf::from(cargo.get_program());
        let mut child = cargo.spawn().cannot("run", &path)?;
        let messages = child.stdout.take().expect("stdout is piped");
        let (libraries, output) = thread::scope(|scope| {
            let reader = scope.spawn(|| libraries(messages, progress));
            let output = child.wait_with_output();
            (reader.join().unwrap_or_default(), output)
        });
        let output = output.cannot("run", &path)?;
        if !output.status.success() {
            let failure = Failure::of_tool("cannot build the axol runtime", &output);
            return Err(match self.toolchain.linker_advice() {
                _ if !is_local && !self.has_crates(workshop)? => {
                    failure.hint("the first build needs the network, to fetch a few crates")
                }
                Some(advice) => failure.hint(advice),
                None => failure,
            });
        }
        Ok(libraries)
    }

    fn has_crates(&self, workshop: &Entry) -> Result<bool> {
        let fetched = self.cargo("fetch", workshop)?.arg("--offline").output();
        Ok(fetched.is_ok_and(|fetched| fetched.status.success()))
    }

    fn cargo(&self, verb: &str, workshop: &Entry) -> Result<Command> {
        let mut cargo = self.toolchain.cargo()?;
        cargo
            .args([verb, "--target", &self.toolchain.host, "--manifest-path"])
            .arg(workshop.path("package/Cargo.toml"))
            .env("CARGO_TARGET_DIR", workshop.path("target"))
            .env("CARGO_BUILD_BUILD_DIR", workshop.path("target"))
            .stdin(workshop.lend_lock()?);
        if let Some(python) = self.python {
            cargo.env("PYO3_PYTHON", &python.executable);
            // Tells pyo3 when the same path has become another interpreter.
            cargo.env("PYO3_ENVIRONMENT_SIGNATURE", digest(python).to_string());
        }
        Ok(cargo)
    }
}

impl Hash for Runtime<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.toolchain.id, self.python, &self.package, PROFILE).hash(state);
    }
}

/// The `.rlib` and the `.rmeta` of `axol-rt` in `entry`, if they are there with all that they need.
/// rustc takes both, since Cargo may keep the metadata out of the library.
fn own_files(entry: &Entry) -> Option<Vec<PathBuf>> {
    let index = fs::read_to_string(entry.path(INDEX)).ok()?;
    let is_whole = index.lines().all(|name| entry.path(name).exists());
    let own = index.lines().filter(|name| name.starts_with("libaxol_rt"));
    let own: Vec<_> = own.map(|name| entry.path(name)).collect();
    (is_whole && !own.is_empty()).then_some(own)
}

/// Follows Cargo's messages to their end, and gives the libraries that they name.
fn libraries(messages: impl Read, progress: &ProgressBar) -> Vec<PathBuf> {
    let lines = BufReader::new(messages).lines().map_while(|line| line.ok());
    lines
        .filter_map(|line| serde_json::from_str(&line).ok())
        .filter(|it: &Artifact| {
            it.target
                .kind
                .iter()
                .any(|kind| kind.ends_with("lib") || kind == "proc-macro")
        })
        .inspect(|it| progress.set_message(format!("{} is done", it.target.name)))
        .flat_map(|it| it.filenames)
        .collect()
}
