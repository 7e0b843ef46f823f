//! The keyed items of a box that has a shape.

use std::ptr;

use super::object::OWNS_FIELDS;
use super::shape::{DICTIONARY, EMPTY, Home};
use super::{Boxed, Shape, Value};
use crate::heap::{self, Space};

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
        let (shape, fields) = (self.object().shape.get(), self.object().fields.get());
        Some(match shape.home_of(index)? {
            // SAFETY: each slot of the shape holds a value.
            Home::Slot(slot) => unsafe { (*fields.add(slot)).clone() },
            Home::Method(index) => shape.methods()[index].view().own(),
        })
    }

    /// Gives the value that the box stored at this index, or else gives `value` back as the error.
    #[inline]
    pub fn replace_field_at(self, index: usize, value: Value) -> Result<Value, Value> {
        match self.object().shape.get().home_of(index) {
            // SAFETY: each slot of the shape holds a value.
            Some(Home::Slot(slot)) => {
                Ok(unsafe { self.object().fields.get().add(slot).replace(value) })
            }
            _ => Err(value),
        }
    }

    /// Takes on `grown`, which is its shape and one more key.
    pub(super) fn add_slot(self, grown: &'static Shape, value: Value) {
        let head = self.object();
        assert!(grown.extends(head.shape.get()));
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
                }
                head.header.set(OWNS_FIELDS, true);
            }
            head.fields.get().add(count).write(value);
        }
        head.shape.set(grown);
    }
}
