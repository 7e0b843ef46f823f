//! Finds and parses every file that a program needs: its imports and the library.

mod allowance;
mod built_in;
mod files;
mod linker;
mod missing;
mod needs;
mod packages;
pub mod rust;
mod rust_files;
mod search;

use std::collections::HashMap;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

pub use allowance::Allowance;
pub use built_in::built_in_module;
pub use files::Files;
pub use linker::{Linker, Root, Unreadable};
pub use needs::{Needs, Placement};
pub use packages::{Dependency, PACKAGE_ENTRY, Package, Packages};

use self::rust::RustModule;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::{FileId, Span};
use crate::syntax::ast::Stmt;
use crate::syntax::{Comments, Dialect};

/// An index into [`Linked::modules`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ModuleId(pub u32);

/// One parsed file.
#[derive(Debug)]
pub struct Module {
    pub file: FileId,
    pub body: Vec<Stmt>,
    pub comments: Comments,
    /// Its syntax errors, which count only if it is really imported.
    pub errors: Vec<Diagnostic>,
    /// The lines at which its tree is a guess, in order.
    pub damaged: Vec<Span>,
    /// Whether the compiler wrote it, or ships with it. Such code may use `native`, and is left out of traces.
    pub is_library: bool,
    /// Whether the user can mend it, so that it is worth a warning.
    pub is_editable: bool,
    /// The Rust file that it is the facade of.
    pub rust: Option<Arc<RustModule>>,
    /// The text of that file, unless it ships with the compiler.
    pub rust_file: Option<FileId>,
}

/// A whole program.
#[derive(Debug)]
pub struct Linked {
    /// The program's own file comes first.
    pub modules: Vec<Module>,
    pub prelude: Vec<Module>,
    /// What each `import("path")` finds, by the span of its string. A failure is reported only if
    /// that `import` turns out to be the prelude's.
    pub imports: HashMap<Span, Result<ModuleId, Diagnostic>>,
    /// The Rust variable that each `import("@name")` of a macro reads, by the same span.
    pub host_imports: HashMap<Span, String>,
    pub allowance: Allowance,
}

/// A program that is written inside a Rust file.
#[derive(Clone, Debug)]
pub struct Inline {
    /// The lines that hold it, as clean text.
    pub text: String,
    /// The number of each of them in the Rust file.
    pub line_numbers: Vec<u32>,
    /// The bytes of `text` that are axol.
    pub code: Range<usize>,
    pub dialect: Dialect,
}

/// A file that a compilation read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Input {
    /// The absolute path at which it was looked for, which may lead through symbolic links.
    pub path: PathBuf,
    /// Where that path led.
    pub real_path: PathBuf,
    /// What was read, so that a cache need not race with an editor by reading it again.
    pub contents: Vec<u8>,
}

/// All that a compilation learnt from the file system. While this and the home folder stay the
/// same, so does its result.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Inputs {
    /// The files read, the program's own first. The library is built in, and is not listed.
    pub files: Vec<Input>,
    /// The absolute paths at which a module was looked for and no file was found. A new file at one
    /// of them would shadow a module.
    pub absent: Vec<PathBuf>,
}
