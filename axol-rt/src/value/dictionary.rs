//! The keyed items of a box whose keys are not all constants.
//!
//! Entries lie in the order first set, and a hash table holds their positions. A small dictionary
//! has no table and is scanned. Deleting leaves a hole, and holes are closed once they outnumber
//! the entries, so it takes constant time on average.

use std::mem::{self, ManuallyDrop};

use hashbrown::HashTable;

use super::{MAX_ITEMS, Tag, Tracer, Value, View, list};
use crate::boxes::{compare, copy};
use crate::heap;

/// Up to this many entries, there is no table.
const SCANNED: usize = 8;

/// A key as a dictionary holds it. A number is never a key, so a whole number stands for the box
/// `[n]`, and sparse numeric keys take no memory of their own. Any other box is a private copy.
#[derive(Clone)]
pub(crate) struct StoredKey(pub Value);

impl StoredKey {
    /// The key as a program may see it.
    #[inline]
    pub fn reveal(self) -> Value {
        match self.0.tag {
            Tag::Int => list([self.0]),
            Tag::Box => copy::deep_copy(self.0.view()).0,
            _ => self.0,
        }
    }

    /// What to look for, given a key from a program.
    #[inline]
    pub fn probe(key: View<'_>) -> View<'_> {
        let is_single = |key: &super::Boxed| key.pos_len() == 1 && key.kv_len() == 0;
        let single = key
            .as_box()
            .filter(is_single)
            .filter(|key| !key.has_identity());
        single
            .and_then(|key| key.at(0)?.view().as_whole())
            .map_or(key, |number| View::int(number))
    }
}

/// Two values and a hash in three words. A hole has an unset key and value.
pub(super) struct Entry {
    key_bits: u64,
    value_bits: u64,
    hash: u32,
    key_tag: u8,
    value_tag: u8,
    /// In a type: it was copied from the parent type, and has not been set since.
    pub is_inherited: bool,
}

impl Entry {
    #[inline]
    fn new(hash: u32, key: Value, value: Value) -> Entry {
        let (key, value) = (ManuallyDrop::new(key), ManuallyDrop::new(value));
        Entry {
            key_bits: key.bits,
            value_bits: value.bits,
            hash,
            key_tag: key.tag as u8,
            value_tag: value.tag as u8,
            is_inherited: false,
        }
    }

    #[inline]
    pub fn key(&self) -> View<'_> {
        // SAFETY: the byte came from a tag.
        View::from_parts(unsafe { Tag::from_byte(self.key_tag) }, self.key_bits)
    }

    #[inline]
    pub fn value(&self) -> View<'_> {
        // SAFETY: the byte came from a tag.
        View::from_parts(unsafe { Tag::from_byte(self.value_tag) }, self.value_bits)
    }

    #[inline]
    pub fn replace(&mut self, value: Value) -> Value {
        let old = Value::from_parts(self.value().tag, self.value_bits);
        let value = ManuallyDrop::new(value);
        (self.value_tag, self.value_bits) = (value.tag as u8, value.bits);
        old
    }

    #[inline]
    fn has_key(&self, hash: u32, key: View) -> bool {
        self.hash == hash && (self.key().is(key) || compare::same_key(self.key(), key))
    }
}

impl Drop for Entry {
    #[inline]
    fn drop(&mut self) {
        drop(Value::from_parts(self.key().tag, self.key_bits));
        self.replace(Value::UNSET);
    }
}

#[derive(Default)]
pub(super) struct Dictionary {
    pub entries: Vec<Entry>,
    /// Empty while there are at most [`SCANNED`] entries, holes included.
    table: HashTable<u32>,
    holes: u32,
    /// Changes when the keys do, or which of them are inherited.
    pub version: u32,
    /// How deep its keys have had boxes with box keys inside them.
    pub key_depth: u8,
}

/// The table takes its control bits from the top of a word and its index from the bottom.
#[inline]
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Dictionary {
    #[inline]
    pub fn len(&self) -> usize {
        self.entries.len() - self.holes as usize
    }

    #[inline]
    pub fn find(&self, hash: u32, key: View) -> Option<usize> {
        if self.entries.len() <= SCANNED {
            return self
                .entries
                .iter()
                .position(|entry| entry.has_key(hash, key));
        }
        let found = self.table.find(widen(hash), |&at| {
            self.entries[at as usize].has_key(hash, key)
        });
        found.map(|&at| at as usize)
    }

    /// Makes room for more entries, and tells whether there is memory for them.
    pub fn reserve(&mut self, additional: usize) -> bool {
        let Dictionary { entries, table, .. } = self;
        let (capacity, needed) = (entries.capacity(), entries.len() + additional);
        if needed > 2 * MAX_ITEMS || entries.try_reserve(additional).is_err() {
            return false;
        }
        heap::charge((entries.capacity() - capacity) * size_of::<Entry>());
        let unindexed = needed - self.holes as usize - table.len();
        needed <= SCANNED
            || table
                .try_reserve(unindexed, |&at| widen(entries[at as usize].hash))
                .is_ok()
    }

    /// Adds a key that it does not have, after `reserve`.
    pub fn add(&mut self, hash: u32, key: Value, value: Value) {
        self.version = self.version.wrapping_add(1);
        self.entries.push(Entry::new(hash, key, value));
        match self.entries.len() {
            ..=SCANNED => {}
            len if len == SCANNED + 1 => self.index_from(0),
            len => self.index_from(len - 1),
        }
    }

    fn index_from(&mut self, start: usize) {
        let Dictionary { entries, table, .. } = self;
        for (at, entry) in entries.iter().enumerate().skip(start) {
            if !entry.key().is_unset() {
                let rehash = |&at: &u32| widen(entries[at as usize].hash);
                table.insert_unique(widen(entry.hash), at as u32, rehash);
            }
        }
    }

    /// Takes an entry out. The caller drops it once the dictionary is no longer borrowed.
    pub fn remove(&mut self, index: usize) -> Entry {
        self.version = self.version.wrapping_add(1);
        let entry = mem::replace(
            &mut self.entries[index],
            Entry::new(0, Value::UNSET, Value::UNSET),
        );
        if let Ok(found) = self
            .table
            .find_entry(widen(entry.hash), |&at| at as usize == index)
        {
            found.remove();
        }
        self.holes += 1;
        if self.holes as usize > self.len() {
            self.close_holes();
        }
        entry
    }

    fn close_holes(&mut self) {
        self.entries.retain(|entry| !entry.key().is_unset());
        self.holes = 0;
        // Clearing the old table would take time in proportion to the most that it ever held.
        self.table = HashTable::new();
        if self.entries.len() > SCANNED {
            self.table = HashTable::with_capacity(self.entries.len() * 2);
            self.index_from(0);
        }
    }

    pub fn trace(&self, tracer: &mut Tracer) {
        for entry in &self.entries {
            tracer.visit(&entry.key());
            tracer.visit(&entry.value());
        }
    }
}

impl Drop for Dictionary {
    fn drop(&mut self) {
        heap::refund(self.entries.capacity() * size_of::<Entry>());
    }
}
