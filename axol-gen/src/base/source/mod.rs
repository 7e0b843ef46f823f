//! Source files, and places in them.

mod decode;

use std::ops::Range;
use std::sync::Arc;

pub use decode::{clean, encode_like};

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

impl Span {
    /// The span from the start of this one to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span {
            end: last.end,
            ..self
        }
    }

    /// The empty span at its start.
    pub fn before(self) -> Span {
        Span {
            end: self.start,
            ..self
        }
    }

    /// The empty span at its end.
    pub fn after(self) -> Span {
        Span {
            start: self.end,
            ..self
        }
    }

    /// Whether all of `inner` lies in it.
    pub fn holds(self, inner: Span) -> bool {
        self.file == inner.file && self.start <= inner.start && inner.end <= self.end
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A line and a column, both from 1. Columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    /// The line.
    pub line: u32,
    /// The column.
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
    /// The number of each line, where they do not simply count up: a Rust string may spell a line
    /// break as `\n`.
    line_numbers: Vec<u32>,
    line_starts: Vec<u32>,
    /// The characters before each [`STRIDE`] of bytes, so that a column is quick to find on a huge line.
    chars_before: Vec<u32>,
}

const STRIDE: usize = 128;

fn count_chars(bytes: &[u8]) -> u32 {
    let is_continuation = |byte: u8| byte & 0xC0 == 0x80;
    bytes.iter().filter(|&&byte| !is_continuation(byte)).count() as u32
}

impl SourceFile {
    pub fn new(path: String, text: String, first_line: u32) -> Self {
        let mut line_starts = vec![0];
        line_starts.extend(text.match_indices('\n').map(|(at, _)| at as u32 + 1));
        let mut chars_before = vec![0];
        chars_before.extend(text.as_bytes().chunks(STRIDE).scan(0, |total, chunk| {
            *total += count_chars(chunk);
            Some(*total)
        }));
        Self {
            path,
            text,
            first_line,
            line_numbers: Vec::new(),
            line_starts,
            chars_before,
        }
    }

    /// Where the byte at `offset` is.
    pub fn position(&self, offset: u32) -> Position {
        let line = self.line_index(offset);
        Position {
            line: self
                .line_numbers
                .get(line)
                .map_or(self.first_line + line as u32, |&number| number),
            column: self.char_index(offset) - self.char_index(self.line_starts[line]) + 1,
        }
    }

    /// The bytes of the line that holds `offset`, without its line end.
    pub fn line_range(&self, offset: u32) -> Range<usize> {
        let line = self.line_index(offset);
        let next = self.line_starts.get(line + 1);
        self.line_starts[line] as usize..next.map_or(self.text.len(), |&start| start as usize - 1)
    }

    /// The line that holds `offset`, without its line end.
    pub fn line(&self, offset: u32) -> &str {
        &self.text[self.line_range(offset)]
    }

    fn line_index(&self, offset: u32) -> usize {
        self.line_starts.partition_point(|&start| start <= offset) - 1
    }

    fn char_index(&self, offset: u32) -> u32 {
        let stride = offset as usize / STRIDE;
        let rest = &self.text.as_bytes()[stride * STRIDE..offset as usize];
        self.chars_before[stride] + count_chars(rest)
    }
}

/// Every file of one compilation.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<Arc<SourceFile>>,
}

impl Sources {
    pub fn add(&mut self, file: SourceFile) -> FileId {
        self.files.push(Arc::new(file));
        FileId(self.files.len() as u32 - 1)
    }

    pub fn file(&self, id: FileId) -> &SourceFile {
        &self.files[id.0 as usize]
    }

    /// A hash of the text around the start of `span`, which edits to other lines leave as it is.
    pub(crate) fn fingerprint(&self, span: Span) -> u16 {
        const REACH: usize = 64;
        let (file, at) = (self.file(span.file), span.start as usize);
        let line = file.line_range(span.start);
        let near = line.start.max(at.saturating_sub(REACH))..line.end.min(at + REACH);
        let mix = |hash: u32, &byte| {
            (hash ^ u32::from(byte))
                .wrapping_mul(0x9e37_79b9)
                .rotate_left(13)
        };
        (file.text.as_bytes()[near].iter().fold(0, mix) >> 13) as u16
    }

    /// The file, for a message that outlives the compilation.
    pub(crate) fn share(&self, id: FileId) -> Arc<SourceFile> {
        Arc::clone(&self.files[id.0 as usize])
    }

    /// The text that `span` covers.
    pub fn text(&self, span: Span) -> &str {
        &self.file(span.file).text[span.range()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_agree_with_counting_from_the_start() {
        let text = format!("a\n{}\n\n{}x", "é🦎".repeat(100), "b".repeat(300));
        let file = SourceFile::new(String::new(), text.clone(), 7);
        let mut expected = Position { line: 7, column: 1 };
        for (offset, character) in text.char_indices() {
            assert_eq!(file.position(offset as u32), expected);
            expected.column += 1;
            if character == '\n' {
                expected = Position {
                    line: expected.line + 1,
                    column: 1,
                };
            }
        }
        assert_eq!(file.position(text.len() as u32), expected);
    }
}
