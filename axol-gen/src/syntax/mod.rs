//! Text to a tree with spans.
//!
//! The lexer hands the parser balanced brackets, whatever the text holds. So the parser can always
//! recover from an error: it skips to the end of the line or of the bracket, and goes on. So there
//! is always a tree, in which what was skipped is an [`ast::ExprKind::Invalid`].
//!
//! Nothing written is lost: a node's span gives its spelling, and the [`Comments`] lie beside the tree.

pub mod ast;
mod comments;
mod errors;
mod format;
pub mod habits;
mod lexer;
mod parser;
mod recovery;
mod token;
mod visit;

pub use comments::Comments;
pub use format::format;
pub use lexer::{continues_name, is_name};
pub use recovery::parse_part;

use crate::base::diagnostic::Diagnostic;
use crate::base::source::{FileId, Span};

/// Where a text is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    File,
    /// The string given to `axol!`, or the file to `include_axol!`, where `@name` reads a Rust variable.
    MacroString,
    /// The tokens given to `axol!`, which may also hold Rust's comments.
    MacroTokens,
}

/// One file's tree.
#[derive(Debug)]
pub struct Parsed {
    pub body: Vec<ast::Stmt>,
    /// Every call of the name `import` on a string literal, whether or not that name is shadowed.
    pub imports: Vec<Import>,
    pub comments: Comments,
    /// In the order of their places.
    pub errors: Vec<Diagnostic>,
    /// The lines at which the tree is a guess, because of those.
    pub damaged: Vec<Span>,
}

/// The string in `import("path")`.
#[derive(Debug)]
pub struct Import {
    pub path: String,
    pub span: Span,
}

/// Parses clean text. The errors, of which there is at least one, are in the order of their places.
pub fn parse(file: FileId, text: &str, dialect: Dialect) -> Result<Parsed, Vec<Diagnostic>> {
    let parsed = parse_part(file, text, 0..text.len(), dialect);
    match parsed.errors.is_empty() {
        true => Ok(parsed),
        false => Err(parsed.errors),
    }
}
