//! The variables of a file that its functions use. Generated code keeps each in a thread-local.

use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::thread::LocalKey;

use super::{Slot, Value, View};
use crate::local::Lasting;

/// What can be in such a thread-local. None has a destructor, so reaching it takes no check.
pub trait Variable: 'static {
    type Read;
    type Written;

    fn read(&self) -> Self::Read;
    fn write(&self, value: Self::Written);
}

#[inline]
pub fn get<V: Variable>(global: &'static LocalKey<V>) -> V::Read {
    global.reach(V::read)
}

#[inline]
pub fn set<V: Variable>(global: &'static LocalKey<V>, value: V::Written) {
    global.reach(|variable| variable.write(value));
}

impl<T: Copy + 'static> Variable for Cell<T> {
    type Read = T;
    type Written = T;

    #[inline]
    fn read(&self) -> T {
        self.get()
    }

    #[inline]
    fn write(&self, value: T) {
        self.set(value);
    }
}

/// A variable that holds any value.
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

impl Variable for Global {
    type Read = Value;
    type Written = Value;

    #[inline]
    fn read(&self) -> Value {
        self.get()
    }

    #[inline]
    fn write(&self, value: Value) {
        self.set(value);
    }
}

/// A variable that never frees what it was given, and so can be read without counting.
pub struct Fixed(Cell<View<'static>>);

impl Fixed {
    pub const fn new() -> Fixed {
        Fixed(Cell::new(View::UNSET))
    }
}

impl Default for Fixed {
    fn default() -> Fixed {
        Fixed::new()
    }
}

impl Variable for Fixed {
    type Read = View<'static>;
    type Written = Value;

    #[inline]
    fn read(&self) -> View<'static> {
        self.0.get()
    }

    #[inline]
    fn write(&self, value: Value) {
        self.0.set(value.into_plain());
    }
}
