//! A place that holds one value and can be changed through a shared reference.

use std::cell::UnsafeCell;

use super::{Bits, Tracer, Value};

/// A `Cell<Value>` that can also be read.
#[repr(transparent)]
pub(crate) struct ValueCell(UnsafeCell<Value>);

impl ValueCell {
    #[inline]
    pub const fn new(value: Value) -> ValueCell {
        ValueCell(UnsafeCell::new(value))
    }

    #[inline]
    pub fn get(&self) -> Value {
        // SAFETY: no reference to the contents outlives a method, and cloning runs no other code.
        unsafe { (*self.0.get()).clone() }
    }

    #[inline]
    pub fn replace(&self, value: Value) -> Value {
        // SAFETY: as in `get`. The old value is dropped by the caller, after the write.
        unsafe { self.0.get().replace(value) }
    }

    #[inline]
    pub fn set(&self, value: Value) {
        self.replace(value);
    }

    /// Takes the value, leaving `null`.
    #[inline]
    pub fn take(&self) -> Value {
        self.replace(Value::NULL)
    }

    pub fn trace(&self, tracer: &mut Tracer) {
        // SAFETY: as in `get`; visiting only touches the header of the object.
        tracer.visit(unsafe { &*self.0.get() });
    }

    #[inline]
    pub(super) fn bits(&self) -> Bits {
        // SAFETY: as in `get`.
        Bits::of(unsafe { &*self.0.get() })
    }
}

impl Default for ValueCell {
    fn default() -> ValueCell {
        ValueCell::new(Value::NULL)
    }
}
