//! Where an import may be, and how to show that place.

use std::path::{Component, Path, PathBuf};
use std::{env, fs};

/// One path, for the file system and for people.
#[derive(Clone, Debug)]
pub struct Location {
    /// Absolute.
    pub path: PathBuf,
    /// Built from the path that the compiler was given, so the output does not depend on where a
    /// project is kept.
    pub shown: PathBuf,
}

impl Location {
    pub fn absolute(path: PathBuf) -> Self {
        Self {
            shown: path.clone(),
            path,
        }
    }

    fn join(&self, relative: impl AsRef<Path>) -> Self {
        Self {
            path: self.path.join(&relative).components().collect(),
            shown: tidy(&self.shown.join(relative)),
        }
    }

    /// The folder that this file's imports start from: that of `real_path`, since a module is the
    /// same by whichever link it is reached.
    pub fn folder(&self, real_path: &Path) -> Self {
        let target = fs::read_link(&self.path).ok();
        let shown = target.map_or_else(
            || self.shown.clone(),
            |target| parent(&self.shown).join(target),
        );
        Self {
            path: parent(real_path).into(),
            shown: tidy(parent(&shown)),
        }
    }
}

pub fn is_path(import: &str) -> bool {
    import.starts_with(['.', '/'])
}

/// The files that `import` may mean when it is written in `folder`, best first.
pub fn candidates(import: &str, folder: &Location) -> Vec<Location> {
    if is_path(import) {
        return vec![folder.join(import)];
    }
    let mut libraries = Vec::new();
    let mut shown = folder.shown.clone();
    for ancestor in folder.path.ancestors() {
        let ancestor = Location {
            path: ancestor.into(),
            shown: shown.clone(),
        };
        libraries.push(ancestor.join("axol/lib"));
        shown = tidy(&shown.join(".."));
    }
    if let Some(home) = env::home_dir().filter(|home| home.is_absolute()) {
        libraries.push(
            Location {
                path: home,
                shown: "~".into(),
            }
            .join(".axol/lib"),
        );
    }
    libraries.push(Location::absolute("/opt/axol/lib".into()));
    libraries
        .iter()
        .map(|library| library.join(format!("{import}.axol")))
        .collect()
}

fn parent(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// Removes `.` and `folder/..` from a path, without asking the file system.
fn tidy(path: &Path) -> PathBuf {
    let mut tidied = PathBuf::new();
    for component in path.components() {
        match (component, tidied.components().next_back()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => _ = tidied.pop(),
            _ => tidied.push(component),
        }
    }
    tidied
}

/// The import of a file in `folder` that a failed `import` lacks only the `./` or the extension of.
pub fn meant(import: &str, folder: &Location) -> Option<String> {
    let start = if is_path(import) { "" } else { "./" };
    let spellings = ["", ".axol", ".rs"].map(|end| format!("{start}{import}{end}"));
    let is_module = |it: &String| it.ends_with(".axol") || it.ends_with(".rs");
    (spellings.into_iter().filter(is_module)).find(|meant| folder.path.join(meant).is_file())
}
