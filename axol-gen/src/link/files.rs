//! Where the linker gets its files: from an editor that has them open, or else from the disk.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::base::limits;

#[derive(Clone, Debug, Default)]
pub struct Files {
    /// By real path.
    unsaved: HashMap<PathBuf, Arc<str>>,
}

impl Files {
    /// Lets `text` stand for the file at `path`, which need not exist.
    pub fn provide(&mut self, path: &Path, text: Arc<str>) {
        self.unsaved.insert(Self::real_path(path), text);
    }

    /// Where `path` leads, or would if there were a file. A pipe, too, has no real path of its own.
    pub fn real_path(path: &Path) -> PathBuf {
        let in_real_folder = || {
            Some(
                fs::canonicalize(path.parent()?)
                    .ok()?
                    .join(path.file_name()?),
            )
        };
        let real = fs::canonicalize(path).ok().or_else(in_real_folder);
        real.unwrap_or_else(|| path.into())
    }

    pub fn is_file(&self, path: &Path) -> bool {
        path.is_file() || self.provided(path).is_some()
    }

    /// Reads just enough to know that a file is too large, so that an endless one ends.
    pub fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        if let Some(text) = self.provided(path) {
            return Ok(text.into());
        }
        let mut contents = Vec::new();
        File::open(path)?
            .take(limits::FILE_SIZE as u64 + 1)
            .read_to_end(&mut contents)?;
        Ok(contents)
    }

    /// What is in a folder, in order.
    pub fn list(&self, folder: &Path) -> Vec<PathBuf> {
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        let mut paths = Vec::from_iter(entries.map(|entry| entry.path()));
        paths.sort();
        paths
    }

    fn provided(&self, path: &Path) -> Option<&str> {
        if self.unsaved.is_empty() {
            return None;
        }
        self.unsaved.get(&Self::real_path(path)).map(|text| &**text)
    }
}
