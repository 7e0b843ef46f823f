//! Strings.
//!
//! A string of at most seven bytes always lives in the bits of its value, so such strings never
//! allocate and compare as numbers. A longer one is a [`LongText`], in a static or on the heap.

use std::{slice, str};

use super::long_text::{LongText, buffered, flat};
use super::{Tag, Value, View};
use crate::core::limits;
use crate::core::{Res, heap};

pub(super) const SHORT_LEN: usize = 7;
/// The most bytes that a string can have.
pub(crate) const MAX_TEXT: usize = 1 << 30;
/// Below this length, copying on each join is cheaper than a buffer.
const BUFFERED_LEN: usize = 128;

/// Throws `LimitError` if a string cannot have this many bytes.
#[inline]
pub(crate) fn check_text_size(len: usize) -> Res<()> {
    if len > MAX_TEXT {
        Err(limits::too_long())
    } else {
        Ok(())
    }
}

/// The bytes in memory order, padded with zeros, then the length.
#[inline]
pub(super) const fn pack_short(text: &str) -> u64 {
    let bytes = text.as_bytes();
    let mut packed = (bytes.len() as u64) << 56;
    let mut at = 0;
    while at < bytes.len() {
        packed |= (bytes[at] as u64) << (8 * at);
        at += 1;
    }
    packed.to_le()
}

fn count_chars(text: &str) -> usize {
    if text.is_ascii() {
        text.len()
    } else {
        text.chars().count()
    }
}

impl Value {
    /// A string, or `LimitError` if it is too long.
    #[inline]
    pub(crate) fn try_string(text: &str) -> Res {
        check_text_size(text.len())?;
        Value::copy_of(text).ok_or_else(limits::out_of_memory)
    }

    /// A string whose length the program does not choose.
    ///
    /// # Panics
    /// If it has more than [`MAX_TEXT`] bytes.
    #[inline]
    pub(crate) fn string(text: &str) -> Value {
        assert!(
            text.len() <= MAX_TEXT,
            "an axol string holds at most {MAX_TEXT} bytes"
        );
        Value::copy_of(text).unwrap_or_else(|| heap::exhausted(text.len()))
    }

    fn copy_of(text: &str) -> Option<Value> {
        if text.len() <= SHORT_LEN {
            return Some(Value::from_parts(Tag::Short, pack_short(text)));
        }
        flat(text, "", count_chars(text))
    }

    /// The string of one character.
    #[inline]
    pub(crate) fn char(character: char) -> Value {
        Value::from_parts(Tag::Short, pack_short(character.encode_utf8(&mut [0; 4])))
    }

    /// The text, if this is a string.
    #[inline]
    pub fn as_str(&self) -> Option<&str> {
        if self.tag != Tag::Short {
            return self.view().long_text().map(LongText::as_str);
        }
        let len = (u64::from_le(self.bits) >> 56) as usize;
        let bytes = (&raw const self.bits).cast::<u8>();
        // SAFETY: `pack_short` put a whole string of `len` bytes at the start of the bits.
        Some(unsafe { str::from_utf8_unchecked(slice::from_raw_parts(bytes, len)) })
    }
}

/// These treat any value but a string as the empty string.
impl View<'_> {
    /// Whether it is this constant of more than seven bytes. The comparison compiles to a few words.
    #[inline]
    pub fn is_long_text(self, constant: &str) -> bool {
        self.long_text()
            .is_some_and(|text| text.as_str() == constant)
    }

    /// A number that orders short strings as their text does.
    #[inline]
    pub(crate) fn short_rank(self) -> u64 {
        u64::from_be(self.bits)
    }

    #[inline]
    pub(crate) fn char_count(self) -> usize {
        match self.long_text() {
            Some(text) => text.chars(),
            None => self
                .short_ascii_len()
                .unwrap_or_else(|| self.decode_char_count()),
        }
    }

    fn decode_char_count(self) -> usize {
        self.as_str().map_or(0, count_chars)
    }

    /// The byte offset of a character, or the length if there are not that many.
    pub(crate) fn byte_offset(self, index: usize) -> usize {
        if let Some(text) = self.long_text() {
            return text.offset(index.min(text.chars()));
        }
        let text = self.as_str().unwrap_or_default();
        text.char_indices()
            .nth(index)
            .map_or(text.len(), |(offset, _)| offset)
    }

    /// The character at a position, as a string.
    #[inline]
    pub(crate) fn char_at(self, index: usize) -> Option<Value> {
        self.ascii_at(index).or_else(|| self.decode_char_at(index))
    }

    /// The same, if the whole string is ASCII.
    #[inline]
    pub(crate) fn ascii_at(self, index: usize) -> Option<Value> {
        let byte = match self.long_text() {
            Some(text) if text.is_ascii() => *text.as_str().as_bytes().get(index)?,
            None if index < self.short_ascii_len()? => self.bits.to_ne_bytes()[index % 8],
            _ => return None,
        };
        Some(Value::from_parts(
            Tag::Short,
            (1 << 56 | u64::from(byte)).to_le(),
        ))
    }

    #[inline]
    fn short_ascii_len(self) -> Option<usize> {
        let is_ascii = self.tag == Tag::Short && self.bits & 0x8080_8080_8080_8080 == 0;
        is_ascii.then_some((u64::from_le(self.bits) >> 56) as usize)
    }

    fn decode_char_at(self, index: usize) -> Option<Value> {
        self.as_str()?[self.byte_offset(index)..]
            .chars()
            .next()
            .map(Value::char)
    }

    /// The characters from `start` up to `end`, cut to fit.
    pub(crate) fn substring(self, start: usize, end: usize) -> Res {
        let bytes = self.byte_offset(start)..self.byte_offset(end.max(start));
        Value::try_string(&self.as_str().unwrap_or_default()[bytes])
    }

    /// This string and then `right`, in time proportional to `right` when done repeatedly.
    pub(crate) fn concat(self, right: &str) -> Res {
        let left = self.as_str().unwrap_or_default();
        let len = left.len() + right.len();
        if left.is_empty() {
            return Value::try_string(right);
        }
        if right.is_empty() {
            return Ok(self.own());
        }
        if len <= SHORT_LEN {
            let tail = u64::from_le(pack_short(right)) << 8 >> 8 << (8 * left.len());
            let packed = u64::from_le(self.bits) + tail + ((right.len() as u64) << 56);
            return Ok(Value::from_parts(Tag::Short, packed.to_le()));
        }
        check_text_size(len)?;
        let chars = self.char_count() + count_chars(right);
        let is_long = len >= BUFFERED_LEN;
        let joined = if is_long {
            buffered(&self, right, chars)
        } else {
            flat(left, right, chars)
        };
        joined.ok_or_else(limits::out_of_memory)
    }
}
