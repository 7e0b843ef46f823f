//! Strings of more than seven bytes.
//!
//! Most are ASCII and made at once: two words of [`Head`], and then the bytes. Any other has a whole
//! [`Text`], whose bytes are static, follow it, or are the start of a shared [`Buffer`]. Joining
//! something to a text that ends where its buffer's contents end writes into the spare room, and
//! the older texts never look that far. Building a string piece by piece is thus linear, however
//! many values refer to the stages.

use std::cell::Cell;
use std::marker::PhantomData;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicU64};
use std::{ptr, slice, str};

use super::milestones::{Milestones, STRIDE, seek, starts_char};
use super::text::SHORT_LEN;
use super::{MAX_TEXT, Tag, Value, View};
use crate::core::hash::hash_bytes;
use crate::core::heap::{self, Space};

/// Added to the length in a head that starts a [`Text`].
const IS_FULL: u32 = 1 << 31;

#[repr(C)]
struct Head {
    count: Cell<usize>,
    len: u32,
    /// Zero until first needed.
    hash: AtomicU32,
}

/// A string that needs more than a head.
#[repr(C)]
pub struct Text {
    head: Head,
    bytes: *const u8,
    /// Equal to the length for ASCII, which is indexed directly.
    chars: u32,
    is_buffered: bool,
    /// The character last looked up and its byte offset, so that a walk goes on from there.
    cursor: AtomicU64,
    /// For a look far from there. A text in a buffer uses the buffer's instead.
    milestones: Milestones,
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
    milestones: Milestones,
}

/// A borrowed string of either layout.
#[derive(Clone, Copy)]
pub(crate) struct LongText<'a>(*const Head, PhantomData<&'a Head>);

impl Head {
    #[inline]
    const fn new(len: u32) -> Head {
        Head {
            count: Cell::new(1),
            len,
            hash: AtomicU32::new(0),
        }
    }
}

impl Text {
    const fn new(bytes: *const u8, len: usize, chars: usize, is_buffered: bool) -> Text {
        Text {
            head: Head::new(len as u32 | IS_FULL),
            bytes,
            chars: chars as u32,
            is_buffered,
            cursor: AtomicU64::new(0),
            milestones: Milestones::new(),
        }
    }

    /// The rest of the runtime relies on a `Text` being long, so a short one gets a stand-in.
    /// [`Key::new`](super::Key::new) has no use for that.
    pub const fn constant(text: &'static str) -> Text {
        assert!(text.len() <= MAX_TEXT);
        if text.len() <= SHORT_LEN {
            return Text::constant("(a short constant)");
        }
        let mut chars = text.len();
        if !text.is_ascii() {
            let mut rest = text.as_bytes();
            while let [byte, tail @ ..] = rest {
                chars -= !starts_char(*byte) as usize;
                rest = tail;
            }
        }
        Text::new(text.as_ptr(), text.len(), chars, false)
    }

    #[inline]
    pub(super) fn borrowed(&self) -> LongText<'_> {
        LongText(ptr::from_ref(self).cast(), PhantomData)
    }
}

impl<'a> View<'a> {
    #[inline]
    pub(crate) fn long_text(self) -> Option<LongText<'a>> {
        let is_long = matches!(self.tag, Tag::Static | Tag::Str);
        is_long.then_some(LongText(self.bits as *const Head, PhantomData))
    }
}

impl<'a> LongText<'a> {
    #[inline]
    fn head(self) -> &'a Head {
        // SAFETY: the string is alive for `'a`.
        unsafe { &*self.0 }
    }

    #[inline]
    fn full(self) -> Option<&'a Text> {
        // SAFETY: the head says what it starts.
        (self.head().len & IS_FULL != 0).then(|| unsafe { &*self.0.cast::<Text>() })
    }

    #[inline]
    fn len(self) -> usize {
        (self.head().len & !IS_FULL) as usize
    }

    #[inline]
    pub(super) fn chars(self) -> usize {
        self.full().map_or(self.len(), |text| text.chars as usize)
    }

    #[inline]
    pub(super) fn is_ascii(self) -> bool {
        self.chars() == self.len()
    }

    #[inline]
    pub(super) fn as_str(self) -> &'a str {
        let bytes = self
            .full()
            .map_or(self.0.wrapping_add(1).cast(), |text| text.bytes);
        // SAFETY: the bytes were copied from whole strings, never change, and outlive the text.
        unsafe { str::from_utf8_unchecked(slice::from_raw_parts(bytes, self.len())) }
    }

    #[inline]
    pub(crate) fn equals(self, other: LongText) -> bool {
        self.0 == other.0 || self.as_str() == other.as_str()
    }

    #[inline]
    pub(crate) fn hash(self) -> u32 {
        let hash = &self.head().hash;
        if hash.load(Relaxed) == 0 {
            hash.store(hash_bytes(self.as_str().as_bytes()).max(1), Relaxed);
        }
        hash.load(Relaxed)
    }

    /// The byte offset of a character, found from an end, the cursor or a milestone.
    pub(super) fn offset(self, index: usize) -> usize {
        let Some(text) = self.full().filter(|_| !self.is_ascii()) else {
            return index;
        };
        let cursor = text.cursor.load(Relaxed);
        let known = [
            ((cursor >> 32) as usize, cursor as u32 as usize),
            (0, 0),
            (self.chars(), self.len()),
        ];
        let nearest = known.into_iter().min_by_key(|(at, _)| at.abs_diff(index));
        let bytes = self.as_str().as_bytes();
        let start = nearest.filter(|(at, _)| at.abs_diff(index) <= STRIDE);
        let start = start.unwrap_or_else(|| self.milestones(text).before(bytes, index));
        let offset = seek(bytes, start, index);
        // A look at either end, as in `s.0`, must not lose the place of a walk.
        if index > 1 && index + 1 < self.chars() {
            text.cursor
                .store((index as u64) << 32 | offset as u64, Relaxed);
        }
        offset
    }

    fn milestones(self, text: &'a Text) -> &'a Milestones {
        // SAFETY: a text keeps its buffer alive.
        let shared = self.buffer().map(|buffer| unsafe { &(*buffer).milestones });
        shared.unwrap_or(&text.milestones)
    }

    #[inline]
    fn buffer(self) -> Option<*mut Buffer> {
        let text = self.full().filter(|text| text.is_buffered)?;
        Some(text.bytes.cast::<Buffer>().cast_mut().wrapping_sub(1))
    }
}

/// # Safety
/// The block is a string on the heap, and nothing refers to it.
pub(super) unsafe fn free(block: *mut u8) {
    let text = LongText(block.cast(), PhantomData);
    // SAFETY: the sizes are those that were allocated, and the text owns a count of its buffer.
    unsafe {
        let Some(buffer) = text.buffer() else {
            let size = size_before_bytes(text.is_ascii()) + text.len();
            if !text.is_ascii() {
                block.cast::<Text>().drop_in_place();
            }
            return heap::free(Space::Plain, block, size);
        };
        heap::free(Space::Plain, block, size_of::<Text>());
        (*buffer).count -= 1;
        if (*buffer).count == 0 {
            let size = size_of::<Buffer>() + (*buffer).capacity as usize;
            buffer.drop_in_place();
            heap::free(Space::Plain, buffer.cast(), size);
        }
    }
}

#[inline]
fn size_before_bytes(is_ascii: bool) -> usize {
    if is_ascii {
        size_of::<Head>()
    } else {
        size_of::<Text>()
    }
}

/// A string that holds its own bytes, `left` and then `right`.
#[inline]
pub(super) fn flat(left: &str, right: &str, chars: usize) -> Option<Value> {
    let len = left.len() + right.len();
    let start = size_before_bytes(chars == len);
    heap::collect_if_due();
    let block = heap::try_allocate(Space::Plain, start + len)?;
    // SAFETY: the block has room for the head or the text, and for `len` bytes after that.
    unsafe {
        let bytes = block.add(start);
        bytes.copy_from_nonoverlapping(left.as_ptr(), left.len());
        bytes
            .add(left.len())
            .copy_from_nonoverlapping(right.as_ptr(), right.len());
        match chars == len {
            true => block.cast::<Head>().write(Head::new(len as u32)),
            false => block
                .cast::<Text>()
                .write(Text::new(bytes, len, chars, false)),
        }
    }
    Some(Value::from_parts(Tag::Str, block as u64))
}

/// A text in a buffer: that of `left`, if there is room just after it.
pub(super) fn buffered(left: &Value, right: &str, chars: usize) -> Option<Value> {
    heap::collect_if_due();
    let start = left.as_str()?;
    let len = start.len() + right.len();
    // SAFETY: `left` keeps its buffer alive. Bytes are written only from `used` to `capacity`,
    // which no text covers.
    unsafe {
        let shared = left.view().long_text().and_then(LongText::buffer);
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
                    milestones: Milestones::new(),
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
