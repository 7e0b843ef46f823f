//! Constant keys, with their inline caches.

use std::ptr;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicPtr, AtomicU64};

use super::shape::Home;
use super::{Boxed, Key, LINK_KEYS, Shape, Value, View};
use crate::core::Res;

const QUICK: usize = 16;
/// Times 2³², over the alignment of a shape. Multiplying by it spreads neighbouring addresses evenly.
const GOLDEN_RATIO: u32 = 0x9e37_79b9 / 8;
const SLOT_BITS: u32 = 8;
const SLOT_MASK: u64 = (1 << SLOT_BITS) - 1;
/// The index of a key that the shape does not have.
const ABSENT: u64 = SLOT_MASK;
/// Added to the address of a shape that holds the value itself.
const AMONG_METHODS: u64 = 1;

/// A key at one place in a program, and where it was found in the shapes seen there.
///
/// A cache entry is a shape's address above a number. Being one word, it is consistent
/// whichever thread wrote it.
pub struct Field {
    /// The numbers are those of a [`Home`]. Generated code checks inline the one that a shape's address
    /// picks, so a place that sees several shapes has no branch to mispredict.
    quick: [AtomicU64; QUICK],
    /// The numbers are indices of keys.
    recent: [AtomicU64; 4],
    /// The shape that adding this key gave last time.
    grown: AtomicPtr<Shape>,
    key: Key,
}

impl Field {
    pub const fn new(key: Key) -> Field {
        Field {
            quick: [const { AtomicU64::new(0) }; _],
            recent: [const { AtomicU64::new(0) }; _],
            grown: AtomicPtr::new(ptr::null_mut()),
            key,
        }
    }

    #[inline]
    pub(crate) fn key(&self) -> View<'static> {
        self.key.view()
    }

    #[inline]
    fn quick_entry(&self, shape_address: u64) -> &AtomicU64 {
        let mixed = (shape_address as u32).wrapping_mul(GOLDEN_RATIO);
        &self.quick[(mixed >> (u32::BITS - QUICK.ilog2())) as usize]
    }

    /// Where the value is, if `owner` is a box of a shape seen lately.
    #[inline]
    pub(super) fn cached(&self, owner: View) -> Option<*mut Value> {
        let object = owner.as_box()?.object();
        let address = ptr::from_ref(object.shape.get()) as u64;
        let entry = self.quick_entry(address).load(Relaxed);
        let is_hit = entry >> SLOT_BITS == address;
        is_hit.then(|| {
            object
                .fields
                .get()
                .wrapping_add((entry & SLOT_MASK) as usize)
        })
    }

    /// The value, if `owner` is a box of a shape seen lately, which may hold it as a method.
    #[inline]
    pub(super) fn cached_method(&self, owner: View) -> Option<Value> {
        let object = owner.as_box()?.object();
        let shape = object.shape.get();
        let address = ptr::from_ref(shape) as u64;
        let entry = self.quick_entry(address).load(Relaxed);
        let number = (entry & SLOT_MASK) as usize;
        match (entry >> SLOT_BITS).wrapping_sub(address) {
            AMONG_METHODS => Some(shape.methods().get(number)?.view().own()),
            // SAFETY: the entry was made for this shape, each slot of which holds a value.
            0 => Some(unsafe { (*object.fields.get().add(number)).clone() }),
            _ => None,
        }
    }

    #[inline]
    fn index_in(&self, shape: &'static Shape) -> Option<usize> {
        let address = ptr::from_ref(shape) as u64;
        let mut recent = self.recent.iter().map(|entry| entry.load(Relaxed));
        let found = recent.find(|entry| entry >> SLOT_BITS == address);
        let entry = found.unwrap_or_else(|| self.learn(shape));
        let index = (entry & SLOT_MASK) as usize;
        let quick = match shape.home_of(index).filter(|_| index != ABSENT as usize)? {
            Home::Slot(slot) => address << SLOT_BITS | slot as u64,
            Home::Method(method) => (address + AMONG_METHODS) << SLOT_BITS | method as u64,
        };
        // The slot of `$parent` may hold a folded one.
        if !LINK_KEYS[1].matches(self.key()) {
            self.quick_entry(address).store(quick, Relaxed);
        }
        Some(index)
    }

    #[inline(never)]
    fn learn(&self, shape: &'static Shape) -> u64 {
        let index = shape
            .index_of(self.key())
            .map_or(ABSENT, |index| index as u64);
        let entry = (ptr::from_ref(shape) as u64) << SLOT_BITS | index;
        let mut newer = entry;
        for place in &self.recent {
            let older = place.load(Relaxed);
            place.store(newer, Relaxed);
            newer = older;
        }
        entry
    }

    fn grow(&self, shape: &'static Shape) -> Option<&'static Shape> {
        // SAFETY: the pointer is null, or came from a `&'static Shape` below.
        let known = unsafe { self.grown.load(Acquire).as_ref() };
        known.filter(|known| known.extends(shape)).or_else(|| {
            let grown = shape.with(self.key)?;
            self.grown.store(ptr::from_ref(grown).cast_mut(), Release);
            Some(grown)
        })
    }
}

impl Boxed<'_> {
    /// The value under a key that the box lists.
    #[inline]
    pub(crate) fn get_field(self, field: &Field) -> Option<Value> {
        match self.shape() {
            Some(shape) => self.field_at(field.index_in(shape)?),
            None => self.get(field.key()),
        }
    }

    pub(crate) fn set_field(self, field: &Field, value: Value) -> Res<()> {
        if let Some(shape) = self.shape() {
            if let Some(index) = field.index_in(shape) {
                return self.set_field_at(shape, index, value);
            }
            if let Some(grown) = field.grow(shape) {
                self.add_slot(grown, value);
                return Ok(());
            }
        }
        self.set(field.key(), value)
    }
}
