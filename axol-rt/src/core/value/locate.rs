//! The inline paths of reading and setting a constant key.

use std::ptr;

use super::{Bits, Field, Shape, Value, View};
use crate::core::Res;
use crate::object::boxes::access;

/// A quick way to find a key in a box: its cache, or else a [`Guess`].
pub trait Locate: Copy {
    /// Where the value is, if that can be told at once. The place holds a value.
    fn locate(self, owner: View) -> Option<*mut Value>;
    fn field(&self) -> &Field;

    #[inline]
    fn read(self, owner: View) -> Option<Value> {
        // SAFETY: a located place holds a value.
        self.locate(owner).map(|place| unsafe { (*place).clone() })
    }
}

/// A key whose value may be a function, and so may be in the shape.
#[derive(Clone, Copy)]
pub struct Method<'a>(pub &'a Field);

impl Locate for Method<'_> {
    #[inline]
    fn locate(self, owner: View) -> Option<*mut Value> {
        self.0.cached(owner)
    }

    #[inline]
    fn field(&self) -> &Field {
        self.0
    }

    #[inline]
    fn read(self, owner: View) -> Option<Value> {
        self.0.cached_method(owner)
    }
}

impl Locate for &Field {
    #[inline]
    fn locate(self, owner: View) -> Option<*mut Value> {
        self.cached(owner)
    }

    #[inline]
    fn field(&self) -> &Field {
        self
    }
}

/// The one shape that the compiler expects at a place, and the slot of the key in it.
#[derive(Clone, Copy)]
pub struct Guess {
    shape: &'static Shape,
    slot: usize,
}

impl Guess {
    pub const fn new(shape: &'static Shape, slot: usize) -> Guess {
        assert!(slot < shape.stored());
        Guess { shape, slot }
    }
}

impl Locate for (Guess, &Field) {
    #[inline]
    fn locate(self, owner: View) -> Option<*mut Value> {
        let object = owner.as_box()?.object();
        ptr::eq(object.shape.get(), self.0.shape)
            .then(|| object.fields.get().wrapping_add(self.0.slot))
    }

    #[inline]
    fn field(&self) -> &Field {
        self.1
    }
}

impl View<'_> {
    /// `x.key`.
    #[inline]
    pub fn field(self, field: impl Locate) -> Res {
        match field.read(self) {
            Some(value) => Ok(value.bound_to(self)),
            None => access::field(self, field.field()),
        }
    }

    /// `x.key`, leaving a function unbound.
    #[inline]
    pub fn method(self, field: impl Locate) -> Res {
        match field.read(self) {
            Some(value) => Ok(value),
            None => access::method(self, field.field()),
        }
    }

    /// [`View::method`] on a value that is not foreign.
    #[inline]
    pub fn box_field(self, field: impl Locate) -> Value {
        match field.read(self) {
            Some(value) => value,
            None => field.field().value_after_miss(self),
        }
    }

    /// The bits of [`View::box_field`], where that is known not to be counted.
    #[inline]
    pub fn field_bits(self, field: impl Locate) -> Bits {
        match field.locate(self) {
            // SAFETY: a located place holds a value.
            Some(place) => Bits::of(unsafe { &*place }),
            None => field.field().bits_after_miss(self),
        }
    }

    /// [`View::set_field`], where the old value is known not to be counted.
    #[inline]
    pub fn overwrite_field(self, field: impl Locate, value: Value) -> Res<()> {
        match field.locate(self) {
            // SAFETY: a located place holds a value. At worst the old value leaks.
            Some(place) => unsafe { place.write(value) },
            None => return field.field().set_after_miss(self, value),
        }
        Ok(())
    }

    /// `x.key=value`.
    #[inline]
    pub fn set_field(self, field: impl Locate, value: Value) -> Res<()> {
        match field.locate(self) {
            Some(place) => {
                // SAFETY: a located place holds a value. The old value is dropped after the write.
                drop(unsafe { place.replace(value) });
                Ok(())
            }
            None => field.field().set_after_miss(self, value),
        }
    }
}
