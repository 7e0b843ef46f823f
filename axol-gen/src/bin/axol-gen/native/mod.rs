//! Native executables, built once and kept in the user's cache.
//!
//! Cargo builds the runtime once for each toolchain. After that a program costs one call of rustc,
//! and an unchanged one costs none: beside its executable lies a stamp, which lists the facts that
//! the build relied on. `run` and `build` share the executable, so neither is slower than the other.

mod cache;
mod facts;
mod python;
mod runtime;
mod toolchain;

use std::ffi::OsString;
use std::fs;
use std::path::{self, Path, PathBuf};

use axol_gen::Compiled;
use serde::{Deserialize, Serialize};

use crate::args::Flags;
use crate::failure::{Context, Failure, Result};
use crate::{check, output, terminal};
use cache::{Cache, Entry};
use facts::{Facts, Question, digest};
use python::Python;
use runtime::Runtime;
use toolchain::Toolchain;

const EXECUTABLE: &str = "program";
const STAMP: &str = "stamp.json";

/// A program's executable. No other process replaces or removes it while this value lives.
pub struct Executable {
    entry: Entry,
    sources: Vec<PathBuf>,
}

/// Vouches for an executable. It is removed before a build and written after, so that a build
/// which was killed leaves nothing to trust.
#[derive(Serialize, Deserialize)]
struct Stamp {
    /// About the sources, this compiler and Python.
    program: Facts,
    toolchain: Facts,
    /// A digest of all that rustc was given.
    build: u64,
    sources: Vec<OsString>,
    plain_warnings: String,
    colored_warnings: String,
}

impl Executable {
    /// Finds or builds the executable of `program`, and shows the program's warnings either way.
    pub fn of(program: &Path, flags: Flags) -> Result<Self> {
        let cache = Cache::open()?;
        let place = path::absolute(program).cannot("read", program)?;
        // Traces show the path as it was typed, so each spelling has an executable of its own.
        let entry = cache.lock(
            "program",
            digest((place, program.as_os_str(), flags.no_opt)),
        )?;
        let stamp = match Stamp::read(&entry) {
            Some(stamp) if stamp.is_fresh() => {
                check::warn(stamp.warnings(), flags)?;
                stamp
            }
            stale => {
                let compiled = check::compile(program, flags)?;
                let stamp = build(&cache, &entry, program, &compiled, stale)?;
                cache.trim();
                stamp
            }
        };
        let sources = stamp.sources.into_iter().map(PathBuf::from).collect();
        Ok(Self { entry, sources })
    }

    pub fn path(&self) -> PathBuf {
        self.entry.path(EXECUTABLE)
    }

    /// The files that it was compiled from.
    pub fn sources(&self) -> &[PathBuf] {
        &self.sources
    }
}

impl Stamp {
    fn read(entry: &Entry) -> Option<Self> {
        let stamp = serde_json::from_slice(&fs::read(entry.path(STAMP)).ok()?).ok();
        stamp.filter(|_| entry.path(EXECUTABLE).exists())
    }

    /// An executable outlives the toolchain that built it, until there is another.
    fn is_fresh(&self) -> bool {
        self.program.hold() && (self.toolchain.hold() || Toolchain::find().is_err())
    }

    fn warnings(&self) -> &str {
        match terminal::has_color() {
            true => &self.colored_warnings,
            false => &self.plain_warnings,
        }
    }
}

fn build(
    cache: &Cache,
    entry: &Entry,
    program: &Path,
    compiled: &Compiled,
    stale: Option<Stamp>,
) -> Result<Stamp> {
    let mut facts = Facts::of_sources(&compiled.inputs);
    facts.note(Question::Compiler);
    let toolchain = Toolchain::find()?;
    let python = compiled.needs_python.then(|| Python::find(&mut facts));
    let python = python.transpose()?;
    let runtime = Runtime::new(&toolchain, python.as_ref());

    let linker = toolchain.linker.as_ref();
    let linker = linker.map(|name| Question::Command(name.into()).answer());
    // An edit that changes only a comment may leave rustc nothing to do.
    let build = digest((&compiled.rust, &runtime, linker));
    if stale.is_none_or(|stale| stale.build != build) {
        entry.begin_change()?;
        entry.remove(STAMP)?;
        rustc(cache, entry, program, &compiled.rust, &runtime)?;
    }

    let stamp = Stamp {
        program: facts,
        toolchain: toolchain.facts,
        build,
        sources: check::paths(compiled).into_iter().map(Into::into).collect(),
        plain_warnings: compiled.warnings.render(false),
        colored_warnings: compiled.warnings.render(true),
    };
    let json = serde_json::to_vec(&stamp).expect("a stamp is plain data");
    let path = entry.path(STAMP);
    output::replace(&path, &json, 0o666).cannot("write", &path)?;
    Ok(stamp)
}

fn rustc(cache: &Cache, entry: &Entry, program: &Path, rust: &str, runtime: &Runtime) -> Result {
    let source = entry.path("program.rs");
    fs::write(&source, rust).cannot("write", &source)?;
    // The old executable may be running, and must not be written into.
    entry.remove(EXECUTABLE)?;

    let (mut rustc, _runtime_in_use) = runtime.rustc(cache)?;
    let _progress = terminal::progress(format!("Building {}", program.display()));
    rustc
        .args(["--edition=2024", "--cap-lints=allow"])
        .args(["-Copt-level=3", "-Cpanic=abort", "-Cstrip=symbols"])
        // Each module becomes a codegen unit: they build side by side, and an edit redoes few.
        .arg(joined("-Cincremental=", entry.path("incremental")))
        .arg("--remap-path-prefix")
        .arg(joined(entry.folder(), "=."))
        .arg(&source)
        .arg("-o")
        .arg(entry.path(EXECUTABLE))
        .stdin(entry.lend_lock()?);
    let output = rustc.output().cannot("run", rustc.get_program().as_ref())?;
    if output.status.success() {
        return Ok(());
    }
    _ = fs::remove_dir_all(entry.path("incremental"));
    let title = format!("rustc could not build `{}`", program.display());
    let hint = runtime.toolchain.linker_advice().unwrap_or_else(|| {
        format!(
            "unless the cause is this machine's (its linker, memory or disk), this is a bug in \
         axol-gen:\nplease report it with the program. The Rust is in {}",
            source.display()
        )
    });
    Err(Failure::of_tool(title, &output).hint(hint))
}

/// One argument made of two parts, which need not be Unicode.
fn joined(start: impl Into<OsString>, end: impl Into<OsString>) -> OsString {
    OsString::from_iter([start.into(), end.into()])
}

/// Has Cargo drop the unused entries of a package's lock file, so that it builds with `--locked`.
/// Where Cargo is missing, or cannot tell without the network, the first build does it.
pub fn trim_lock(package: &Path) {
    let cargo = Toolchain::find().and_then(|toolchain| toolchain.cargo());
    if let (Ok(mut cargo), Ok(manifest)) = (cargo, path::absolute(package.join("Cargo.toml"))) {
        cargo.args(["update", "--workspace", "--offline", "--manifest-path"]);
        _ = cargo.arg(manifest).output();
    }
}
