//! Links a Rust file: finds where rustc will get it from, and parses its facade.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::sync::Arc;

use super::linker::Importer;
use super::rust::tree::{Tree, source_text};
use super::rust::{Home, RustModule, facade};
use super::search::Location;
use super::{Dependency, Linker, ModuleId, Placement};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::{FileId, Span};
use crate::syntax::Import;

impl Linker {
    /// Links the Rust file at `real_path`, which belongs to `package` or else to the program.
    pub(super) fn load_rust(
        &mut self,
        import: &Import,
        file: FileId,
        real_path: &Path,
        package: Option<usize>,
    ) -> Result<ModuleId, Diagnostic> {
        let source = self.sources.share(file);
        let text = source_text(&source.text);
        if !self.needs.unwinding {
            self.needs.unwinding = true;
            self.needs.crates.clone_from(&self.packages.listed);
        }
        let (tree, whole) = Tree::of(real_path, text);
        let home = match package.and_then(|package| self.path_in_library(package, real_path)) {
            Some(path) => Home::Crate(path),
            None => {
                self.lend_dependencies(import, package, &tree.words)?;
                Home::File {
                    real_path: real_path.into(),
                    text: whole,
                }
            }
        };
        for (path, contents) in tree.files {
            let real_path = fs::canonicalize(&path).unwrap_or_else(|_| path.clone());
            self.record(&Location::absolute(path), &real_path, contents);
        }
        if real_path.to_str().is_none() {
            let title = "rustc cannot be given this file: its whole path is not UTF-8";
            return Err(Diagnostic::error(import.span, title).hint("rename the folder"));
        }
        let name = self.module_name(real_path);
        let module = RustModule::read(name, source.path.clone(), text, home, &tree.words);
        let goes_to_rustc =
            matches!(module.home, Home::File { .. }) && self.needs.placement == Placement::InPlace;
        if let Some(error) = module.syntax_error.as_ref().filter(|_| !goes_to_rustc) {
            let skipped = source.text.len() - text.len();
            let [start, end] = [error.bytes.start, error.bytes.end].map(|at| (skipped + at) as u32);
            let error = Diagnostic::error(Span { file, start, end }, &error.message);
            return Err(error.hint("`axol-gen build` shows what rustc says of it"));
        }
        Ok(self.add_rust(module, Some(file)))
    }

    pub(super) fn add_rust(&mut self, rust: RustModule, file: Option<FileId>) -> ModuleId {
        let (rust, importer) = (Arc::new(rust), Importer::default());
        let source = facade::source(&rust.interface);
        let mut module = self.parse_library(&rust.shown, &source, importer);
        facade::allow_keys(&mut module.body);
        (module.rust, module.rust_file) = (Some(Arc::clone(&rust)), file);
        self.needs.rust_modules.push(rust);
        self.add(module)
    }

    /// A Rust name for the file at `path`, which no other module has.
    pub(super) fn module_name(&self, path: &Path) -> String {
        let is_vague = |stem: &str| ["lib", "mod", "src"].contains(&stem);
        let stems = path.ancestors().filter_map(|it| it.file_stem()?.to_str());
        let stem = stems
            .into_iter()
            .find(|stem| !is_vague(stem))
            .unwrap_or_default();
        let mut name = stem.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        if syn::parse_str::<syn::Ident>(&name).is_err() {
            name.insert_str(0, "module_");
        }
        let modules = &self.needs.rust_modules;
        unused(name, |name| modules.iter().any(|it| it.name == name))
    }

    /// The Rust path of a file that is a public part of its package's library. Cargo then builds it, with
    /// the package's own edition, features and dependencies.
    fn path_in_library(&mut self, package: usize, real_path: &Path) -> Option<Vec<String>> {
        let root = &self.packages.all[package].library;
        let is_it = |path: &Path| fs::canonicalize(path).is_ok_and(|path| path == real_path);
        let inner = match is_it(root) {
            true => Vec::new(),
            false => {
                let (tree, _) = Tree::of(root, source_text(&fs::read_to_string(root).ok()?));
                tree.public.into_iter().find(|(path, _)| is_it(path))?.1
            }
        };
        let crates = &mut self.needs.crates;
        if !crates.iter().any(|it| it.package == package) {
            let name = self.packages.all[package].name.replace('-', "_");
            let name = unused(name, |name| crates.iter().any(|it| it.crate_name == name));
            crates.push(Dependency {
                crate_name: name.clone(),
                name,
                package,
            });
        }
        let found = crates.iter().find(|it| it.package == package)?;
        Some([vec![found.crate_name.clone()], inner].concat())
    }

    /// Any other Rust file of a package is built as part of the program, which so needs the crates it names.
    fn lend_dependencies(
        &mut self,
        import: &Import,
        package: Option<usize>,
        words: &BTreeSet<String>,
    ) -> Result<(), Diagnostic> {
        let own = self.packages.visible_in(package).iter();
        for wanted in own.filter(|it| words.contains(&it.crate_name) && it.crate_name != "axol_rt")
        {
            let crates = &mut self.needs.crates;
            let is_rival = |it: &&Dependency| {
                it.crate_name == wanted.crate_name || it.package == wanted.package
            };
            match crates.iter().find(is_rival) {
                None => crates.push(wanted.clone()),
                Some(same)
                    if same.crate_name == wanted.crate_name && same.package == wanted.package => {}
                Some(rival) => {
                    let [wanted, rival] = [wanted, rival].map(|it| {
                        let package = &self.packages.all[it.package];
                        format!(
                            "{} {} as `{}`",
                            package.name, package.version, it.crate_name
                        )
                    });
                    let title = format!("this file uses {wanted}, and the program has {rival}");
                    return Err(Diagnostic::error(import.span, title).hint(
                        "make the file a `pub mod` of its package's library, where it has crates of its own",
                    ));
                }
            }
        }
        Ok(())
    }
}

/// `name`, numbered if it is taken.
fn unused(name: String, is_taken: impl Fn(&str) -> bool) -> String {
    let numbered = (2..).map(|number| format!("{name}_{number}"));
    let mut names = std::iter::once(name.clone()).chain(numbered);
    names
        .find(|name| !is_taken(name))
        .expect("the numbers have no end")
}
