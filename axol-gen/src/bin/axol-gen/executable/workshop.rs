//! Has Cargo build libraries, in one folder for each toolchain, so that a crate compiles once
//! however many sets of libraries it is in.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde::Deserialize;

use super::runtime::Runtime;
use super::rustc::files_in_dep_info;
use crate::failure::{Context, Failure, Result};
use crate::machine::cache::{Cache, Entry};
use crate::machine::cargo;
use crate::machine::facts::digest;
use crate::package::{self, Package, RUNTIME, STDLIB};
use crate::terminal;

/// Given on Cargo's command line, where they outrank the user's own settings.
pub const PROFILE: [&str; 8] = [
    "opt-level=3",
    "lto=false",
    "debug=false",
    "debug-assertions=false",
    "overflow-checks=false",
    "incremental=false",
    // Its hot paths are inlined into the program, and the rest is in every executable.
    "package.axol-rt.opt-level=2",
    "package.axol-rt.codegen-units=4",
];

/// rustls leaves its hot loops to `ring`, and would otherwise take longer to build than the runtime.
const TLS_PROFILE: &str = "package.rustls.opt-level=1";

/// An empty program: building it builds the libraries, and proves that the linker works.
const NAME: &str = "axol-libraries";

/// Says which command's crates are in the package.
const CARRIED: &str = "carried.json";

pub struct Workshop<'a> {
    entry: Entry,
    runtime: &'a Runtime<'a>,
}

#[derive(Default)]
pub struct Built {
    /// Each file, with its crate's name if the program may use that.
    pub libraries: Vec<(Option<String>, PathBuf)>,
    /// Where build scripts have the linker look.
    pub searched: Vec<String>,
    /// The files and folders that the user's own crates were built from.
    pub sources: Vec<PathBuf>,
}

/// The parts of Cargo's messages that we use.
#[derive(Deserialize)]
#[serde(tag = "reason", rename_all = "kebab-case")]
enum Message {
    CompilerArtifact {
        package_id: String,
        manifest_path: PathBuf,
        target: Target,
        filenames: Vec<PathBuf>,
        executable: Option<PathBuf>,
    },
    BuildScriptExecuted {
        linked_paths: Vec<String>,
    },
}

#[derive(Deserialize)]
struct Target {
    kind: Vec<String>,
}

impl<'a> Workshop<'a> {
    /// Waits until nobody else is building.
    pub fn enter(cache: &Cache, runtime: &'a Runtime) -> Result<Self> {
        let entry = cache.lock("cargo", runtime.toolchain.id)?;
        Ok(Self { entry, runtime })
    }

    pub fn holds(&self, path: &Path) -> bool {
        path.starts_with(self.entry.folder())
    }

    pub fn build(&self, offline: bool) -> Result<Built> {
        let requirements = self.runtime.requirements;
        let progress = terminal::progress(format!("Building {}", requirements.summary()));
        self.write_package()?;
        // Cargo asks the network even for what it has, so see first whether it has everything.
        let is_local = self.has_crates()?;

        let panic = format!("panic='{}'", requirements.panic_strategy());
        let profile = PROFILE.into_iter().chain([panic.as_str()]);
        let profile = profile.chain(requirements.has_tls().then_some(TLS_PROFILE));
        let mut cargo = self.cargo("build")?;
        cargo
            .args(["--release", "--message-format=json-render-diagnostics"])
            .args((is_local || offline).then_some("--offline"))
            .args(profile.map(|setting| format!("--config=profile.release.{setting}")));
        let output = cargo::follow(&mut cargo, &progress)?;
        if output.status.success() {
            return self.read(&output);
        }
        let failure = Failure::of_tool(format!("cannot build {}", requirements.summary()), &output);
        Err(match self.runtime.toolchain.linker_advice() {
            _ if !is_local && offline => failure.hint("build once without `--offline`"),
            _ if !is_local && !self.has_crates()? => {
                failure.hint("the first build needs the network, to fetch a few crates")
            }
            Some(advice) => failure.hint(advice),
            None => failure,
        })
    }

    /// Leaves the files that are right as they are, since Cargo goes by their times.
    fn write_package(&self) -> Result {
        let folder = self.entry.path("package");
        self.entry.begin_change()?;
        if self.entry.load(CARRIED) != Some(package::carried_digest()) {
            _ = fs::remove_dir_all(&folder);
            self.entry.store(CARRIED, &package::carried_digest())?;
        }
        Package::new(NAME, "fn main() {}\n", self.runtime.requirements).write(&folder, &[])
    }

    fn has_crates(&self) -> Result<bool> {
        let fetched = self.cargo("fetch")?.arg("--offline").output();
        Ok(fetched.is_ok_and(|fetched| fetched.status.success()))
    }

    fn cargo(&self, verb: &str) -> Result<Command> {
        let toolchain = self.runtime.toolchain;
        let mut cargo = toolchain.cargo()?;
        cargo
            .args([verb, "--target", &toolchain.host, "--manifest-path"])
            .arg(self.entry.path("package/Cargo.toml"))
            .env("CARGO_TARGET_DIR", self.entry.path("target"))
            .env("CARGO_BUILD_BUILD_DIR", self.entry.path("target"))
            .stdin(self.entry.lend_lock()?);
        if let Some(flag) = self.runtime.unwind_tables() {
            cargo.env("CARGO_ENCODED_RUSTFLAGS", flag);
        }
        if let Some(python) = self.runtime.python {
            cargo.env("PYO3_PYTHON", &python.executable);
            // Tells pyo3 when the same path has become another interpreter.
            cargo.env("PYO3_ENVIRONMENT_SIGNATURE", digest(python).to_string());
        }
        Ok(cargo)
    }

    fn read(&self, output: &Output) -> Result<Built> {
        let mut built = Built::default();
        // The libraries outside this folder are for build scripts and macros to run on.
        let linked = self.entry.path("target").join(&self.runtime.toolchain.host);
        for line in output.stdout.split(|byte| *byte == b'\n') {
            match serde_json::from_slice(line) {
                Ok(Message::CompilerArtifact {
                    executable: Some(path),
                    ..
                }) => (built.sources).extend(files_in_dep_info(&path.with_extension("d"))),
                Ok(Message::CompilerArtifact {
                    package_id,
                    manifest_path,
                    target,
                    filenames,
                    ..
                }) => {
                    let is = |kind: &str| target.kind.iter().any(|it| it == kind);
                    let folder = manifest_path.parent().unwrap_or(&manifest_path);
                    if package_id.starts_with("path+") {
                        // A build script need not say which files it reads.
                        let source = if is("custom-build") {
                            folder
                        } else {
                            &manifest_path
                        };
                        built.sources.push(source.into());
                    }
                    let files = filenames.into_iter().filter(|file| {
                        let kind = file.extension().and_then(OsStr::to_str);
                        let is_rust = matches!(kind, Some("rlib" | "rmeta"));
                        is_rust && file.starts_with(&linked) || !is_rust && is("proc-macro")
                    });
                    let name = self.crate_in(folder);
                    (built.libraries).extend(files.map(|file| (name.clone(), file)));
                }
                Ok(Message::BuildScriptExecuted { linked_paths }) => {
                    built.searched.extend(linked_paths);
                }
                Err(_) => {}
            }
        }
        let real = fs::canonicalize(self.entry.folder()).cannot("read", self.entry.folder())?;
        (built.sources).retain(|path| !self.holds(path) && !path.starts_with(&real));
        built.sources.sort();
        built.sources.dedup();
        Ok(built)
    }

    /// What the program calls the package in `folder`, if it may use it.
    fn crate_in(&self, folder: &Path) -> Option<String> {
        let is_carried = |name: &&str| folder == self.entry.path("package").join(name);
        let carried = [RUNTIME, STDLIB].into_iter().find(is_carried);
        carried.map(|name| name.replace('-', "_")).or_else(|| {
            let mut crates = self.runtime.requirements.crates.iter();
            Some(crates.find(|it| it.folder == folder)?.name.clone())
        })
    }
}
