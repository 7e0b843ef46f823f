//! What building a program takes, besides its generated code and `axol-rt`.

use std::path::Path;
use std::sync::Arc;

use super::Dependency;
use super::rust::{Home, RustModule};

#[derive(Clone, Debug, Default)]
pub struct Needs {
    /// Features of `axol-rt`.
    pub runtime_features: Vec<&'static str>,
    /// The built-in modules with Rust in them. Each is a feature of `axol-stdlib`.
    pub standard_modules: Vec<&'static str>,
    /// The crates that its Rust may name: all that the manifest lists, and those that its packages add.
    pub crates: Vec<Dependency>,
    /// Whether it holds Rust whose panics must be caught.
    pub unwinding: bool,
    pub(crate) rust_modules: Vec<Arc<RustModule>>,
    pub(crate) placement: Placement,
}

/// How the user's Rust files get into the generated code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Placement {
    /// Their text is copied, so the code can be built anywhere.
    #[default]
    Copied,
    /// They are named by their paths, so rustc's messages point into them.
    InPlace,
}

impl Needs {
    /// The real path of each such file, and the path that messages show.
    pub fn rust_files(&self) -> impl Iterator<Item = (&Path, &str)> {
        self.rust_modules.iter().filter_map(|it| match &it.home {
            Home::File { real_path, .. } => Some((real_path.as_path(), it.shown.as_str())),
            Home::Crate(_) => None,
        })
    }
}
