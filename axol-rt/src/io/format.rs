//! What a stream's bytes are taken for.

#[derive(Clone, Copy, Default)]
pub struct Format {
    pub is_binary: bool,
    /// Whether what is not text reads as U+FFFD, and is no error.
    pub is_lossy: bool,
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
