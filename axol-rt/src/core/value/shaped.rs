//! The keyed items of a box that has a shape.

use std::ptr;

use super::container::OWNS_FIELDS;
use super::shape::{DICTIONARY, EMPTY, Home};
use super::slot::vacate;
use super::{Boxed, Shape, Value};
use crate::core::heap::{self, Space};

/// The size of a block of its own for this many fields, which tells their capacity too.
pub(super) fn fields_size(count: usize) -> usize {
    count.next_power_of_two().max(4) * size_of::<Value>()
}

impl Boxed<'_> {
    /// Its shape, unless it is a dictionary.
    #[inline]
    pub fn shape(self) -> Option<&'static Shape> {
        let shape = self.object().shape.get();
        (!ptr::eq(shape, &DICTIONARY)).then_some(shape)
    }

    /// Whether it has had no keys, which is quicker to tell than whether it has none now.
    #[inline]
    pub fn is_list(self) -> bool {
        ptr::eq(self.object().shape.get(), &EMPTY)
    }

    /// Whether it has a shape with any keys.
    #[inline]
    pub fn is_record(self) -> bool {
        !self.object().shape.get().keys().is_empty()
    }

    /// The value of a key, by its index in the shape.
    #[inline]
    pub fn field_at(self, index: usize) -> Option<Value> {
        let shape = self.object().shape.get();
        Some(match shape.home_of(index)? {
            Home::Slot(slot) => self.in_slot(slot),
            Home::Method(index) => shape.methods()[index].view().own(),
        })
    }

    /// Gives the value that the box stored at this index, or else gives `value` back as the error.
    #[inline]
    pub fn replace_field_at(self, index: usize, value: Value) -> Result<Value, Value> {
        let slot = self.object().shape.get().slot_of(index);
        match slot.and_then(|slot| self.slot(slot)) {
            // SAFETY: a slot holds a value.
            Some(place) => Ok(unsafe { place.replace(value) }),
            None => Err(value),
        }
    }

    /// The value in one of its slots, or `null`.
    #[inline]
    pub fn in_slot(self, slot: usize) -> Value {
        // SAFETY: a slot holds a value.
        self.slot(slot)
            .map_or(Value::NULL, |place| unsafe { (*place).clone() })
    }

    /// The same, leaving `null` behind.
    #[inline]
    pub fn take_slot(self, slot: usize) -> Value {
        // SAFETY: as above.
        self.slot(slot)
            .map_or(Value::NULL, |place| unsafe { place.replace(Value::NULL) })
    }

    /// All reads and sets that bypass the caches come through here, which unfolds a parent.
    #[inline]
    fn slot(self, slot: usize) -> Option<*mut Value> {
        let after = self.object().shape.get().stored().checked_sub(slot + 1)?;
        if after == 0 && self.is_folded() {
            self.unfold();
        }
        Some(self.object().fields.get().wrapping_add(slot))
    }

    /// Takes on `grown`, which is its shape and one more key.
    pub(super) fn add_slot(self, grown: &'static Shape, value: Value) {
        let head = self.object();
        assert!(grown.extends(head.shape.get()));
        if self.is_folded() {
            self.unfold();
        }
        let count = head.shape.get().stored();
        let is_owned = head.header.has(OWNS_FIELDS);
        // SAFETY: the `count` fields move to a larger block if theirs has no room for one more.
        unsafe {
            if !is_owned || fields_size(count + 1) > fields_size(count) {
                let fields = heap::allocate(Space::Plain, fields_size(count + 1)).cast::<Value>();
                let old = head.fields.replace(fields);
                fields.copy_from_nonoverlapping(old, count);
                if is_owned {
                    heap::free(Space::Plain, old.cast(), fields_size(count));
                } else {
                    vacate(old, count);
                }
                head.header.set(OWNS_FIELDS, true);
            }
            head.fields.get().add(count).write(value);
        }
        head.shape.set(grown);
    }
}
