//! Native executables, built once and kept in the user's cache.
//!
//! Cargo builds the libraries once for each toolchain. After that a program costs one call of rustc,
//! and an unchanged one costs none: beside its executable lies a stamp, which lists the facts that
//! the build relied on. `run` and `build` share the executable, so neither is slower than the other.

mod runtime;
mod rustc;
mod workshop;

use std::ffi::OsString;
use std::path::{self, PathBuf};

use axol_gen::link::Placement;
use serde::{Deserialize, Serialize};

use crate::args::Flags;
use crate::check::{self, Program};
use crate::failure::{Context, Result};
use crate::machine::cache::{Cache, Entry};
use crate::machine::facts::{Facts, Question, digest};
use crate::machine::python::Python;
use crate::machine::toolchain::Toolchain;
use crate::source::Source;
use crate::terminal;
use runtime::Runtime;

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
    /// A digest of the [`Source`]. The texts of one name share an entry, so each build reuses the last.
    source: u64,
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
    /// Finds or builds the executable of a program, and shows its warnings either way.
    pub fn of(source: Source, flags: Flags) -> Result<Self> {
        let program = source.path();
        let cache = Cache::open()?;
        let place = path::absolute(program).cannot("read", program)?;
        // Traces show the path as it was typed, so each spelling has an executable of its own.
        let entry = cache.lock(
            "program",
            digest((place, program.as_os_str(), flags.no_opt)),
        )?;
        let stamp = match Stamp::read(&entry) {
            Some(stamp) if stamp.source == digest(source) && stamp.is_fresh() => {
                check::warn(stamp.warnings(), flags)?;
                stamp
            }
            stale => {
                let compiled = check::compile(source, Placement::InPlace, flags)?;
                let stamp = build(&cache, &entry, source, compiled, stale, flags)?;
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
        entry
            .load(STAMP)
            .filter(|_| entry.path(EXECUTABLE).exists())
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
    source: Source,
    program: Program,
    stale: Option<Stamp>,
    flags: Flags,
) -> Result<Stamp> {
    let sources = program.sources.into_iter().map(Into::into).collect();
    let (compiled, mut facts) = (&program.compiled, program.facts);
    facts.note(Question::Compiler);
    let toolchain = Toolchain::find()?;
    let python = compiled.needs_python.then(|| Python::find(&mut facts));
    let python = python.transpose()?;
    let runtime = Runtime {
        toolchain: &toolchain,
        python: python.as_ref(),
        requirements: &program.requirements,
    };

    let linker = toolchain.linker.as_ref();
    let linker = linker.map(|name| Question::Command(name.into()).answer());
    // An edit that changes only a comment may leave rustc nothing to do. The user's own Rust is
    // not in the digest: rustc knows best what has changed in that.
    let build = digest((&compiled.rust, &runtime, linker));
    if compiled.needs.unwinding || stale.is_none_or(|stale| stale.build != build) {
        entry.begin_change()?;
        entry.remove(STAMP)?;
        let libraries = runtime.libraries(cache, flags.offline)?;
        for path in rustc::build(entry, program.path, compiled, &runtime, &libraries)? {
            facts.note(Question::Contents(path.into()));
        }
        facts.extend(libraries.facts);
    }

    let stamp = Stamp {
        source: digest(source),
        program: facts,
        toolchain: toolchain.facts,
        build,
        sources,
        plain_warnings: compiled.warnings.render(false),
        colored_warnings: compiled.warnings.render(true),
    };
    entry.store(STAMP, &stamp)?;
    Ok(stamp)
}
