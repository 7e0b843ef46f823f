//! The libraries that a program is linked to: the runtime, its standard modules and its crates.
//!
//! Each set of them is built once, and has an entry of its own in the cache.

use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

use serde::{Deserialize, Serialize};

use super::workshop::{Built, PROFILE, Workshop};
use crate::failure::{Context, Failure, Result};
use crate::machine::cache::{Cache, Entry};
use crate::machine::facts::{Facts, Question, digest};
use crate::machine::joined;
use crate::machine::python::Python;
use crate::machine::toolchain::Toolchain;
use crate::package::{self, Requirements};

/// Written last, so it vouches for the libraries beside it.
const INDEX: &str = "index.json";

/// The source files of the user's own crates, as of their last build.
const WATCHED: &str = "watched.json";

/// One way to build the libraries.
pub struct Runtime<'a> {
    pub toolchain: &'a Toolchain,
    pub python: Option<&'a Python>,
    pub requirements: &'a Requirements,
}

/// Built libraries, which stay in the cache while this value lives.
pub struct Libraries {
    entry: Entry,
    index: Index,
    /// About the source of the user's own crates.
    pub facts: Facts,
}

#[derive(Default, Serialize, Deserialize)]
struct Index {
    files: Vec<PathBuf>,
    /// The crates that the program may name, with their files. rustc takes both an `.rlib` and an
    /// `.rmeta`, since Cargo may keep the metadata out of the library.
    externs: Vec<(String, PathBuf)>,
    /// Where build scripts have the linker look, as `-L` takes it.
    searched: Vec<String>,
    /// Those of them that are in the workshop, which may be evicted before this entry.
    borrowed: Vec<PathBuf>,
}

impl Runtime<'_> {
    /// Finds the libraries in the cache, or else builds them.
    pub fn libraries(&self, cache: &Cache, offline: bool) -> Result<Libraries> {
        let notes = cache.share("sources", digest(self))?;
        let mut watched: Vec<PathBuf> = notes.load(WATCHED).unwrap_or_default();
        let mut workshop = None;
        loop {
            // Asked before Cargo reads the files, so that an edit meanwhile is noticed next time.
            let mut facts = Facts::default();
            for path in &watched {
                facts.note(Question::Tree(path.into()));
            }
            let entry = cache.share("runtime", digest((self, facts.answers())))?;
            if let Some(index) = Index::read(&entry) {
                return Ok(Libraries {
                    entry,
                    index,
                    facts,
                });
            }
            let Some(workshop) = &workshop else {
                // Whoever has the workshop now may be building the same, so look again after.
                workshop = Some(Workshop::enter(cache, self)?);
                continue;
            };
            let built = workshop.build(offline)?;
            if built.sources != watched {
                watched = built.sources;
                notes.store(WATCHED, &watched)?;
                continue;
            }
            let index = Index::keep(built, &entry, workshop)?;
            return Ok(Libraries {
                entry,
                index,
                facts,
            });
        }
    }

    /// What rustc is given for the libraries and the program alike. Since Rust 1.92 even code that
    /// cannot unwind gets the tables for it, for backtraces, which a stripped executable cannot show.
    pub fn unwind_tables(&self) -> Option<&'static str> {
        (!self.requirements.unwinding).then_some("-Cforce-unwind-tables=no")
    }

    /// A call of rustc that links `libraries`.
    pub fn rustc(&self, Libraries { entry, index, .. }: &Libraries) -> Command {
        let mut rustc = self.toolchain.rustc();
        rustc.arg(format!("-Cpanic={}", self.requirements.panic_strategy()));
        rustc.args(self.unwind_tables());
        for (name, file) in &index.externs {
            rustc.arg("--extern");
            rustc.arg(joined(format!("{name}="), entry.folder().join(file)));
        }
        rustc.arg(joined("-Ldependency=", entry.folder()));
        rustc.args(index.searched.iter().map(|path| format!("-L{path}")));
        if let Some(Python { libraries, .. }) = self.python {
            rustc.arg(joined("-Lnative=", libraries));
            // `-Wl,` would split the path at a comma.
            rustc.arg("-Clink-args=-Xlinker -rpath -Xlinker");
            rustc.arg(joined("-Clink-arg=", libraries));
        }
        rustc
    }
}

impl Hash for Runtime<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.toolchain.id, self.python, self.requirements).hash(state);
        (package::carried_digest(), PROFILE, self.unwind_tables()).hash(state);
    }
}

impl Index {
    fn read(entry: &Entry) -> Option<Self> {
        entry.load(INDEX).filter(|index: &Self| {
            let mut paths = index.files.iter().chain(&index.borrowed);
            paths.all(|path| entry.folder().join(path).exists())
        })
    }

    /// Takes the libraries out of the workshop, where the next build may replace them.
    fn keep(built: Built, entry: &Entry, workshop: &Workshop) -> Result<Self> {
        entry.begin_change()?;
        entry.remove(INDEX)?;
        let mut index = Self::default();
        for (name, from) in built.libraries {
            let file = PathBuf::from(from.file_name().unwrap_or_default());
            take(&from, &entry.folder().join(&file)).cannot("copy", &from)?;
            index.externs.extend(name.map(|name| (name, file.clone())));
            index.files.push(file);
        }
        if index.externs.is_empty() {
            return Err(Failure::new("Cargo did not say where it put the runtime"));
        }
        for searched in built.searched {
            let path = searched
                .split_once("=/")
                .map(|(_, path)| format!("/{path}"));
            let path = PathBuf::from(path.as_ref().unwrap_or(&searched));
            if workshop.holds(&path) && path.exists() {
                index.borrowed.push(path);
            }
            index.searched.push(searched);
        }
        entry.store(INDEX, &index)?;
        Ok(index)
    }
}

/// rustc replaces its own files and never writes into them, so they can be shared. A linker may not.
fn take(from: &Path, to: &Path) -> io::Result<()> {
    _ = fs::remove_file(to);
    let is_rustcs = (from.extension()).is_some_and(|it| it == "rlib" || it == "rmeta");
    match is_rustcs && fs::hard_link(from, to).is_ok() {
        true => Ok(()),
        false => fs::copy(from, to).map(drop),
    }
}
