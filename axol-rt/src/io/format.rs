//! What a stream's bytes are taken for.

use std::borrow::Cow;
use std::io;

use super::{Encoding, Lacking};
use crate::sys::errors::explained;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Format {
    pub is_binary: bool,
    pub encoding: Encoding,
    /// Whether what is not text reads as U+FFFD, and what the encoding lacks is written as `?`.
    pub is_lossy: bool,
}

impl Format {
    /// The bytes that stand for a piece in the file.
    #[inline]
    pub fn stored(self, piece: Piece<'_>) -> io::Result<Cow<'_, [u8]>> {
        match piece {
            Piece::Text(text) if self.encoding != Encoding::Utf8 => self.encoded(text),
            _ => Ok(piece.as_bytes().into()),
        }
    }

    #[inline(never)]
    fn encoded(self, text: &str) -> io::Result<Cow<'_, [u8]>> {
        (self.encoding.encode(text, self.is_lossy)).map_err(|Lacking(character, _)| {
            let name = self.encoding.name();
            let words = format!("{name} has no {character:?}; errors=\"replace\" writes \"?\"");
            explained("EILSEQ", &words)
        })
    }
}

/// What is read or written at once.
#[derive(Clone, Copy)]
pub enum Piece<'a> {
    Text(&'a str),
    Bytes(&'a [u8]),
}

impl<'a> Piece<'a> {
    #[inline]
    pub fn as_bytes(self) -> &'a [u8] {
        match self {
            Piece::Text(text) => text.as_bytes(),
            Piece::Bytes(bytes) => bytes,
        }
    }

    /// A line, less the carriage return at its end.
    #[inline]
    pub fn without_return(self) -> Self {
        match self {
            Piece::Text(line) => Piece::Text(line.strip_suffix('\r').unwrap_or(line)),
            Piece::Bytes(line) => Piece::Bytes(line.strip_suffix(b"\r").unwrap_or(line)),
        }
    }
}
