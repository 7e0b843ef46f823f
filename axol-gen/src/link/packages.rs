//! The Cargo packages that a program's manifest brings in. Whoever has asked Cargo fills these in.

use std::path::PathBuf;

/// The file that makes a Cargo package an axol package.
pub const PACKAGE_ENTRY: &str = "lib.axol";

#[derive(Clone, Debug, Default)]
pub struct Packages {
    /// What the manifest lists.
    pub listed: Vec<Dependency>,
    /// Those, and all that they depend on.
    pub all: Vec<Package>,
}

#[derive(Clone, Debug)]
pub struct Package {
    pub name: String,
    pub version: String,
    pub folder: PathBuf,
    /// The folder, as messages and traces show it.
    pub shown: PathBuf,
    /// The root file of its Rust library.
    pub library: PathBuf,
    /// Whether it is the user's to edit, so that warnings about it are of use.
    pub is_local: bool,
    pub dependencies: Vec<Dependency>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dependency {
    /// Its key in the manifest, which `import` takes.
    pub name: String,
    /// Its name in Rust code.
    pub crate_name: String,
    /// An index into [`Packages::all`].
    pub package: usize,
}

impl Packages {
    /// What the files of a package, or with `None` those of the program, may import.
    pub(super) fn visible_in(&self, package: Option<usize>) -> &[Dependency] {
        package.map_or(&self.listed, |index| &self.all[index].dependencies)
    }

    pub(super) fn find(&self, name: &str, importer: Option<usize>) -> Option<&Dependency> {
        let is_named = |it: &&Dependency| it.name.replace('-', "_") == name.replace('-', "_");
        self.visible_in(importer).iter().find(is_named)
    }
}
