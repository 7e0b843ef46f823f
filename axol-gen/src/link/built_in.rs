//! Links the modules that ship with the compiler. Their Rust files go through the same door as a user's.

use std::collections::BTreeSet;
use std::path::Path;

use axol_stdlib::File;

use super::linker::Importer;
use super::rust::{Home, RustModule};
use super::{Linker, ModuleId};

const FOLDER: &str = "<axol>/modules/";

/// The built-in module that the file with this shown path is part of.
pub fn built_in_module(shown: &str) -> Option<&str> {
    shown.strip_prefix(FOLDER)?.split(['/', '.']).next()
}

impl Linker {
    /// What `import(path)` finds among them. A module's own files also see each other, as `./name`.
    pub(super) fn built_in(&mut self, path: &str, importer: &Importer) -> Option<ModuleId> {
        let (module, file) = match (path.strip_prefix("./"), importer.built_in) {
            (Some(part), Some(module)) => {
                let name = format!("{module}/{part}");
                (
                    module,
                    axol_stdlib::PARTS.iter().find(|it| it.name == name)?,
                )
            }
            _ => {
                let file = axol_stdlib::MODULES.iter().find(|it| it.name == path)?;
                (file.name, file)
            }
        };
        if !self.built_in.contains_key(file.name) {
            let loaded = match file.name.ends_with(".rs") {
                true => self.built_in_rust(module, file),
                false => self.built_in_axol(module, file),
            };
            self.built_in.insert(file.name, loaded);
        }
        self.built_in.get(file.name).copied()
    }

    fn built_in_axol(&mut self, module: &'static str, file: &File) -> ModuleId {
        self.needs.runtime_features.extend(file.runtime_feature());
        let importer = Importer {
            built_in: Some(module),
            ..Importer::default()
        };
        let path = format!("{FOLDER}{}.axol", file.name.trim_end_matches(".axol"));
        let parsed = self.parse_library(&path, file.text, importer);
        self.add(parsed)
    }

    fn built_in_rust(&mut self, module: &'static str, file: &File) -> ModuleId {
        if !self.needs.standard_modules.contains(&module) {
            self.needs.standard_modules.push(module);
            self.needs.standard_modules.sort_unstable();
        }
        let steps = file
            .name
            .trim_end_matches(".rs")
            .split('/')
            .filter(|step| *step != "mod");
        let home = Home::Crate(
            ["axol_stdlib"]
                .into_iter()
                .chain(steps)
                .map(String::from)
                .collect(),
        );
        let (name, shown) = (
            self.module_name(Path::new(file.name)),
            format!("{FOLDER}{}", file.name),
        );
        let rust = RustModule::read(name, shown, file.text, home, &BTreeSet::new());
        self.add_rust(rust, None)
    }
}
