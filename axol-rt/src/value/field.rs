//! Constant keys, with their inline caches.

use std::ptr;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicPtr, AtomicU64};

use super::{Boxed, Key, Shape, Value, View};
use crate::boxes::access;
use crate::error::Res;

const SLOT_BITS: u32 = 8;
const SLOT_MASK: u64 = (1 << SLOT_BITS) - 1;
/// The slot of a key that the shape does not have.
const ABSENT: u64 = SLOT_MASK;

/// A key at one place in a program, and where it was found in the shapes seen there.
///
/// A cache entry is a shape's address above a slot number. Being one word, it is consistent
/// whichever thread wrote it.
pub struct Field {
    /// Never [`ABSENT`]. Generated code checks this one inline.
    last: AtomicU64,
    recent: [AtomicU64; 4],
    /// The shape that adding this key gave last time.
    grown: AtomicPtr<Shape>,
    key: Key,
}

impl Field {
    pub const fn new(key: Key) -> Field {
        Field {
            last: AtomicU64::new(0),
            recent: [const { AtomicU64::new(0) }; _],
            grown: AtomicPtr::new(ptr::null_mut()),
            key,
        }
    }

    #[inline]
    pub(crate) fn key(&self) -> View<'static> {
        self.key.view()
    }

    /// Where the value is, if `owner` is a box of the shape last seen.
    #[inline]
    fn cached(&self, owner: View) -> Option<*mut Value> {
        let object = owner.as_box()?.object();
        let last = self.last.load(Relaxed);
        let is_hit = last >> SLOT_BITS == ptr::from_ref(object.shape.get()) as u64;
        is_hit.then(|| {
            object
                .fields
                .get()
                .wrapping_add((last & SLOT_MASK) as usize)
        })
    }

    #[inline]
    fn slot_in(&self, shape: &'static Shape) -> Option<usize> {
        let address = ptr::from_ref(shape) as u64;
        let mut recent = self.recent.iter().map(|entry| entry.load(Relaxed));
        let found = recent.find(|entry| entry >> SLOT_BITS == address);
        let entry = found.unwrap_or_else(|| self.learn(shape));
        if entry & SLOT_MASK == ABSENT {
            return None;
        }
        self.last.store(entry, Relaxed);
        Some((entry & SLOT_MASK) as usize)
    }

    #[inline(never)]
    fn learn(&self, shape: &'static Shape) -> u64 {
        let slot = shape.slot_of(self.key()).map_or(ABSENT, |slot| slot as u64);
        let entry = (ptr::from_ref(shape) as u64) << SLOT_BITS | slot;
        let mut newer = entry;
        for place in &self.recent {
            let older = place.load(Relaxed);
            place.store(newer, Relaxed);
            newer = older;
        }
        entry
    }

    #[cold]
    #[inline(never)]
    fn bits_after_miss(&self, owner: View) -> u64 {
        access::own_field(owner, self).bits
    }

    #[cold]
    #[inline(never)]
    fn set_after_miss(&self, owner: View, value: Value) -> Res<()> {
        access::set_field(owner, self, value)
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
            Some(shape) => self.slot(field.slot_in(shape)?),
            None => self.get(field.key()),
        }
    }

    pub(crate) fn set_field(self, field: &Field, value: Value) -> Res<()> {
        if let Some(shape) = self.shape() {
            if let Some(slot) = field.slot_in(shape) {
                self.replace_slot(slot, value);
                return Ok(());
            }
            if let Some(grown) = field.grow(shape) {
                self.add_slot(grown, value);
                return Ok(());
            }
        }
        self.set(field.key(), value)
    }
}

impl View<'_> {
    #[inline]
    fn cached_field(self, field: &Field) -> Option<Value> {
        // SAFETY: the box has the cached shape, so the slot holds a value.
        field.cached(self).map(|place| unsafe { (*place).clone() })
    }

    /// `x.key`.
    #[inline]
    pub fn field(self, field: &Field) -> Res {
        match self.cached_field(field) {
            Some(value) => Ok(value.bound_to(self)),
            None => access::field(self, field),
        }
    }

    /// `x.key`, leaving a function unbound.
    #[inline]
    pub fn method(self, field: &Field) -> Res {
        match self.cached_field(field) {
            Some(value) => Ok(value),
            None => access::method(self, field),
        }
    }

    /// [`View::method`] on a value that is not foreign.
    #[inline]
    pub fn box_field(self, field: &Field) -> Value {
        match self.cached_field(field) {
            Some(value) => value,
            None => access::own_field(self, field),
        }
    }

    /// The bits of [`View::box_field`], where that is known not to be counted.
    #[inline]
    pub fn field_bits(self, field: &Field) -> u64 {
        match field.cached(self) {
            // SAFETY: as in `cached_field`.
            Some(place) => unsafe { (*place).bits },
            None => field.bits_after_miss(self),
        }
    }

    /// [`View::set_field`], where the old value is known not to be counted.
    #[inline]
    pub fn overwrite_field(self, field: &Field, value: Value) -> Res<()> {
        match field.cached(self) {
            // SAFETY: as in `cached_field`. At worst the old value leaks.
            Some(place) => unsafe { place.write(value) },
            None => return field.set_after_miss(self, value),
        }
        Ok(())
    }

    /// `x.key=value`.
    #[inline]
    pub fn set_field(self, field: &Field, value: Value) -> Res<()> {
        match field.cached(self) {
            Some(place) => {
                // SAFETY: as in `cached_field`. The old value is dropped after the write.
                drop(unsafe { place.replace(value) });
                Ok(())
            }
            None => access::set_field(self, field, value),
        }
    }
}
