//! The protocol's ways to name a file and a place in it.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use axol_gen::source::{SourceFile, Span};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use serde::{Deserialize, Serialize};

/// Both count from 0, and `character` counts UTF-16 code units.
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Position {
    pub line: u32,
    pub character: u32,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Range {
    pub start: Position,
    pub end: Position,
}

pub fn width(text: &str) -> u32 {
    text.encode_utf16().count() as u32
}

impl Position {
    pub fn of(file: &SourceFile, offset: u32) -> Self {
        Self {
            line: file.position(offset).line - 1,
            character: width(&file.text[file.line_range(offset).start..offset as usize]),
        }
    }

    /// Its byte in clean text. Past the end of a line or of the text, it is that end.
    pub fn offset_in(self, text: &str) -> u32 {
        let lines = text.split_inclusive('\n').take(self.line as usize);
        let start: usize = lines.map(str::len).sum();
        let mut units = 0;
        let length = text[start..].find(|character: char| {
            units += character.len_utf16();
            character == '\n' || units > self.character as usize
        });
        length.map_or(text.len(), |length| start + length) as u32
    }
}

impl Range {
    pub fn of(file: &SourceFile, span: Span) -> Self {
        Self {
            start: Position::of(file, span.start),
            end: Position::of(file, span.end),
        }
    }

    pub fn shares_a_line_with(self, other: Self) -> bool {
        self.start.line <= other.end.line && other.start.line <= self.end.line
    }
}

/// `None` for what is not a file of this machine, such as a buffer that has never been saved.
pub fn path_of(uri: &str) -> Option<PathBuf> {
    let rest = uri.strip_prefix("file:")?;
    let path = rest
        .strip_prefix("//localhost")
        .or(rest.strip_prefix("//"))
        .unwrap_or(rest);
    let bytes = Vec::from_iter(percent_decode_str(path));
    path.starts_with('/')
        .then(|| OsStr::from_bytes(&bytes).into())
}

pub fn uri_of(path: &Path) -> String {
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
        .remove(b'/')
        .remove(b'.')
        .remove(b'-')
        .remove(b'_')
        .remove(b'~');
    format!(
        "file://{}",
        percent_encode(path.as_os_str().as_bytes(), ESCAPED)
    )
}
