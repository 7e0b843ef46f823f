//! Has Cargo build what test programs link to, from this checkout and unoptimised.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, io};

use serde_json::Value;

use crate::python::Python;
use crate::{digest, root};

/// What programs need besides the plain runtime.
#[derive(Default)]
pub struct Linkage<'a> {
    pub python: Option<&'a Python>,
    /// Features of `axol-stdlib`.
    pub standard_modules: BTreeSet<&'a str>,
    /// Whether panics must unwind, which costs rustc more time.
    pub unwinding: bool,
}

pub(crate) struct Libraries {
    /// For rustc.
    pub arguments: Vec<OsString>,
    /// Of those, and of the libraries' contents.
    pub digest: u64,
}

impl Linkage<'_> {
    pub(crate) fn build(&self) -> io::Result<Libraries> {
        let messages = self.cargo_build()?;
        let standard = (!self.standard_modules.is_empty()).then_some("axol_stdlib");
        let (mut arguments, mut contents) = (Vec::new(), Vec::new());
        for name in ["axol_rt"].into_iter().chain(standard) {
            let metadata = messages.lines().find_map(|line| metadata_of(name, line));
            let metadata = metadata
                .ok_or_else(|| io::Error::other(format!("Cargo could not build {name}")))?;
            let library = metadata.with_extension("rlib");
            contents.push(digest(fs::read(&library)?));
            arguments.extend([
                format!("--extern={name}={}", library.display()),
                // Cargo may keep the metadata out of the library.
                format!("--extern={name}={}", metadata.display()),
                format!("-Ldependency={}", library.with_file_name("").display()),
            ]);
        }
        if let Some(Python { libraries, .. }) = self.python {
            arguments.push(format!("-Lnative={}", libraries.display()));
            arguments.push(format!("-Clink-arg=-Wl,-rpath,{}", libraries.display()));
        }
        arguments.extend((!self.unwinding).then(|| "-Cpanic=abort".into()));
        Ok(Libraries {
            digest: digest((contents, &arguments)),
            arguments: arguments.into_iter().map(OsString::from).collect(),
        })
    }

    /// Gives Cargo's messages.
    fn cargo_build(&self) -> io::Result<String> {
        let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
        cargo
            .current_dir(root())
            .args(["build", "--quiet", "--package=axol-rt"])
            .arg("--message-format=json-render-diagnostics")
            .stderr(Stdio::inherit());
        if let Some(python) = self.python {
            cargo
                .arg("--features=axol-rt/python")
                .env("PYO3_PYTHON", &python.executable);
        }
        if !self.standard_modules.is_empty() {
            let features = self.standard_modules.iter();
            cargo
                .arg("--package=axol-stdlib")
                .args(features.map(|name| format!("--features=axol-stdlib/{name}")));
        }
        Ok(String::from_utf8_lossy(&cargo.output()?.stdout).into())
    }
}

/// Cargo names a library only by a copy that builds with other features share. The original lies
/// beside its metadata.
fn metadata_of(name: &str, message: &str) -> Option<PathBuf> {
    let message: Value = serde_json::from_str(message).ok()?;
    let files = message["filenames"].as_array()?.iter();
    let mut files = files.filter_map(Value::as_str).map(Path::new);
    let file = files.find(|file| file.extension().is_some_and(|it| it == "rmeta"))?;
    (message["target"]["name"] == name).then(|| file.into())
}
