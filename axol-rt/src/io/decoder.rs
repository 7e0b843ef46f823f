//! Turns the bytes of a file into UTF-8, as they arrive.

use super::Encoding;

/// A byte that no UTF-8 text holds. It stands for what is not a character, so that the error comes
/// when that place is read and not before.
const INVALID: u8 = 0xFF;

const MARKS: [(&[u8], Encoding); 3] = [
    (b"\xEF\xBB\xBF", Encoding::Utf8),
    (b"\xFF\xFE", Encoding::Utf16Little),
    (b"\xFE\xFF", Encoding::Utf16Big),
];

#[derive(Default)]
pub struct Decoder {
    /// What the program has said. If that is UTF-8, a byte-order mark may say otherwise.
    stated: Encoding,
    /// It is not known until the place of a mark has been passed.
    found: Option<Encoding>,
    /// The start of a mark or of a character, whose rest has yet to arrive.
    held: Vec<u8>,
}

impl Decoder {
    pub fn new(stated: Encoding) -> Decoder {
        Decoder {
            stated,
            ..Decoder::default()
        }
    }

    pub fn encoding(&self) -> Encoding {
        self.found.unwrap_or(self.stated)
    }

    /// Starts again somewhere else in the same file. Only its start can hold a mark.
    pub fn restart(&mut self, is_at_start: bool) {
        self.held.clear();
        self.found = (!is_at_start).then(|| self.encoding());
    }

    /// How many bytes of the file lie behind this decoded text and whatever is held back.
    pub fn source_len(&self, decoded: &[u8]) -> usize {
        let len = match self.encoding() {
            Encoding::Utf8 => decoded.len(),
            other => other.len_of(&String::from_utf8_lossy(decoded)),
        };
        len + self.held.len()
    }

    /// Decodes `bytes[fresh..]` in place.
    pub fn decode(&mut self, bytes: &mut Vec<u8>, fresh: usize, is_last: bool) {
        if self.found == Some(Encoding::Utf8) {
            return;
        }
        self.held.extend_from_slice(&bytes[fresh..]);
        bytes.truncate(fresh);
        if self.found.is_none() {
            self.read_mark(is_last);
        }
        match self.found {
            None => {}
            Some(Encoding::Utf8) => bytes.extend(std::mem::take(&mut self.held)),
            Some(encoding) => self.transcode(encoding, bytes, is_last),
        }
    }

    fn read_mark(&mut self, is_last: bool) {
        let stated = self.stated;
        let marks = || {
            MARKS
                .iter()
                .filter(|it| stated == it.1 || stated == Encoding::Utf8)
        };
        if let Some((mark, encoding)) = marks().find(|(mark, _)| self.held.starts_with(mark)) {
            self.held.drain(..mark.len());
            self.found = Some(*encoding);
        } else if is_last || !marks().any(|(mark, _)| mark.starts_with(&self.held)) {
            self.found = Some(stated);
        }
    }

    fn transcode(&mut self, encoding: Encoding, bytes: &mut Vec<u8>, is_last: bool) {
        let used = match is_last {
            true => self.held.len(),
            false => encoding.whole_len(&self.held),
        };
        encoding.read_each(&self.held[..used], |character| match character {
            Some(character) => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
            None => bytes.push(INVALID),
        });
        self.held.drain(..used);
    }
}
