//! `axol.toml`, which lists a program's crates and packages, and `axol.lock`, which pins them.
//!
//! Cargo does the resolving: it is asked about an empty package with the same `[dependencies]`.

mod add;
mod blame;
mod file;
mod graph;
mod lock_file;
mod resolve;

use std::path::{Component, Path, PathBuf};
use std::{env, fs};

use axol_gen::link::{Needs, Packages};

pub use add::add;

use crate::args::Flags;
use crate::failure::Result;
use crate::machine::facts::{Facts, Question};
use crate::package::Requirements;
use file::Manifest;
use resolve::Resolution;

pub const MANIFEST: &str = "axol.toml";

/// The version of both files' formats.
const FORMAT: i64 = 1;

/// What the manifest above a program brings in, which is nothing if there is none.
#[derive(Default)]
pub struct Dependencies {
    resolved: Option<(Manifest, Resolution)>,
    /// While these hold, the answer stays the same.
    pub facts: Facts,
}

/// A folder: where it really is, and what messages call it.
#[derive(Clone)]
struct Folder {
    real: PathBuf,
    shown: PathBuf,
}

impl Dependencies {
    /// As with imports, the search starts where the program really is, and not at a link to it.
    pub fn of(program: &Path, flags: Flags) -> Result<Self> {
        // The compiler says best that there is no program.
        let real = fs::canonicalize(program).unwrap_or_default();
        Self::nearest(real.parent(), program, flags)
    }

    /// Those that a program in `folder` would have.
    pub fn in_folder(folder: &Path, flags: Flags) -> Result<Self> {
        Self::nearest(
            fs::canonicalize(folder).ok().as_deref(),
            ".".as_ref(),
            flags,
        )
    }

    fn nearest(start: Option<&Path>, typed: &Path, flags: Flags) -> Result<Self> {
        let mut facts = Facts::default();
        let Some(folder) = start.and_then(|start| search(start, &mut facts)) else {
            return Ok(Self {
                resolved: None,
                facts,
            });
        };
        let manifest = Manifest::read(Folder::seen_from(folder, typed), &mut facts)?;
        let resolution = Resolution::of(&manifest, flags)?;
        facts.extend(resolution.facts.clone());
        Ok(Self {
            resolved: Some((manifest, resolution)),
            facts,
        })
    }

    pub fn packages(&self) -> Packages {
        let resolved = self.resolved.as_ref();
        resolved.map_or_else(Packages::default, |(manifest, it)| {
            it.graph.packages(manifest)
        })
    }

    /// What a program that was compiled with [`Self::packages`] asks of Cargo.
    pub fn requirements(&self, needs: &Needs) -> Requirements {
        let mut requirements = Requirements::of(needs);
        if let Some((manifest, resolution)) = &self.resolved {
            requirements.crates = resolution.graph.crates(manifest, &needs.crates);
            if !requirements.crates.is_empty() {
                requirements.lock = resolution.lock.clone();
            }
        }
        requirements
    }

    /// The manifest and its lock.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        let folder = self.resolved.iter().map(|(it, _)| &it.folder.real);
        folder.flat_map(|folder| [MANIFEST, lock_file::NAME].map(|name| folder.join(name)))
    }
}

/// The text of a manifest that lists nothing.
pub fn empty() -> String {
    format!("format = {FORMAT}\n")
}

/// The folder of the manifest that governs the file at a real path.
pub fn folder_above(file: &Path) -> Option<&Path> {
    search(file.parent()?, &mut Facts::default())
}

/// The nearest folder with a manifest, from `start` upwards.
fn search<'a>(start: &'a Path, facts: &mut Facts) -> Option<&'a Path> {
    start.ancestors().find(|folder| {
        let path = folder.join(MANIFEST);
        facts.note(Question::IsFile(path.clone().into()));
        path.is_file()
    })
}

impl Folder {
    /// Shown from the working folder, unless the path that the user `typed` was absolute.
    fn seen_from(real: &Path, typed: &Path) -> Self {
        let here = env::current_dir().ok().filter(|_| typed.is_relative());
        Self {
            real: real.into(),
            shown: here.map_or_else(|| real.into(), |here| way(&here, real)),
        }
    }

    /// Another folder, shown in the same manner.
    fn show(&self, other: &Path) -> PathBuf {
        Self::seen_from(other, &self.shown).shown
    }
}

/// The relative path from one absolute path to another.
fn way(from: &Path, to: &Path) -> PathBuf {
    let pairs = from.components().zip(to.components());
    let shared = pairs.take_while(|(a, b)| a == b).count();
    let up = from.components().skip(shared).map(|_| Component::ParentDir);
    up.chain(to.components().skip(shared)).collect()
}
