//! Text to a tree with spans.

pub mod ast;

use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Span};

/// Where a text is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    File,
    /// Inside `axol!`, where `@name` reads a Rust variable.
    Macro,
}

/// One file's tree.
#[derive(Debug)]
pub struct Parsed {
    pub body: Vec<ast::Stmt>,
    /// Every call of the name `import` on a string literal, whether or not that name is shadowed.
    pub imports: Vec<Import>,
}

/// The string in `import("path")`.
#[derive(Debug)]
pub struct Import {
    pub path: String,
    pub span: Span,
}

/// Parses clean text. The errors, of which there is at least one, are in the order of their places.
pub fn parse(file: FileId, _text: &str, _dialect: Dialect) -> Result<Parsed, Vec<Diagnostic>> {
    Err(vec![Diagnostic::error(
        Span {
            file,
            start: 0,
            end: 0,
        },
        "this compiler has no parser yet",
    )])
}
