//! Finding paths: all that lie below a folder, and those that match a pattern.

use std::fs;
use std::io::{self, ErrorKind};

use glob::{MatchOptions, Pattern, PatternError};

use super::Wanted;
use crate::sys::{files, names};

struct Entry {
    name: String,
    /// A link to one is not.
    is_folder: bool,
}

/// `folder` is empty, or ends with a slash. What vanishes meanwhile is left out.
fn list(folder: &str) -> io::Result<Vec<Entry>> {
    let folder = names::to_path(if folder.is_empty() { "." } else { folder });
    let entries = fs::read_dir(folder)?
        .map_while(Result::ok)
        .filter_map(|entry| {
            Some(Entry {
                is_folder: entry.file_type().ok()?.is_dir(),
                name: names::to_text(&entry.file_name()).into_owned(),
            })
        });
    Ok(entries.collect())
}

/// A folder that cannot be read, or has gone, is empty. A lack of handles is not the folder's fault.
fn list_if_possible(folder: &str) -> io::Result<Vec<Entry>> {
    list(folder).or_else(|error| {
        match files::is_out_of_handles(&error) || error.kind() == ErrorKind::OutOfMemory {
            true => Err(error),
            false => Ok(Vec::new()),
        }
    })
}

fn is_real_folder(path: &str) -> bool {
    fs::symlink_metadata(names::to_path(path)).is_ok_and(|found| found.is_dir())
}

/// The paths below a folder, in the order of their text. It holds no handle between its steps.
pub struct Walk {
    /// Last first. A path that ends with a slash stands for what is in that folder, and so sorts as that does.
    pending: Vec<String>,
}

impl Walk {
    pub fn of(root: &str) -> io::Result<Walk> {
        let folder = match root.ends_with('/') {
            _ if root.is_empty() => return Err(ErrorKind::NotFound.into()),
            true => root.to_owned(),
            false => format!("{root}/"),
        };
        let mut walk = Walk {
            pending: Vec::new(),
        };
        walk.add(&folder, list(&folder)?);
        Ok(walk)
    }

    fn add(&mut self, folder: &str, entries: Vec<Entry>) {
        let start = self.pending.len();
        for Entry { name, is_folder } in entries {
            self.pending
                .extend(is_folder.then(|| [folder, &name, "/"].concat()));
            self.pending.push([folder, &name].concat());
        }
        self.pending[start..].sort_unstable_by(|a, b| b.cmp(a));
    }

    pub fn next(&mut self) -> io::Result<Option<String>> {
        while let Some(path) = self.pending.pop() {
            match path.strip_suffix('/') {
                None => return Ok(Some(path)),
                // It may have become a link since it was listed.
                Some(folder) if is_real_folder(folder) => self.add(&path, list_if_possible(&path)?),
                Some(_) => {}
            }
        }
        Ok(None)
    }
}

#[derive(Clone)]
enum Step {
    Name(String),
    Matching(Pattern),
    /// `**`
    AnyFolders,
}

/// What lies between the slashes of a pattern.
#[derive(Clone)]
pub struct Glob(Vec<Step>);

/// As in a shell, a wildcard does not match the dot that hides a name.
const MATCHING: MatchOptions = MatchOptions {
    case_sensitive: true,
    require_literal_separator: true,
    require_literal_leading_dot: true,
};

impl Glob {
    pub fn new(pattern: &str) -> Result<Glob, PatternError> {
        let (mut steps, mut start) = (Vec::new(), 0);
        for part in pattern.split('/') {
            let placed = |PatternError { pos, msg }| PatternError {
                pos: start + pos,
                msg,
            };
            steps.push(match part {
                "**" => Step::AnyFolders,
                _ if part.contains(['*', '?', '[']) => {
                    Step::Matching(Pattern::new(part).map_err(placed)?)
                }
                _ => Step::Name(part.to_owned()),
            });
            start += part.chars().count() + 1;
        }
        if let Some(Step::AnyFolders) = steps.last() {
            steps.extend(Pattern::new("*").map(Step::Matching));
        }
        Ok(Glob(steps))
    }

    /// The matches, sorted.
    pub fn find(&self, wanted: &Wanted) -> io::Result<Vec<String>> {
        let mut paths = vec![String::new()];
        for (index, step) in self.0.iter().enumerate() {
            let is_last = index + 1 == self.0.len();
            let end = if is_last { "" } else { "/" };
            let mut folders = std::mem::take(&mut paths);
            while let Some(folder) = folders.pop() {
                wanted.check()?;
                let inside = |name: &str| [&folder, name, end].concat();
                match step {
                    Step::Name(name) => {
                        paths.extend(Some(inside(name)).filter(|it| !is_last || exists(it)))
                    }
                    Step::Matching(pattern) => {
                        let entries = list_if_possible(&folder)?.into_iter();
                        let fits = |it: &Entry| {
                            (is_last || it.is_folder) && pattern.matches_with(&it.name, MATCHING)
                        };
                        paths.extend(entries.filter(fits).map(|it| inside(&it.name)));
                    }
                    Step::AnyFolders => {
                        let entries = list_if_possible(&folder)?.into_iter();
                        let below = entries.filter(|it| it.is_folder && !it.name.starts_with('.'));
                        folders.extend(below.map(|it| inside(&it.name)));
                        paths.push(folder);
                    }
                }
            }
            paths.sort_unstable();
            paths.dedup();
        }
        Ok(paths)
    }
}

fn exists(path: &str) -> bool {
    fs::symlink_metadata(names::to_path(path)).is_ok()
}
