//! A body that is being sent.

use std::io::Write;

use axol_rt::{Error, Value};

use super::channel::{Channel, PIECE};
use super::fields::{Framing, write_field};
use crate::net::bytes_of;
use crate::net::step::Step;

pub(super) struct Outgoing {
    /// A length is what has yet to be given.
    framing: Framing,
    /// A string or `Bytes`, which is not copied but a slice at a time; or `null`.
    piece: Value,
    staged: usize,
}

/// The length of a string or `Bytes`.
pub(super) fn size_of_piece(piece: &Value) -> Result<u64, Error> {
    bytes_of("a body, or each piece of one,", piece).map(|bytes| bytes.len() as u64)
}

/// Ends a head with the header that tells this framing, if one does.
pub(super) fn end_head(out: &mut Vec<u8>, framing: Option<Framing>) {
    match framing {
        Some(Framing::Length(size)) => {
            write_field(out, "content-length", itoa::Buffer::new().format(size))
        }
        Some(Framing::Chunked) => write_field(out, "transfer-encoding", "chunked"),
        Some(Framing::UntilClose) | None => {}
    }
    out.extend_from_slice(b"\r\n");
}

impl Outgoing {
    pub fn new(framing: Framing) -> Outgoing {
        Outgoing {
            framing,
            piece: Value::NULL,
            staged: 0,
        }
    }

    /// All of a body whose length has been announced.
    pub fn whole(body: Value) -> Outgoing {
        Outgoing {
            piece: body,
            ..Outgoing::new(Framing::Length(0))
        }
    }

    /// The piece before must have been flushed.
    pub fn give(&mut self, piece: Value) -> Result<(), Error> {
        let size = size_of_piece(&piece)?;
        if let Framing::Length(left) = &mut self.framing {
            *left = left.checked_sub(size).ok_or_else(|| mismatch("longer"))?;
        }
        (self.piece, self.staged) = (piece, 0);
        Ok(())
    }

    pub fn flush(&mut self, channel: &mut Channel) -> Step<()> {
        let bytes = self.piece.as_str().map(str::as_bytes);
        let bytes = bytes.or(self.piece.as_bytes()).unwrap_or_default();
        loop {
            if !channel.is_sending() && self.staged < bytes.len() {
                let slice = &bytes[self.staged..bytes.len().min(self.staged + PIECE)];
                stage(&mut channel.staged, slice, self.framing);
                self.staged += slice.len();
            }
            channel.flush()?;
            if self.staged == bytes.len() {
                (self.piece, self.staged) = (Value::NULL, 0);
                return Ok(());
            }
        }
    }

    /// Stages what follows the last piece.
    pub fn end(&mut self, channel: &mut Channel) -> Result<(), Error> {
        match self.framing {
            Framing::Length(1..) => return Err(mismatch("shorter")),
            Framing::Chunked => stage(&mut channel.staged, &[], Framing::Chunked),
            Framing::Length(0) | Framing::UntilClose => {}
        }
        Ok(())
    }
}

fn stage(out: &mut Vec<u8>, bytes: &[u8], framing: Framing) {
    if framing != Framing::Chunked {
        return out.extend_from_slice(bytes);
    }
    _ = write!(out, "{:x}\r\n", bytes.len());
    out.extend_from_slice(bytes);
    out.extend_from_slice(b"\r\n");
}

fn mismatch(how: &str) -> Error {
    Error::value_error(format!("the body is {how} than its `content-length`"))
}
