//! Source files, and places in them.

/// Names one file among the [`Sources`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(pub u32);

/// A range of bytes in a file's clean text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

/// A line and a column, both from 1. Columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

/// One file's text, decoded, with `\n` line ends.
#[derive(Debug)]
pub struct SourceFile {
    /// The path as diagnostics and traces show it.
    pub path: String,
    pub text: String,
    /// The number of the first line: 1, unless the text sits inside a Rust file.
    pub first_line: u32,
}

impl SourceFile {
    /// Where the byte at `offset` is.
    pub fn position(&self, offset: u32) -> Position {
        let before = &self.text[..offset as usize];
        let line_start = before.rfind('\n').map_or(0, |at| at + 1);
        Position {
            line: self.first_line + before.matches('\n').count() as u32,
            column: before[line_start..].chars().count() as u32 + 1,
        }
    }
}

/// Every file of one compilation.
#[derive(Debug, Default)]
pub struct Sources {
    files: Vec<SourceFile>,
}

impl Sources {
    pub fn file(&self, id: FileId) -> &SourceFile {
        &self.files[id.0 as usize]
    }

    /// The text that `span` covers.
    pub fn text(&self, span: Span) -> &str {
        &self.file(span.file).text[span.start as usize..span.end as usize]
    }
}
