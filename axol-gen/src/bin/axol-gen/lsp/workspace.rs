//! The axol files of a project, whether or not they are open.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use axol_gen::link::Files;
use walkdir::WalkDir;

use super::{Server, library};
use crate::files::is_passed_over;

/// A search of more files and folders than this is refused.
const MOST_ENTRIES: usize = 100_000;

impl Server {
    /// An editor may also send a module's Rust, a manifest, or a file of the library.
    pub(super) fn is_users_axol(&self, path: &Path) -> bool {
        path.extension().is_none_or(|it| it != "rs" && it != "toml") && !library::is_copy(path)
    }

    /// The real paths of those in the editor's folders, and in that of `file` if it lies outside them.
    pub(super) fn project_files(&self, file: Option<&Path>) -> Result<BTreeSet<PathBuf>, String> {
        let mut folders = Vec::from_iter(self.folders.iter().map(|it| Files::real_path(it)));
        let outside =
            file.filter(|file| file.exists() && !folders.iter().any(|it| file.starts_with(it)));
        folders.extend(outside.and_then(Path::parent).map(PathBuf::from));
        let mut paths = BTreeSet::from_iter(self.documents.open.keys().cloned());
        paths.retain(|path| self.is_users_axol(path));
        for folder in folders {
            let entries = WalkDir::new(&folder)
                .into_iter()
                .filter_entry(|it| it.depth() == 0 || !is_passed_over(it));
            for (count, entry) in entries.flatten().enumerate() {
                if count == MOST_ENTRIES {
                    return Err(format!(
                        "`{}` holds more than {MOST_ENTRIES} files: open the project's own folder",
                        folder.display()
                    ));
                }
                let path = entry.path();
                if path.extension().is_some_and(|it| it == "axol") && path.is_file() {
                    paths.insert(Files::real_path(path));
                }
            }
        }
        Ok(paths)
    }
}
