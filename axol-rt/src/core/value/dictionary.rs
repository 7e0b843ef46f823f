//! The keyed items of a box whose keys are not all constants.
//!
//! A dictionary is one block: a head, then the entries in the order first set. A small one is
//! scanned. A large one ends with an [`Index`] and a bucket for each entry, from which the entries
//! of one hash are chained. That takes one cache miss fewer than a table of positions, and lets
//! neighbouring numbers have neighbouring buckets.
//!
//! Deleting leaves a hole, and a rehash closes the holes once they outnumber the entries, so it
//! takes amortised constant time.

use std::{mem, ptr, slice};

use super::entry::{Entry, HASH_MASK};
use super::{MAX_ITEMS, Tag, Tracer, Value, View};
use crate::core::hash::hash_key;
use crate::core::heap::{self, Space};

/// Up to this capacity, there are no buckets.
const SCANNED: usize = 8;
const LEAST_CAPACITY: usize = 2;

#[repr(C, align(8))]
struct Head {
    /// The entries, holes included.
    used: u32,
    holes: u32,
    version: u32,
    capacity_log: u8,
    key_depth: u8,
}

/// What only a large dictionary has.
struct Index {
    /// A box of the cursors that have walked it lately, or `null`.
    cursors: Value,
    /// All the entries before this one are holes.
    first: usize,
}

/// Owns its block.
#[repr(transparent)]
pub(super) struct Dictionary(*mut Head);

const fn block_size(capacity: usize) -> usize {
    let index = match capacity > SCANNED {
        true => size_of::<Index>() + capacity * size_of::<u32>(),
        false => 0,
    };
    size_of::<Head>() + capacity * size_of::<Entry>() + index
}

fn capacity_for(entries: usize) -> usize {
    entries.next_power_of_two().max(LEAST_CAPACITY)
}

/// The parts of the block.
impl Dictionary {
    /// An empty one with room for this many entries, which the program does not choose.
    pub fn with_room(entries: usize) -> Dictionary {
        let capacity = capacity_for(entries);
        let head = heap::allocate(Space::Plain, block_size(capacity)).cast::<Head>();
        // SAFETY: the block is fresh and large enough.
        unsafe {
            head.write(Head {
                used: 0,
                holes: 0,
                version: 0,
                capacity_log: 0,
                key_depth: 0,
            });
            let mut dictionary = Dictionary(head);
            dictionary.rehash(capacity, Value::NULL);
            dictionary
        }
    }

    #[inline]
    fn head(&self) -> &Head {
        // SAFETY: the block starts with the head.
        unsafe { &*self.0 }
    }

    #[inline]
    fn head_mut(&mut self) -> &mut Head {
        // SAFETY: as in `head`.
        unsafe { &mut *self.0 }
    }

    #[inline]
    fn capacity(&self) -> usize {
        1 << self.head().capacity_log
    }

    #[inline]
    fn entry_place(&self, index: usize) -> *mut Entry {
        self.0.wrapping_add(1).cast::<Entry>().wrapping_add(index)
    }

    #[inline]
    fn index_place(&self) -> Option<*mut Index> {
        (self.capacity() > SCANNED).then(|| self.entry_place(self.capacity()).cast())
    }

    #[inline]
    fn index(&self) -> Option<&Index> {
        // SAFETY: `rehash` wrote it.
        self.index_place().map(|index| unsafe { &*index })
    }

    #[inline]
    fn index_mut(&mut self) -> Option<&mut Index> {
        // SAFETY: as in `index`.
        self.index_place().map(|index| unsafe { &mut *index })
    }

    /// Where the chain of this hash starts, in a large dictionary.
    #[inline]
    fn bucket(&self, hash: u32) -> Option<*mut u32> {
        let buckets = self.index_place()?.wrapping_add(1).cast::<u32>();
        Some(buckets.wrapping_add(hash as usize & (self.capacity() - 1)))
    }

    #[inline]
    pub fn entries(&self) -> &[Entry] {
        // SAFETY: the first `used` entries are written.
        unsafe { slice::from_raw_parts(self.entry_place(0), self.head().used as usize) }
    }

    #[inline]
    fn entries_mut(&mut self) -> &mut [Entry] {
        // SAFETY: as in `entries`.
        unsafe { slice::from_raw_parts_mut(self.entry_place(0), self.head().used as usize) }
    }

    /// The bits of a bucket that hold its link. Those above hold a bit for each hash in the chain,
    /// so that looking for a missing key seldom touches an entry.
    #[inline]
    fn link_mask(&self) -> u32 {
        2 * self.capacity() as u32 - 1
    }

    #[inline]
    fn filter_bit(&self, hash: u32) -> u32 {
        1 << 31 >> (hash >> (HASH_MASK.count_ones() - 3)) & !self.link_mask()
    }

    /// Makes `link` the start of the chain of this hash, and gives the old start.
    #[inline]
    fn swap_start(&mut self, hash: u32, link: u32) -> u32 {
        let Some(bucket) = self.bucket(hash) else {
            return 0;
        };
        // SAFETY: `rehash` wrote every bucket.
        let bucket = unsafe { &mut *bucket };
        let filter = *bucket & !self.link_mask() | self.filter_bit(hash);
        mem::replace(bucket, if link == 0 { 0 } else { filter | link }) & self.link_mask()
    }

    /// Takes on a capacity, and builds the buckets anew from the hashes that the entries keep.
    ///
    /// # Safety
    /// The block has the size for this capacity, which is a power of two and at least `used`.
    unsafe fn rehash(&mut self, capacity: usize, cursors: Value) {
        self.head_mut().capacity_log = capacity.ilog2() as u8;
        let Some(index) = self.index_place() else {
            return;
        };
        let first = self.entries().iter().take_while(|it| it.is_hole()).count();
        // SAFETY: by the contract.
        unsafe {
            index.write(Index { cursors, first });
            index.add(1).cast::<u32>().write_bytes(0, capacity);
        }
        (first..self.entries().len()).for_each(|index| self.chain(index));
    }

    /// Moves to a block of another capacity, and tells whether there was memory for it.
    fn resize(&mut self, capacity: usize) -> bool {
        assert!(capacity.is_power_of_two() && capacity >= self.entries().len());
        let cursors = self.take_cursors();
        let sizes = (block_size(self.capacity()), block_size(capacity));
        // SAFETY: the block has its old size, and the new one has room for all the entries.
        unsafe {
            let moved = heap::try_resize(self.0.cast(), sizes.0, sizes.1);
            self.0 = moved.map_or(self.0, <*mut u8>::cast);
            self.rehash(moved.map_or(self.capacity(), |_| capacity), cursors);
            moved.is_some()
        }
    }

    /// Adds a key that it does not have, or gives both back if there is no memory for them.
    #[inline]
    pub fn add(&mut self, key: Value, value: Value) -> Result<(), (Value, Value)> {
        let used = self.entries().len();
        if used == self.capacity() && (used > 2 * MAX_ITEMS || !self.resize(2 * used)) {
            return Err((key, value));
        }
        let entry = Entry::new(hash_key(key.view()) & HASH_MASK, key, value);
        // SAFETY: the place is below the capacity, and vacant.
        unsafe { self.entry_place(used).write(entry) };
        self.head_mut().used += 1;
        self.chain(used);
        self.note_change();
        Ok(())
    }
}

impl Dictionary {
    #[inline]
    pub fn len(&self) -> usize {
        (self.head().used - self.head().holes) as usize
    }

    /// Changes when the keys do, or which of them are inherited, or a function that an instance
    /// may share.
    #[inline]
    pub fn version(&self) -> u32 {
        self.head().version
    }

    pub fn follow_version(&mut self, last: u32) {
        self.head_mut().version = last.wrapping_add(1);
    }

    #[inline]
    fn note_change(&mut self) {
        self.follow_version(self.version());
    }

    /// How deep its keys have had boxes with box keys inside them.
    pub fn key_depth(&self) -> u8 {
        self.head().key_depth
    }

    #[inline]
    pub fn note_key_depth(&mut self, depth: u8) {
        self.head_mut().key_depth = self.key_depth().max(depth);
    }

    /// The index of the first entry that may not be a hole.
    #[inline]
    pub fn first(&self) -> usize {
        self.index().map_or(0, |index| index.first)
    }

    /// Only a large dictionary has a place for them.
    #[inline]
    pub fn cursors(&self) -> Option<&Value> {
        self.index().map(|index| &index.cursors)
    }

    pub fn replace_cursors(&mut self, cursors: Value) -> Value {
        match self.index_mut() {
            Some(index) => mem::replace(&mut index.cursors, cursors),
            None => cursors,
        }
    }

    fn take_cursors(&mut self) -> Value {
        self.replace_cursors(Value::NULL)
    }

    #[inline]
    fn chain(&mut self, index: usize) {
        let entry = &self.entries()[index];
        if !entry.is_hole() {
            let next = self.swap_start(entry.hash(), index as u32 + 1);
            self.entries_mut()[index].set_link(next);
        }
    }

    #[inline]
    pub fn find(&self, key: View) -> Option<usize> {
        match key.tag {
            Tag::Unset => None,
            Tag::Short | Tag::Int | Tag::Tuple => {
                self.search(|| hash_key(key) & HASH_MASK, |entry| entry.key().is(key))
            }
            _ => self.find_object(key),
        }
    }

    #[inline(never)]
    fn find_object(&self, key: View) -> Option<usize> {
        let hash = hash_key(key) & HASH_MASK;
        self.search(|| hash, |entry| entry.has_key(hash, key))
    }

    #[inline(always)]
    fn search(&self, hash: impl FnOnce() -> u32, is_it: impl Fn(&Entry) -> bool) -> Option<usize> {
        if self.capacity() <= SCANNED {
            return self.entries().iter().position(is_it);
        }
        self.chain_of(hash())
            .find(|&index| is_it(&self.entries()[index]))
    }

    #[inline(always)]
    fn chain_of(&self, hash: u32) -> impl Iterator<Item = usize> {
        // SAFETY: `rehash` wrote every bucket.
        let bucket = self.bucket(hash).map_or(0, |bucket| unsafe { *bucket });
        let bit = self.filter_bit(hash);
        let start = if bucket & bit == bit {
            bucket & self.link_mask()
        } else {
            0
        };
        let index_of = |link: u32| (link as usize).checked_sub(1);
        std::iter::successors(index_of(start), move |&index| {
            index_of(self.entries()[index].link())
        })
    }

    /// Sets the value of an entry, and gives the old one.
    #[inline]
    pub fn replace(&mut self, index: usize, value: Value) -> Value {
        let entry = &mut self.entries_mut()[index];
        let old = entry.replace(value);
        if entry.is_inherited() || old.tag == Tag::Function {
            entry.set_inherited(false);
            self.note_change();
        }
        old
    }

    pub fn mark_inherited(&mut self) {
        self.entries_mut()
            .iter_mut()
            .for_each(|entry| entry.set_inherited(true));
    }

    /// Whether removing an entry now would give the others new indices.
    pub fn is_about_to_close_holes(&self) -> bool {
        self.head().holes as usize + 2 > self.len()
    }

    /// Takes an entry out. The caller drops it once the dictionary is no longer borrowed.
    pub fn remove(&mut self, index: usize) -> Option<Entry> {
        let entry = self.entries().get(index).filter(|entry| !entry.is_hole())?;
        let (hash, next) = (entry.hash(), entry.link());
        let previous = self
            .chain_of(hash)
            .take_while(|&other| other != index)
            .last();
        match previous {
            Some(previous) => self.entries_mut()[previous].set_link(next),
            None => _ = self.swap_start(hash, next),
        }
        let closes_holes = self.is_about_to_close_holes();
        let entry = mem::replace(&mut self.entries_mut()[index], Entry::hole());
        self.head_mut().holes += 1;
        self.note_change();
        if closes_holes {
            self.close_holes();
        } else if index == self.first() {
            let holes = self.entries()[index..]
                .iter()
                .take_while(|it| it.is_hole())
                .count();
            self.index_mut()
                .into_iter()
                .for_each(|it| it.first += holes);
        }
        Some(entry)
    }

    fn close_holes(&mut self) {
        let (entries, mut kept) = (self.entries_mut(), 0);
        for index in 0..entries.len() {
            if !entries[index].is_hole() {
                entries.swap(kept, index);
                kept += 1;
            }
        }
        // The holes that are cut off own nothing.
        (self.head_mut().used, self.head_mut().holes) = (kept as u32, 0);
        self.resize(capacity_for(2 * kept).min(self.capacity()));
    }

    pub fn trace(&self, tracer: &mut Tracer) {
        for entry in self.entries() {
            tracer.visit(&entry.key());
            tracer.visit(&entry.value());
        }
        self.cursors()
            .into_iter()
            .for_each(|cursors| tracer.visit(cursors));
    }
}

impl Drop for Dictionary {
    fn drop(&mut self) {
        drop(self.take_cursors());
        // SAFETY: the entries are written, and the block has the size of its capacity.
        unsafe {
            ptr::drop_in_place(self.entries_mut());
            heap::free(Space::Plain, self.0.cast(), block_size(self.capacity()));
        }
    }
}
