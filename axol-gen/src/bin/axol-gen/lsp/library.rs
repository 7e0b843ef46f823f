//! The library's source, which is inside this executable, as files that an editor can open.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::{fs, io};

use axol_gen::link::Files;
use axol_gen::source::SourceFile;

use crate::machine::cache::{Cache, Entry};
use crate::machine::facts::digest;
use crate::output;

const KIND: &str = "library-source";

#[derive(Default)]
pub struct Library(OnceLock<Option<Entry>>);

impl Library {
    /// Writes a read-only copy into the cache. `None` if that cannot be done.
    pub fn copy_of(&self, file: &SourceFile) -> Option<PathBuf> {
        let open = || {
            Cache::open()
                .ok()?
                .share(KIND, digest(env!("CARGO_PKG_VERSION")))
                .ok()
        };
        let entry = self.0.get_or_init(open).as_ref()?;
        let path = entry.path(file.path.strip_prefix("<axol>/")?);
        let write = || -> io::Result<()> {
            fs::create_dir_all(path.parent().unwrap_or(&path))?;
            output::replace(&path, file.text.as_bytes(), 0o444)
        };
        let is_there = fs::read(&path).is_ok_and(|bytes| bytes == file.text.as_bytes());
        (is_there || write().is_ok()).then(|| Files::real_path(&path))
    }
}

/// Whether `path` is such a copy, which another server may have made.
pub fn is_copy(path: &Path) -> bool {
    let is_entry = |name: &str| {
        name.strip_prefix(KIND)
            .is_some_and(|key| key.len() == "-".len() + 16)
    };
    path.iter().filter_map(|step| step.to_str()).any(is_entry)
}
