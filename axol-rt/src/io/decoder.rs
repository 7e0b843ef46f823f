//! Turns the bytes of a file into UTF-8, going by its byte-order mark.

/// A byte that no UTF-8 text holds. It stands for bad UTF-16, so that the error comes when that
/// place is read and not before.
const INVALID: u8 = 0xFF;

#[derive(Clone, Copy, Default, PartialEq)]
enum Encoding {
    #[default]
    Unknown,
    Utf8,
    Utf16Little,
    Utf16Big,
}

const MARKS: [(&[u8], Encoding); 3] = [
    (b"\xEF\xBB\xBF", Encoding::Utf8),
    (b"\xFF\xFE", Encoding::Utf16Little),
    (b"\xFE\xFF", Encoding::Utf16Big),
];

#[derive(Default)]
pub struct Decoder {
    encoding: Encoding,
    /// The start of a mark or of a character, whose rest has yet to arrive.
    held: Vec<u8>,
}

impl Decoder {
    pub fn is_utf16(&self) -> bool {
        matches!(self.encoding, Encoding::Utf16Little | Encoding::Utf16Big)
    }

    /// Starts again somewhere else in the same file. Only its start can hold a mark.
    pub fn restart(&mut self, is_at_start: bool) {
        self.held.clear();
        if is_at_start {
            self.encoding = Encoding::Unknown;
        } else if self.encoding == Encoding::Unknown {
            self.encoding = Encoding::Utf8;
        }
    }

    /// How many bytes of the file lie behind this decoded text and whatever is held back.
    pub fn source_len(&self, decoded: &[u8]) -> usize {
        let len = if self.is_utf16() {
            String::from_utf8_lossy(decoded).encode_utf16().count() * 2
        } else {
            decoded.len()
        };
        len + self.held.len()
    }

    /// Decodes `bytes[fresh..]` in place.
    pub fn decode(&mut self, bytes: &mut Vec<u8>, fresh: usize, is_last: bool) {
        if self.encoding == Encoding::Utf8 {
            return;
        }
        self.held.extend(bytes.drain(fresh..));
        if self.encoding == Encoding::Unknown {
            self.read_mark(is_last);
        }
        match self.encoding {
            Encoding::Unknown => {}
            Encoding::Utf8 => bytes.extend(std::mem::take(&mut self.held)),
            Encoding::Utf16Little => self.transcode(u16::from_le_bytes, bytes, is_last),
            Encoding::Utf16Big => self.transcode(u16::from_be_bytes, bytes, is_last),
        }
    }

    fn read_mark(&mut self, is_last: bool) {
        if let Some((mark, encoding)) = MARKS.iter().find(|(mark, _)| self.held.starts_with(mark)) {
            self.held.drain(..mark.len());
            self.encoding = *encoding;
        } else if is_last || !MARKS.iter().any(|(mark, _)| mark.starts_with(&self.held)) {
            self.encoding = Encoding::Utf8;
        }
    }

    fn transcode(&mut self, unit: fn([u8; 2]) -> u16, bytes: &mut Vec<u8>, is_last: bool) {
        let (mut pairs, _) = self.held.as_chunks::<2>();
        if let [whole @ .., last] = pairs
            && (0xD800..0xDC00).contains(&unit(*last))
        {
            pairs = whole;
        }
        for char in char::decode_utf16(pairs.iter().copied().map(unit)) {
            match char {
                Ok(char) => bytes.extend(char.encode_utf8(&mut [0; 4]).bytes()),
                Err(_) => bytes.push(INVALID),
            }
        }
        let used = pairs.len() * 2;
        self.held.drain(..used);
        if is_last && !std::mem::take(&mut self.held).is_empty() {
            bytes.push(INVALID);
        }
    }
}
