//! Input that has arrived and has not been read yet.

use std::io::{self, ErrorKind};

use super::decoder::Decoder;
use super::{Format, Piece};
use crate::sys::errors::explained;

const CHUNK: usize = 64 << 10;
const MOST_AHEAD: usize = 256 << 20;

/// How much a read asks for.
#[derive(Clone, Copy)]
pub enum Want<'a> {
    All,
    /// What has arrived, if anything has.
    Any,
    /// So many characters, or bytes of a binary stream.
    Count(usize),
    /// Up to this terminator, which is not empty.
    Until(&'a [u8]),
}

#[derive(Default)]
pub struct Inbox {
    pub format: Format,
    /// Text is UTF-8 here, not yet validated. What lies before `start` has been read.
    bytes: Vec<u8>,
    start: usize,
    decoder: Decoder,
    has_ended: bool,
    /// A search for `terminator` need not begin before `start + searched`, which keeps a long
    /// line that arrives in many pieces from being searched over and over.
    searched: usize,
    terminator: Vec<u8>,
    /// The reader has found that what is here is not enough.
    is_starved: bool,
}

impl Inbox {
    pub fn new(format: Format) -> Inbox {
        Inbox {
            format,
            decoder: Decoder::new(format.encoding),
            ..Inbox::default()
        }
    }

    fn unread(&self) -> &[u8] {
        &self.bytes[self.start..]
    }

    /// Whether a reader would get somewhere without any more input.
    pub fn has_input(&self) -> bool {
        !self.is_starved && (self.has_ended || !self.unread().is_empty())
    }

    /// Whether a byte-order mark has shown that the encoding is not the one stated.
    pub fn is_overruled(&self) -> bool {
        self.decoder.encoding() != self.format.encoding
    }

    /// How far the file's own position is ahead of the reader's.
    pub fn lead(&self) -> usize {
        self.decoder.source_len(self.unread())
    }

    /// Forgets all input, because the position has moved.
    pub fn restart(&mut self, is_at_start: bool) {
        self.bytes.clear();
        (self.start, self.searched) = (0, 0);
        (self.has_ended, self.is_starved) = (false, false);
        self.decoder.restart(is_at_start);
    }

    /// Takes in input until `want` can be met, or `read` would block. Says whether it can be met.
    #[inline]
    pub fn gather(
        &mut self,
        want: Want,
        mut read: impl FnMut(&mut [u8]) -> io::Result<usize>,
    ) -> io::Result<bool> {
        self.is_starved = false;
        while self.find(want).is_none() && !self.has_ended && !self.is_starved {
            self.receive(&mut read)?;
        }
        Ok(!self.is_starved)
    }

    /// Takes in a piece that nobody has asked for yet. Tells whether more may follow, and would fit.
    pub fn read_ahead(&mut self, mut read: impl FnMut(&mut [u8]) -> io::Result<usize>) -> bool {
        if self.has_ended || self.unread().len() >= MOST_AHEAD {
            return false;
        }
        let (was_starved, had) = (self.is_starved, self.unread().len());
        let outcome = self.receive(&mut read);
        self.is_starved = was_starved && !self.has_ended && self.unread().len() == had;
        outcome.is_ok() && !self.has_ended
    }

    #[inline(never)]
    fn receive(&mut self, read: &mut dyn FnMut(&mut [u8]) -> io::Result<usize>) -> io::Result<()> {
        self.bytes.drain(..std::mem::take(&mut self.start));
        let fresh = self.bytes.len();
        if fresh > crate::core::MAX_TEXT || self.bytes.try_reserve(CHUNK).is_err() {
            self.restart(false);
            return Err(ErrorKind::OutOfMemory.into());
        }
        self.bytes.resize(fresh + CHUNK, 0);
        let outcome = read(&mut self.bytes[fresh..]);
        self.bytes.truncate(fresh + outcome.as_ref().unwrap_or(&0));
        match outcome {
            Ok(count) => {
                self.has_ended = count == 0;
                if !self.format.is_binary {
                    self.decoder.decode(&mut self.bytes, fresh, self.has_ended);
                }
            }
            Err(error) if error.kind() == ErrorKind::WouldBlock => self.is_starved = true,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }

    /// The length of the text that `want` asks for, if all of it is here.
    #[inline]
    fn find(&mut self, want: Want) -> Option<usize> {
        match want {
            Want::All => None,
            Want::Any if self.format.is_binary => Some(self.unread().len()).filter(|&len| len > 0),
            Want::Any => Some(len_of_whole_chars(self.unread())).filter(|&len| len > 0),
            Want::Count(count) if self.format.is_binary => {
                (count <= self.unread().len()).then_some(count)
            }
            Want::Count(count) => len_of_chars(self.unread(), count),
            Want::Until(terminator) => self.search(terminator),
        }
    }

    #[inline]
    fn search(&mut self, terminator: &[u8]) -> Option<usize> {
        if self.terminator != terminator {
            terminator.clone_into(&mut self.terminator);
            self.searched = 0;
        }
        let rest = &self.unread()[self.searched..];
        let found = match terminator {
            [byte] => memchr::memchr(*byte, rest),
            bytes => memchr::memmem::find(rest, bytes),
        };
        self.searched += found.unwrap_or((rest.len() + 1).saturating_sub(terminator.len()));
        found.map(|_| self.searched)
    }

    /// Shows `keep` what `want` asks for, less any terminator, or else all there is. `None` is the end.
    #[inline]
    pub fn take<T>(&mut self, want: Want, keep: impl FnOnce(Piece) -> T) -> io::Result<Option<T>> {
        let found = self.find(want);
        let text = self.start..found.map_or(self.bytes.len(), |len| self.start + len);
        self.start = match (found, want) {
            (Some(_), Want::Until(terminator)) => text.end + terminator.len(),
            _ => text.end,
        };
        self.searched = 0;
        if found.is_none() && (text.is_empty() || matches!(want, Want::All)) {
            // The end is reported once: a terminal can be typed on again, and a file can grow.
            self.has_ended = false;
        }
        if found.is_none() && text.is_empty() {
            return Ok(None);
        }
        let bytes = &self.bytes[text];
        if self.format.is_binary {
            return Ok(Some(keep(Piece::Bytes(bytes))));
        }
        match std::str::from_utf8(bytes) {
            Ok(text) => Ok(Some(keep(Piece::Text(text)))),
            Err(_) if self.format.is_lossy => {
                Ok(Some(keep(Piece::Text(&String::from_utf8_lossy(bytes)))))
            }
            Err(_) => Err(self.not_text()),
        }
    }

    #[cold]
    fn not_text(&self) -> io::Error {
        let name = self.decoder.encoding().name().to_uppercase();
        let mends = r#"open it with its `encoding=`, with errors="replace", or as bytes"#;
        explained("EILSEQ", &format!("it is not {name} text; {mends}"))
    }

    /// Gives back the room that the last read did not fill.
    pub fn trim(&mut self) {
        if self.bytes.len() < CHUNK / 2 {
            self.bytes.shrink_to_fit();
        }
    }

    /// Gives back the room that one large read took.
    #[inline]
    pub fn shrink(&mut self) {
        if self.start == self.bytes.len() && self.bytes.capacity() > 4 * CHUNK {
            (self.bytes, self.start) = (Vec::new(), 0);
        }
    }
}

/// The length in bytes of the first `count` characters, if that many are there.
fn len_of_chars(bytes: &[u8], count: usize) -> Option<usize> {
    if bytes.len() < count {
        return None;
    }
    let mut len = 0;
    for _ in 0..count {
        let end = match bytes.get(len)?.leading_ones() {
            width @ 2..=4 => len + width as usize,
            _ => len + 1,
        };
        len += 1;
        // A character that is cut short takes nothing from the next.
        while len < end && bytes.get(len)?.leading_ones() == 1 {
            len += 1;
        }
    }
    Some(len)
}

/// The length of `bytes`, less a character that is cut short at their end.
fn len_of_whole_chars(bytes: &[u8]) -> usize {
    let mut starts = (bytes.len().saturating_sub(3)..bytes.len()).rev();
    let last = starts.find(|&at| bytes[at].leading_ones() != 1);
    (last.filter(|&at| len_of_chars(&bytes[at..], 1).is_none())).unwrap_or(bytes.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Reads `bytes` to the end as they arrive one at a time, with a wait before each.
    fn trickle(bytes: &[u8], want: Want) -> Vec<Result<String, String>> {
        let (mut inbox, mut rest, mut is_ready) = (Inbox::default(), bytes, false);
        let mut read = |room: &mut [u8]| {
            is_ready = !is_ready;
            if is_ready {
                io::Read::read(&mut rest, &mut room[..1])
            } else {
                Err(ErrorKind::WouldBlock.into())
            }
        };
        std::iter::from_fn(|| {
            while !inbox.gather(want, &mut read).unwrap() {
                assert!(!inbox.has_input());
            }
            let own = |piece: Piece| String::from_utf8(piece.as_bytes().into()).unwrap();
            let text = inbox.take(want, own).transpose()?;
            Some(text.map_err(|error| error.to_string()))
        })
        .collect()
    }

    fn texts(bytes: &[u8], want: Want) -> Vec<String> {
        trickle(bytes, want)
            .into_iter()
            .map(Result::unwrap)
            .collect()
    }

    #[test]
    fn a_terminator_may_arrive_in_pieces() {
        assert_eq!(
            texts(b"a-b--c----d", Want::Until(b"--")),
            ["a-b", "c", "", "d"]
        );
    }

    #[test]
    fn a_count_never_cuts_a_character() {
        assert_eq!(
            texts("é🦎abc".as_bytes(), Want::Count(2)),
            ["é🦎", "ab", "c"]
        );
    }

    #[test]
    fn every_marked_encoding_reads_the_same() {
        let marked = "\u{FEFF}é🦎\nb";
        let utf16 = |bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(bytes).collect();
        for bytes in [
            marked.as_bytes().to_vec(),
            utf16(u16::to_le_bytes),
            utf16(u16::to_be_bytes),
        ] {
            assert_eq!(texts(&bytes, Want::Until(b"\n")), ["é🦎", "b"]);
        }
    }

    #[test]
    fn a_bad_line_spoils_no_other() {
        let lines = trickle(b"a\n\xE9\nb\n", Want::Until(b"\n"));
        assert!(
            matches!(&lines[..], [Ok(_), Err(why), Ok(b)] if why.contains("UTF-8") && b == "b")
        );
    }

    #[test]
    fn utf16_that_is_cut_short_is_an_error() {
        assert!(trickle(b"\xFF\xFEa\0b", Want::All)[0].is_err());
    }
}
