//! Places that hold one value and can be changed through a shared reference.

use std::cell::{Cell, UnsafeCell};
use std::mem::ManuallyDrop;
use std::thread::LocalKey;

use super::{Tracer, Value, View};

/// A `Cell<Value>` that can also be read.
pub(crate) struct Slot(UnsafeCell<Value>);

impl Slot {
    #[inline]
    pub const fn new(value: Value) -> Slot {
        Slot(UnsafeCell::new(value))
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
    pub(super) fn bits(&self) -> u64 {
        // SAFETY: as in `get`.
        unsafe { (*self.0.get()).bits }
    }
}

impl Default for Slot {
    fn default() -> Slot {
        Slot::new(Value::NULL)
    }
}

/// A variable for a thread-local. It has no destructor, so reaching it takes no check.
pub struct Global(ManuallyDrop<Slot>);

impl Global {
    pub const fn new() -> Global {
        Global(ManuallyDrop::new(Slot::new(Value::UNSET)))
    }

    #[inline]
    pub fn get(&self) -> Value {
        self.0.get()
    }

    #[inline]
    pub fn set(&self, value: Value) {
        self.0.set(value);
    }

    /// Sets a thread-local, with no closure for rustc to instantiate at each use.
    #[inline]
    pub fn assign(global: &'static LocalKey<Global>, value: Value) {
        global.with(|global| global.set(value));
    }

    /// Takes the value, leaving it unset.
    #[inline]
    pub(crate) fn take(&self) -> Value {
        self.0.replace(Value::UNSET)
    }
}

impl Default for Global {
    fn default() -> Global {
        Global::new()
    }
}

/// A variable that never frees what it was given, and so can be read without counting.
pub struct Fixed(Cell<View<'static>>);

impl Fixed {
    pub const fn new() -> Fixed {
        Fixed(Cell::new(View::UNSET))
    }

    #[inline]
    pub fn get(&self) -> View<'static> {
        self.0.get()
    }

    #[inline]
    pub fn set(&self, value: Value) {
        self.0.set(value.into_plain());
    }

    /// As [`Global::assign`].
    #[inline]
    pub fn assign(fixed: &'static LocalKey<Fixed>, value: Value) {
        fixed.with(|fixed| fixed.set(value));
    }
}

impl Default for Fixed {
    fn default() -> Fixed {
        Fixed::new()
    }
}
