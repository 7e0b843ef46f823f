//! The ways of storing text as bytes.

use std::borrow::Cow;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Encoding {
    #[default]
    Utf8,
    Utf16Little,
    Utf16Big,
    Latin1,
    Windows1252,
    Ascii,
}

/// In the order of the enum: the usual name, then others. Case, `-` and `_` do not count in them.
const NAMES: [(Encoding, &[&str]); 6] = [
    (Encoding::Utf8, &["utf-8"]),
    (Encoding::Utf16Little, &["utf-16le"]),
    (Encoding::Utf16Big, &["utf-16be"]),
    (Encoding::Latin1, &["latin-1", "iso-8859-1"]),
    (Encoding::Windows1252, &["windows-1252", "cp1252"]),
    (Encoding::Ascii, &["ascii", "us-ascii"]),
];

/// Where Windows-1252 differs from Latin-1: from 0x80 to 0x9F. NUL marks a byte that has no meaning.
const WINDOWS: [char; 32] = [
    '€', '\0', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\0', 'Ž', '\0', //
    '\0', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\0', 'ž', 'Ÿ',
];

/// A character that an encoding does not have, and its position in the text.
pub struct Lacking(pub char, pub usize);

impl Encoding {
    pub fn named(name: &str) -> Option<Encoding> {
        let plain = |name: &str| name.replace(['-', '_'], "").to_ascii_lowercase();
        let is_meant = |known: &&str| *known == name || plain(known) == plain(name);
        let found = NAMES.iter().find(|(_, names)| names.iter().any(is_meant));
        found.map(|&(encoding, _)| encoding)
    }

    pub fn name(self) -> &'static str {
        NAMES[self as usize].1[0]
    }

    pub fn all() -> impl Iterator<Item = Encoding> {
        NAMES.iter().map(|&(encoding, _)| encoding)
    }

    pub fn is_utf16(self) -> bool {
        matches!(self, Encoding::Utf16Little | Encoding::Utf16Big)
    }

    /// With `is_lossy`, a character that it lacks becomes `?`.
    pub fn encode(self, text: &str, is_lossy: bool) -> Result<Cow<'_, [u8]>, Lacking> {
        let units = text.encode_utf16();
        Ok(match self {
            Encoding::Utf8 => text.as_bytes().into(),
            Encoding::Utf16Little => units.flat_map(u16::to_le_bytes).collect(),
            Encoding::Utf16Big => units.flat_map(u16::to_be_bytes).collect(),
            _ => (text.chars().enumerate())
                .map(|(position, character)| {
                    let byte = self.byte_of(character).or(is_lossy.then_some(b'?'));
                    byte.ok_or(Lacking(character, position))
                })
                .collect::<Result<_, _>>()?,
        })
    }

    /// Fails with the offset of the first byte that is not text, unless `is_lossy` has that read as U+FFFD.
    pub fn decode(self, bytes: &[u8], is_lossy: bool) -> Result<Cow<'_, str>, usize> {
        if self == Encoding::Utf8 {
            return match str::from_utf8(bytes) {
                Ok(text) => Ok(text.into()),
                Err(_) if is_lossy => Ok(String::from_utf8_lossy(bytes)),
                Err(fault) => Err(fault.valid_up_to()),
            };
        }
        let (mut text, mut first_fault) = (String::new(), None);
        self.read_each(bytes, |character| {
            if character.is_none() {
                first_fault.get_or_insert_with(|| self.len_of(&text));
            }
            text.push(character.unwrap_or(char::REPLACEMENT_CHARACTER));
        });
        first_fault
            .filter(|_| !is_lossy)
            .map_or(Ok(text.into()), Err)
    }

    /// Shows `visit` each character, or `None` for what is not one. UTF-8 needs no such reading.
    pub fn read_each(self, bytes: &[u8], mut visit: impl FnMut(Option<char>)) {
        if !self.is_utf16() {
            return bytes.iter().for_each(|&byte| visit(self.char_of(byte)));
        }
        let (pairs, odd) = bytes.as_chunks();
        char::decode_utf16(pairs.iter().map(|&pair| self.unit(pair))).for_each(|it| visit(it.ok()));
        if !odd.is_empty() {
            visit(None);
        }
    }

    /// How many of these bytes can be read before more have arrived.
    pub fn whole_len(self, bytes: &[u8]) -> usize {
        let starts_pair = |unit: &[u8; 2]| (0xD800..0xDC00).contains(&self.unit(*unit));
        match bytes.as_chunks().0 {
            _ if !self.is_utf16() => bytes.len(),
            [whole @ .., last] if starts_pair(last) => whole.len() * 2,
            whole => whole.len() * 2,
        }
    }

    /// How many bytes this text takes.
    pub fn len_of(self, text: &str) -> usize {
        match self {
            Encoding::Utf8 => text.len(),
            _ if self.is_utf16() => text.encode_utf16().count() * 2,
            _ => text.chars().count(),
        }
    }

    fn unit(self, pair: [u8; 2]) -> u16 {
        match self {
            Encoding::Utf16Big => u16::from_be_bytes(pair),
            _ => u16::from_le_bytes(pair),
        }
    }

    fn char_of(self, byte: u8) -> Option<char> {
        match (self, byte) {
            (Encoding::Ascii, 0x80..) => None,
            (Encoding::Windows1252, 0x80..0xA0) => {
                Some(WINDOWS[usize::from(byte - 0x80)]).filter(|&it| it != '\0')
            }
            _ => Some(byte.into()),
        }
    }

    fn byte_of(self, character: char) -> Option<u8> {
        let mut candidates = u8::try_from(character).into_iter().chain(0x80..0xA0);
        candidates.find(|&byte| self.char_of(byte) == Some(character))
    }
}
