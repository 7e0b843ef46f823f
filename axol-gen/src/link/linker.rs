//! Follows imports breadth first, parsing each real file once.

use std::collections::{HashMap, HashSet, VecDeque};
use std::fs;
use std::io::{self, ErrorKind};
use std::ops::Range;
use std::path::{self, Path, PathBuf};

use super::search::{self, Location};
use super::{
    Allowance, Dependency, Files, Inline, Input, Inputs, Linked, Module, ModuleId, Needs,
    PACKAGE_ENTRY, Packages, Placement, missing,
};
use crate::base::diagnostic::Diagnostic;
use crate::base::limits;
use crate::base::source::{FileId, SourceFile, Sources};
use crate::syntax::{self, Dialect, Import};

/// Why the program's own file gave no text.
#[derive(Debug)]
pub enum Unreadable {
    Io(io::Error),
    NotText(Diagnostic),
}

/// Gathers the files of one program.
#[derive(Default)]
pub struct Linker {
    pub files: Files,
    pub sources: Sources,
    /// Of the sources that are files.
    pub real_paths: HashMap<FileId, PathBuf>,
    pub inputs: Inputs,
    pub needs: Needs,
    /// Set for a macro.
    pub allowance: Option<Allowance>,
    pub(super) packages: Packages,
    modules: Vec<Module>,
    by_real_path: HashMap<PathBuf, Result<ModuleId, Diagnostic>>,
    pub(super) built_in: HashMap<&'static str, ModuleId>,
    probed: HashSet<PathBuf>,
    waiting: VecDeque<(Vec<Import>, Importer)>,
}

/// The file in which an import is written.
#[derive(Clone, Default)]
pub(super) struct Importer {
    /// `None` for the library, which sees only the built-in modules.
    pub folder: Option<Location>,
    /// The imports between the program's own file and this one.
    pub depth: usize,
    /// The package that it was reached through.
    pub package: Option<usize>,
    /// The built-in module that it is part of.
    pub built_in: Option<&'static str>,
}

/// The program's own text, ready to link.
pub struct Root {
    file: FileId,
    folder: Location,
    /// `None` for text inside a Rust file, which nothing can import.
    real_path: Option<PathBuf>,
    /// Which bytes are axol, unless it is a file of its own.
    code: Option<Range<usize>>,
    dialect: Dialect,
}

impl Root {
    /// Lets a file that a macro includes read Rust's variables.
    pub(crate) fn included(self) -> Self {
        Self {
            dialect: Dialect::MacroString,
            ..self
        }
    }
}

impl Linker {
    pub fn new(packages: Packages, placement: Placement) -> Self {
        let needs = Needs {
            placement,
            ..Needs::default()
        };
        Self {
            packages,
            needs,
            ..Self::default()
        }
    }

    /// Those that the program's own files may import.
    pub fn package_names(&self) -> impl Iterator<Item = &str> {
        let has_entry = |it: &&Dependency| {
            let folder = &self.packages.all[it.package].folder;
            self.files.is_file(&folder.join(PACKAGE_ENTRY))
        };
        self.packages
            .listed
            .iter()
            .filter(has_entry)
            .map(|it| &*it.name)
    }

    /// Reads the program from the file at `path`.
    pub fn read_root(&mut self, path: &Path, shown: &str) -> Result<Root, Unreadable> {
        let location = Location {
            path: path::absolute(path).map_err(Unreadable::Io)?,
            shown: shown.into(),
        };
        let contents = self.files.read(&location.path).map_err(Unreadable::Io)?;
        let real_path = Files::real_path(&location.path);
        let file = self.add_file(&location, &real_path, contents);
        Ok(Root {
            file: file.map_err(Unreadable::NotText)?,
            folder: location.folder(&real_path),
            real_path: Some(real_path),
            code: None,
            dialect: Dialect::File,
        })
    }

    /// Takes the program from inside the Rust file at `path`.
    pub fn inline_root(
        &mut self,
        path: &Path,
        shown: &str,
        inline: Inline,
    ) -> Result<Root, Unreadable> {
        let location = Location {
            path: path::absolute(path).map_err(Unreadable::Io)?,
            shown: shown.into(),
        };
        let real_path = Files::real_path(&location.path);
        let file = self
            .sources
            .add_inline(shown.into(), inline.text, inline.line_numbers);
        Ok(Root {
            file: file.map_err(Unreadable::NotText)?,
            folder: location.folder(&real_path),
            real_path: None,
            code: Some(inline.code),
            dialect: inline.dialect,
        })
    }

    /// Parses the program, the prelude, and all that they import.
    pub fn link(&mut self, root: Root) -> Linked {
        self.link_all([root])
    }

    /// As [`Self::link`], for several files that need not import each other.
    pub fn link_all(&mut self, roots: impl IntoIterator<Item = Root>) -> Linked {
        for root in roots {
            let importer = Importer {
                folder: Some(root.folder),
                ..Importer::default()
            };
            let program = self.parse(root.file, root.code, root.dialect, importer);
            let id = self.add(program);
            self.by_real_path
                .extend(root.real_path.map(|path| (path, Ok(id))));
        }

        let prelude = axol_stdlib::PRELUDE.iter().map(|file| {
            let path = format!("<axol>/prelude/{}.axol", file.name);
            self.parse_library(&path, file.text, Importer::default())
        });
        let prelude = prelude.collect();

        let (mut imports, mut host_imports) = (HashMap::new(), HashMap::new());
        let allowance = self.allowance.clone().unwrap_or_default();
        while let Some((written, importer)) = self.waiting.pop_front() {
            for import in written {
                let variable = import
                    .path
                    .strip_prefix('@')
                    .filter(|name| is_rust_name(name));
                let found = match variable {
                    _ if importer.folder.is_some() && !allowance.lists(&import.path) => {
                        Err(Allowance::refusal(&import.path, import.span))
                    }
                    Some(name) if self.allowance.is_some() => {
                        host_imports.insert(import.span, name.to_owned());
                        continue;
                    }
                    _ => self.follow(&import, &importer),
                };
                imports.insert(import.span, found);
            }
        }
        Linked {
            modules: std::mem::take(&mut self.modules),
            prelude,
            imports,
            host_imports,
            allowance,
        }
    }

    fn parse(
        &mut self,
        file: FileId,
        code: Option<Range<usize>>,
        dialect: Dialect,
        importer: Importer,
    ) -> Module {
        let text = &self.sources.file(file).text;
        let code = code.unwrap_or(0..text.len());
        let parsed = syntax::parse_part(file, text, code, dialect);
        let is_library = importer.folder.is_none();
        let is_editable = importer
            .package
            .is_none_or(|it| self.packages.all[it].is_local);
        self.waiting.push_back((parsed.imports, importer));
        Module {
            file,
            body: parsed.body,
            comments: parsed.comments,
            errors: parsed.errors,
            damaged: parsed.damaged,
            is_library,
            is_editable: is_editable && !is_library,
            rust: None,
            rust_file: None,
        }
    }

    pub(super) fn parse_library(&mut self, path: &str, text: &str, importer: Importer) -> Module {
        let text = crate::base::source::clean(text.into());
        let file = self.sources.add(SourceFile::new(path.into(), text, 1));
        self.parse(file, None, Dialect::File, importer)
    }

    pub(super) fn add(&mut self, module: Module) -> ModuleId {
        self.modules.push(module);
        ModuleId(self.modules.len() as u32 - 1)
    }

    fn follow(&mut self, import: &Import, importer: &Importer) -> Result<ModuleId, Diagnostic> {
        let candidates = match &importer.folder {
            Some(folder) => search::candidates(&import.path, folder),
            None => Vec::new(),
        };
        for candidate in &candidates {
            if self.files.is_file(&candidate.path) {
                return self.load(import, candidate, importer.depth + 1, importer.package);
            }
            // A file that is there but out of reach must not be passed over in silence.
            if let (true, Err(error)) =
                (search::is_path(&import.path), fs::metadata(&candidate.path))
                && error.kind() == ErrorKind::PermissionDenied
            {
                return Err(cannot_read(import, candidate, &error));
            }
            self.note_absent(candidate);
        }
        let listed = self.packages.find(&import.path, importer.package);
        let listed = listed.filter(|_| importer.folder.is_some()).cloned();
        if let Some(listed) = &listed {
            let package = &self.packages.all[listed.package];
            let entry = Location {
                path: package.folder.join(PACKAGE_ENTRY),
                shown: package.shown.join(PACKAGE_ENTRY),
            };
            if self.files.is_file(&entry.path) {
                return self.load(import, &entry, importer.depth + 1, Some(listed.package));
            }
            self.note_absent(&entry);
        }
        self.built_in(&import.path, importer).ok_or_else(|| {
            let visible = self.packages.visible_in(importer.package);
            match &listed {
                Some(listed) => missing::only_a_crate(import, listed),
                None => missing::not_found(import, importer.folder.as_ref(), &candidates, visible),
            }
        })
    }

    fn note_absent(&mut self, location: &Location) {
        if self.probed.insert(location.path.clone()) {
            self.inputs.absent.push(location.path.clone());
        }
    }

    fn load(
        &mut self,
        import: &Import,
        location: &Location,
        depth: usize,
        package: Option<usize>,
    ) -> Result<ModuleId, Diagnostic> {
        let unreadable = |error| cannot_read(import, location, &error);
        let real_path = Files::real_path(&location.path);
        if let Some(known) = self.by_real_path.get(&real_path).cloned() {
            if !self.probed.contains(&location.path) {
                let contents = self.files.read(&real_path).map_err(unreadable)?;
                self.record(location, &real_path, contents);
            }
            return known;
        }
        if depth > limits::IMPORT_DEPTH {
            let title = format!("imports are nested more than {} deep", limits::IMPORT_DEPTH);
            return Err(Diagnostic::error(import.span, title)
                .hint("import this module from a file nearer the program's own"));
        }
        let contents = self.files.read(&real_path).map_err(unreadable)?;
        let file = self.add_file(location, &real_path, contents);
        let importer = Importer {
            folder: Some(location.folder(&real_path)),
            depth,
            package,
            built_in: None,
        };
        let id = file.and_then(|file| {
            if location.path.extension().is_some_and(|it| it == "rs") {
                return self.load_rust(import, file, &real_path, package);
            }
            let module = self.parse(file, None, Dialect::File, importer);
            Ok(self.add(module))
        });
        self.by_real_path.insert(real_path, id.clone());
        id
    }

    fn add_file(
        &mut self,
        location: &Location,
        real_path: &Path,
        contents: Vec<u8>,
    ) -> Result<FileId, Diagnostic> {
        let shown = location.shown.display().to_string();
        let file = self.sources.add_bytes(shown, &contents);
        let id = file.as_ref().map_or_else(|error| error.span.file, |&id| id);
        self.real_paths.insert(id, real_path.into());
        self.record(location, real_path, contents);
        file
    }

    pub(super) fn record(&mut self, location: &Location, real_path: &Path, contents: Vec<u8>) {
        self.probed.insert(location.path.clone());
        self.inputs.files.push(Input {
            path: location.path.clone(),
            real_path: real_path.into(),
            contents,
        });
    }
}

fn is_rust_name(name: &str) -> bool {
    let is_word = name.chars().all(|it| it.is_alphanumeric() || it == '_');
    is_word && syn::parse_str::<syn::Ident>(&format!("r#{name}")).is_ok()
}

fn cannot_read(import: &Import, location: &Location, error: &io::Error) -> Diagnostic {
    Diagnostic::error(
        import.span,
        format!("cannot read `{}`", location.shown.display()),
    )
    .label(error.to_string())
}
