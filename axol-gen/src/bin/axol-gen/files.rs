//! The files that a list of paths stands for.

use std::collections::HashSet;
use std::fs;
use std::path::PathBuf;

use walkdir::{DirEntry, WalkDir};

use crate::failure::{Context, Result};

/// Folders that tools fill.
const GENERATED: [&str; 2] = ["target", "node_modules"];

/// Each file among `paths`, and those under each folder whose names end with `suffix`, in order and
/// once each. No path means the working folder.
pub fn find(paths: &[PathBuf], suffix: &str) -> Result<Vec<PathBuf>> {
    let here = [PathBuf::from(".")];
    let (mut found, mut seen) = (Vec::new(), HashSet::new());
    for start in if paths.is_empty() { &here } else { paths } {
        let walk = WalkDir::new(start).sort_by_file_name().into_iter();
        for entry in walk.filter_entry(|entry| entry.depth() == 0 || !is_passed_over(entry)) {
            let entry = entry.or_else(|error| {
                let path = error.path().unwrap_or(start).to_owned();
                let cause = error.into_io_error();
                Err(cause.expect("only a walk that follows links meets a loop"))
                    .cannot("read", &path)
            })?;
            let path = entry.path();
            let is_wanted = match entry.depth() {
                0 => !path.is_dir(),
                _ => path.to_string_lossy().ends_with(suffix) && path.is_file(),
            };
            if is_wanted && seen.insert(fs::canonicalize(path).unwrap_or_else(|_| path.into())) {
                found.push(path.strip_prefix(".").unwrap_or(path).into());
            }
        }
    }
    Ok(found)
}

pub fn is_passed_over(entry: &DirEntry) -> bool {
    let name = entry.file_name().to_string_lossy();
    name.starts_with('.') || GENERATED.contains(&&*name)
}
