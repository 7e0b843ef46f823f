//! What an editor asks about a place in a file.
//!
//! Nothing is kept between questions: each is answered from a fresh link and resolution of the text as
//! it then is, errors and all. The resolver's index says what a name means. What a `.key` means takes a
//! guess at values, which unlike those of the warnings need only be likely.

mod completion;
mod describe;
mod keys;
mod mentions;
mod outline;
mod references;
mod rename;
mod rust;
mod signature;
mod tree;
mod values;

use std::cell::{Cell, OnceCell, RefCell};
use std::path::Path;

use foldhash::HashMap;

pub use self::completion::{Completion, Completions, with_placeholder};
pub use self::describe::{Description, Kind, Topic};
pub use self::outline::{Heading, outline};
pub use self::references::Reference;
pub use self::signature::CallHelp;
use crate::base::source::{FileId, SourceFile, Sources, Span};
use crate::link::{Linker, Module, ModuleId};
use crate::resolve::index::{Index, Resolved};
use crate::syntax::ast::Expr;

/// A file with all that it imports. Offsets are bytes of that file's clean text.
pub struct Analysis<'a> {
    pub(crate) resolved: &'a Resolved<'a>,
    pub(crate) sources: &'a Sources,
    index: &'a Index<'a>,
    linker: &'a Linker,
    values: RefCell<HashMap<*const Expr, Option<values::Value<'a>>>>,
    /// How many values are being worked out, each for the one before.
    depth: Cell<usize>,
    set_keys: OnceCell<keys::SetKeys<'a>>,
    /// By [`ModuleId`].
    rust_items: Vec<OnceCell<Vec<rust::Item>>>,
}

impl<'a> Analysis<'a> {
    pub(crate) fn new(resolved: &'a Resolved<'a>, linker: &'a Linker) -> Self {
        let modules = resolved.linked.modules.iter();
        Self {
            resolved,
            sources: &linker.sources,
            index: &resolved.index,
            linker,
            values: RefCell::default(),
            depth: Cell::new(0),
            set_keys: OnceCell::new(),
            rust_items: modules.map(|_| OnceCell::new()).collect(),
        }
    }

    /// The file that is asked about.
    pub fn file(&self) -> FileId {
        self.resolved.module(ModuleId(0)).file
    }

    pub fn source(&self, file: FileId) -> &'a SourceFile {
        self.sources.file(file)
    }

    /// `None` for a file of the library.
    pub fn real_path(&self, file: FileId) -> Option<&'a Path> {
        self.linker.real_paths.get(&file).map(|path| &**path)
    }

    /// Every path that was read or looked for.
    pub fn inputs(&self) -> impl Iterator<Item = &'a Path> {
        let inputs = &self.linker.inputs;
        let read = inputs.files.iter().map(|file| &file.real_path);
        read.chain(&inputs.absent).map(|path| &**path)
    }

    fn cursor(&self, offset: u32) -> Span {
        Span {
            file: self.file(),
            start: offset,
            end: offset,
        }
    }

    fn all_files(&self) -> impl Iterator<Item = &'a Module> + use<'a> {
        let linked = self.resolved.linked;
        linked.modules.iter().chain(&linked.prelude)
    }

    /// `None` for a Rust file, whose module is its facade.
    fn module_at(&self, at: Span) -> Option<&'a Module> {
        match self.index.module_of(at.file) {
            Some(id) => Some(self.resolved.module(id)),
            None => (self.resolved.linked.prelude.iter()).find(|it| it.file == at.file),
        }
    }
}
