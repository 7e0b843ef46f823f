//! Compiling from a Cargo build script.

use std::path::{Path, PathBuf};
use std::{env, fs, process};

use super::{Setting, cargo_manifest, compile_in};
use crate::link::{Inputs, Placement};

/// Compiles the program at `path` from a build script: `src/app.axol` becomes `$OUT_DIR/app.rs`.
///
/// Cargo shows the warnings, and runs the script again when the program or one of its imports
/// changes. The file defines `pub fn main()`, and needs the crate to depend on `axol-rt`.
///
/// ```no_run
/// // In the `main` of build.rs:
/// axol_gen::build("src/app.axol");
/// ```
///
/// `src/main.rs` is then the one line `include!(concat!(env!("OUT_DIR"), "/app.rs"));`.
///
/// On an error this prints the diagnostics and **ends the process**, which fails the build. To
/// handle errors yourself, call [`compile_file`](crate::compile_file).
pub fn build(path: impl AsRef<Path>) {
    if let Err(message) = try_build(path.as_ref()) {
        eprintln!("{message}");
        process::exit(1);
    }
}

fn try_build(path: &Path) -> Result<(), String> {
    let folder = env::var_os("OUT_DIR").ok_or(
        "error: `OUT_DIR` is not set\n  = help: call `axol_gen::build` from a build script, \
         and `axol_gen::compile_file` from anywhere else",
    )?;
    let setting = Setting {
        placement: Placement::InPlace,
        ..Setting::default()
    };
    let compiled = compile_in(path, &path.display().to_string(), setting);
    let compiled = compiled.map_err(|report| report.to_string())?;
    cargo_manifest::check(&compiled.needs).map_err(|lack| format!("error: {lack}"))?;
    for watched in watched(&compiled.inputs) {
        println!("cargo::rerun-if-changed={}", watched.display());
    }
    for line in compiled.warnings.to_string().lines() {
        println!("cargo::warning={line}");
    }

    let name = path.with_extension("rs");
    let output = PathBuf::from(folder).join(name.file_name().unwrap_or_default());
    if fs::read(&output).is_ok_and(|old| old == compiled.rust.as_bytes()) {
        return Ok(());
    }
    fs::write(&output, compiled.rust)
        .map_err(|error| format!("error: cannot write `{}`: {error}", output.display()))
}

/// The files read, and the library folders in which a new file would shadow a module. Cargo takes
/// a missing path for a changed one, so a folder that does not exist yet cannot be watched.
fn watched(inputs: &Inputs) -> impl Iterator<Item = &Path> {
    let files = inputs.files.iter().map(|file| file.path.as_path());
    let folders = inputs.absent.iter().filter_map(|path| path.parent());
    files.chain(folders.filter(|folder| folder.is_dir()))
}
