//! Finding a constant key without a search.

use super::{Bits, Field, Value, View};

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

    #[inline]
    fn read_bits(self, owner: View) -> Option<Bits> {
        // SAFETY: as above.
        self.locate(owner).map(|place| Bits::of(unsafe { &*place }))
    }

    /// Gives the old value, or else gives `value` back as the error.
    #[inline]
    fn replace(self, owner: View, value: Value) -> Result<Value, Value> {
        match self.locate(owner) {
            // SAFETY: as above.
            Some(place) => Ok(unsafe { place.replace(value) }),
            None => Err(value),
        }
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

/// The slot that a key has in the boxes that the compiler expects at a place, which may have got more keys.
#[derive(Clone, Copy)]
pub struct Guess<'a>(pub usize, pub &'a Field);

impl Locate for Guess<'_> {
    #[inline]
    fn locate(self, owner: View) -> Option<*mut Value> {
        let object = owner.as_box()?.object();
        (self.0 < object.shape.get().stored()).then(|| object.fields.get().wrapping_add(self.0))
    }

    #[inline]
    fn field(&self) -> &Field {
        self.1
    }
}
