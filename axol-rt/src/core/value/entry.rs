//! One keyed item of a dictionary.

use std::mem::ManuallyDrop;

use super::{Tag, Value, View};
use crate::core::equality;

const TAG_BITS: u32 = 4;
const TAG_MASK: u32 = (1 << TAG_BITS) - 1;
const _: () = assert!(Tag::Foreign as u32 <= TAG_MASK);
/// As much of a hash as an entry keeps.
pub(super) const HASH_MASK: u32 = u32::MAX >> (2 * TAG_BITS);
const INHERITED: u32 = 1 << 31;

/// Two values, a hash and a link in three words. A hole has an unset key and value.
pub(super) struct Entry {
    key_bits: u64,
    value_bits: u64,
    /// From the top: the hash, the key's tag, the value's tag.
    marks: u32,
    /// [`INHERITED`], and the link.
    link: u32,
}

impl Entry {
    #[inline]
    pub fn new(hash: u32, key: Value, value: Value) -> Entry {
        let (key, value) = (ManuallyDrop::new(key), ManuallyDrop::new(value));
        Entry {
            key_bits: key.bits,
            value_bits: value.bits,
            marks: (hash << TAG_BITS | key.tag as u32) << TAG_BITS | value.tag as u32,
            link: 0,
        }
    }

    pub fn hole() -> Entry {
        Entry::new(0, Value::UNSET, Value::UNSET)
    }

    #[inline]
    pub fn is_hole(&self) -> bool {
        self.key().is_unset()
    }

    #[inline]
    pub fn hash(&self) -> u32 {
        self.marks >> (2 * TAG_BITS)
    }

    #[inline]
    fn tag_at(&self, shift: u32) -> Tag {
        // SAFETY: these bits came from a tag.
        unsafe { Tag::from_byte((self.marks >> shift & TAG_MASK) as u8) }
    }

    #[inline]
    pub fn key(&self) -> View<'_> {
        View::from_parts(self.tag_at(TAG_BITS), self.key_bits)
    }

    #[inline]
    pub fn value(&self) -> View<'_> {
        View::from_parts(self.tag_at(0), self.value_bits)
    }

    #[inline]
    pub fn replace(&mut self, value: Value) -> Value {
        let old = Value::from_parts(self.value().tag, self.value_bits);
        let value = ManuallyDrop::new(value);
        self.marks = self.marks & !TAG_MASK | value.tag as u32;
        self.value_bits = value.bits;
        old
    }

    #[inline]
    pub fn has_key(&self, hash: u32, key: View) -> bool {
        self.hash() == hash && (self.key().is(key) || equality::same_key(self.key(), key))
    }

    /// The next entry of its bucket, counted from 1; or 0.
    #[inline]
    pub fn link(&self) -> u32 {
        self.link & !INHERITED
    }

    #[inline]
    pub fn set_link(&mut self, link: u32) {
        self.link = self.link & INHERITED | link;
    }

    /// In a type: it was copied from the parent type, and has not been set since.
    #[inline]
    pub fn is_inherited(&self) -> bool {
        self.link & INHERITED != 0
    }

    #[inline]
    pub fn set_inherited(&mut self, is_inherited: bool) {
        self.link = self.link() | if is_inherited { INHERITED } else { 0 };
    }
}

impl Drop for Entry {
    #[inline]
    fn drop(&mut self) {
        drop(Value::from_parts(self.key().tag, self.key_bits));
        drop(Value::from_parts(self.value().tag, self.value_bits));
    }
}
