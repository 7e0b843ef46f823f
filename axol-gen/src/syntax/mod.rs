//! Text to a tree with spans.
//!
//! The lexer hands the parser balanced brackets, whatever the text holds. So the parser can always
//! recover from an error: it skips to the end of the line or of the bracket, and goes on.
//!
//! Nothing written is lost: a node's span gives its spelling, and the [`Comments`] lie beside the tree.

pub mod ast;
mod comments;
mod errors;
mod format;
pub mod habits;
mod lexer;
mod parser;
mod token;
mod visit;

use std::ops::Range;

pub use comments::Comments;
pub use format::format;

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
}

/// The string in `import("path")`.
#[derive(Debug)]
pub struct Import {
    pub path: String,
    pub span: Span,
}

/// Parses clean text. The errors, of which there is at least one, are in the order of their places.
pub fn parse(file: FileId, text: &str, dialect: Dialect) -> Result<Parsed, Vec<Diagnostic>> {
    parse_part(file, text, 0..text.len(), dialect)
}

/// As [`parse`], where only the bytes at `code` are axol.
pub fn parse_part(
    file: FileId,
    text: &str,
    code: Range<usize>,
    dialect: Dialect,
) -> Result<Parsed, Vec<Diagnostic>> {
    let lexer::Lexed {
        tokens,
        texts,
        comments,
        mut errors,
        gave_up_at,
    } = lexer::lex(file, &text[..code.end], code.start, dialect);
    let (parsed, parse_errors) = parser::parse(text, &tokens, texts, comments);
    errors.extend(
        parse_errors
            .into_iter()
            .filter(|error| gave_up_at.is_none_or(|at| error.span.start < at)),
    );
    if errors.is_empty() {
        return Ok(parsed);
    }
    errors.sort_by_key(|error| error.span.start);
    errors.dedup_by_key(|error| error.span.start);
    errors.truncate(crate::base::limits::MESSAGES);
    Err(errors)
}
