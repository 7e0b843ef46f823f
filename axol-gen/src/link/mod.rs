//! Finds and parses every file that a program needs: its imports and the library.

use std::collections::HashMap;

use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Span};
use crate::syntax::ast::Stmt;

/// An index into [`Linked::modules`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ModuleId(pub u32);

/// One parsed file.
#[derive(Debug)]
pub struct Module {
    pub file: FileId,
    pub body: Vec<Stmt>,
    /// Whether it ships with the compiler. Such code may use `native`, and is left out of traces.
    pub is_library: bool,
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
}
