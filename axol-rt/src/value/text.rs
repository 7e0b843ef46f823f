//! Strings.
//!
//! A string of at most seven bytes always lives in the bits of its value, so such strings never
//! allocate and compare as numbers. A longer one is a [`Text`], in a static or on the heap.
//!
//! The bytes of a heap text follow it directly, or are the start of a shared [`Buffer`]. Joining
//! something to a text that ends where its buffer's contents end writes into the spare room, and
//! the older texts never look that far. Building a string piece by piece is thus linear, however
//! many values refer to the stages.

use std::cell::Cell;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicU64};
use std::{ptr, slice, str};

use super::{Tag, Value, View};
use crate::boxes::hash::hash_bytes;
use crate::error::{self, Res};
use crate::heap::{self, Space};

pub(super) const SHORT_LEN: usize = 7;
/// The most bytes that a string can have.
pub(crate) const MAX_TEXT: usize = 1 << 30;
/// Below this length, copying on each join is cheaper than a buffer.
const BUFFERED_LEN: usize = 128;

/// A string of more than seven bytes.
#[repr(C)]
pub struct Text {
    count: Cell<usize>,
    bytes: *const u8,
    len: u32,
    /// Equal to `len` for ASCII, which is indexed directly.
    chars: u32,
    /// Zero until first needed.
    hash: AtomicU32,
    is_buffered: bool,
    /// The character last looked up and its byte offset, so that a walk goes on from there.
    cursor: AtomicU64,
}

// SAFETY: only constants are shared between threads. They are never counted, their bytes are
// static, and their caches are atomic.
unsafe impl Sync for Text {}

/// Room for `capacity` bytes, which follow it.
#[repr(C)]
struct Buffer {
    count: usize,
    used: u32,
    capacity: u32,
}

/// Throws `LimitError` if a string cannot have this many bytes.
#[inline]
pub(crate) fn check_text_size(len: usize) -> Res<()> {
    if len > MAX_TEXT {
        Err(error::too_long())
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

const fn starts_char(byte: u8) -> bool {
    byte as i8 >= -0x40
}

fn count_chars(text: &str) -> usize {
    if text.is_ascii() {
        text.len()
    } else {
        text.chars().count()
    }
}

impl Text {
    const fn new(bytes: *const u8, len: usize, chars: usize, is_buffered: bool) -> Text {
        Text {
            count: Cell::new(1),
            bytes,
            len: len as u32,
            chars: chars as u32,
            hash: AtomicU32::new(0),
            is_buffered,
            cursor: AtomicU64::new(0),
        }
    }

    pub const fn constant(text: &'static str) -> Text {
        assert!(text.len() <= MAX_TEXT);
        let mut chars = text.len();
        if !text.is_ascii() {
            let mut rest = text.as_bytes();
            while let [byte, tail @ ..] = rest {
                chars -= (*byte & 0xc0 == 0x80) as usize;
                rest = tail;
            }
        }
        Text::new(text.as_ptr(), text.len(), chars, false)
    }

    #[inline]
    fn as_str(&self) -> &str {
        // SAFETY: the bytes were copied from whole strings, never change, and outlive the text.
        unsafe { str::from_utf8_unchecked(slice::from_raw_parts(self.bytes, self.len as usize)) }
    }

    #[inline]
    pub(crate) fn equals(&self, other: &Text) -> bool {
        ptr::eq(self, other) || self.as_str() == other.as_str()
    }

    #[inline]
    pub(crate) fn hash(&self) -> u32 {
        if self.hash.load(Relaxed) == 0 {
            self.hash
                .store(hash_bytes(self.as_str().as_bytes()).max(1), Relaxed);
        }
        self.hash.load(Relaxed)
    }

    /// The byte offset of a character, found from the nearest of the two ends and the cursor.
    fn offset(&self, index: usize) -> usize {
        if self.chars == self.len {
            return index;
        }
        let cursor = self.cursor.load(Relaxed);
        let known = [
            ((cursor >> 32) as usize, cursor as u32 as usize),
            (0, 0),
            (self.chars as usize, self.len as usize),
        ];
        let nearest = known.into_iter().min_by_key(|(at, _)| at.abs_diff(index));
        let (mut at, mut offset) = nearest.unwrap_or_default();
        let bytes = self.as_str().as_bytes();
        while at != index {
            let step = if at < index { 1 } else { -1 };
            at = at.wrapping_add_signed(step);
            offset = offset.wrapping_add_signed(step);
            while bytes.get(offset).is_some_and(|&byte| !starts_char(byte)) {
                offset = offset.wrapping_add_signed(step);
            }
        }
        // A look at either end, as in `s.0`, must not lose the place of a walk.
        if index > 1 && index + 1 < self.chars as usize {
            self.cursor
                .store((index as u64) << 32 | offset as u64, Relaxed);
        }
        offset
    }

    #[inline]
    fn buffer(&self) -> Option<*mut Buffer> {
        self.is_buffered
            .then(|| self.bytes.cast::<Buffer>().cast_mut().wrapping_sub(1))
    }

    /// # Safety
    /// `text` is on the heap and nothing refers to it.
    pub(super) unsafe fn free(text: *mut Text) {
        // SAFETY: the sizes are those that were allocated, and the text owns a count of its buffer.
        unsafe {
            let Some(buffer) = (*text).buffer() else {
                let size = size_of::<Text>() + (*text).len as usize;
                return heap::free(Space::Plain, text.cast(), size);
            };
            heap::free(Space::Plain, text.cast(), size_of::<Text>());
            (*buffer).count -= 1;
            if (*buffer).count == 0 {
                let size = size_of::<Buffer>() + (*buffer).capacity as usize;
                heap::free(Space::Plain, buffer.cast(), size);
            }
        }
    }
}

/// A text that holds its own bytes, `left` and then `right`.
#[inline]
fn flat(left: &str, right: &str, chars: usize) -> Option<Value> {
    let len = left.len() + right.len();
    heap::collect_if_due();
    let text = heap::try_allocate(Space::Plain, size_of::<Text>() + len)?.cast::<Text>();
    // SAFETY: the block has room for the text and `len` bytes after it.
    unsafe {
        let bytes = text.add(1).cast::<u8>();
        bytes.copy_from_nonoverlapping(left.as_ptr(), left.len());
        bytes
            .add(left.len())
            .copy_from_nonoverlapping(right.as_ptr(), right.len());
        text.write(Text::new(bytes, len, chars, false));
    }
    Some(Value::from_parts(Tag::Str, text as u64))
}

/// A text in a buffer: that of `left`, if there is room just after it.
fn buffered(left: &Value, right: &str, chars: usize) -> Option<Value> {
    heap::collect_if_due();
    let start = left.as_str()?;
    let len = start.len() + right.len();
    // SAFETY: `left` keeps its buffer alive. Bytes are written only from `used` to `capacity`,
    // which no text covers.
    unsafe {
        let shared = left.view().long_text().and_then(Text::buffer);
        let buffer = match shared.filter(|&buffer| (*buffer).used as usize == start.len()) {
            Some(buffer) if len <= (*buffer).capacity as usize => buffer,
            outgrown => {
                // Most joins happen once, so only a buffer that has filled up is doubled.
                let spare = if outgrown.is_some() { len } else { len / 8 };
                let capacity = (len + spare).min(MAX_TEXT);
                let block = heap::try_allocate(Space::Plain, size_of::<Buffer>() + capacity)?;
                let buffer = block.cast::<Buffer>();
                buffer.write(Buffer {
                    count: 0,
                    used: 0,
                    capacity: capacity as u32,
                });
                buffer
                    .add(1)
                    .cast::<u8>()
                    .copy_from_nonoverlapping(start.as_ptr(), start.len());
                buffer
            }
        };
        let bytes = buffer.add(1).cast::<u8>();
        bytes
            .add(start.len())
            .copy_from_nonoverlapping(right.as_ptr(), right.len());
        (*buffer).used = len as u32;
        (*buffer).count += 1;
        let text = heap::allocate(Space::Plain, size_of::<Text>()).cast::<Text>();
        text.write(Text::new(bytes, len, chars, true));
        Some(Value::from_parts(Tag::Str, text as u64))
    }
}

impl Value {
    /// A string, or `LimitError` if it is too long.
    #[inline]
    pub(crate) fn try_string(text: &str) -> Res {
        check_text_size(text.len())?;
        Value::copy_of(text).ok_or_else(error::out_of_memory)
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
            return self.view().long_text().map(Text::as_str);
        }
        let len = (u64::from_le(self.bits) >> 56) as usize;
        let bytes = (&raw const self.bits).cast::<u8>();
        // SAFETY: `pack_short` put a whole string of `len` bytes at the start of the bits.
        Some(unsafe { str::from_utf8_unchecked(slice::from_raw_parts(bytes, len)) })
    }
}

/// These treat any value but a string as the empty string.
impl<'a> View<'a> {
    #[inline]
    pub(crate) fn long_text(self) -> Option<&'a Text> {
        // SAFETY: both tags point to a text.
        matches!(self.tag, Tag::Static | Tag::Str).then(|| unsafe { self.target() })
    }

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
            Some(text) => text.chars as usize,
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
            return text.offset(index.min(text.chars as usize));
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
            Some(text) if text.chars == text.len => *text.as_str().as_bytes().get(index)?,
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
        joined.ok_or_else(error::out_of_memory)
    }
}
