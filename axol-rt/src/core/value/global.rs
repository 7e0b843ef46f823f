//! The variables of a file that its functions use. Generated code keeps each in a thread-local.

use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::thread::LocalKey;

use super::{Value, ValueCell, View};
use crate::core::anchor::Anchor;
use crate::core::local::Lasting;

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

/// A variable that holds nothing counted.
pub struct Plain<T> {
    value: Cell<T>,
    _anchor: Anchor,
}

impl<T> Plain<T> {
    pub const fn new(first: T) -> Self {
        Plain {
            value: Cell::new(first),
            _anchor: Anchor::new(),
        }
    }
}

impl<T: Copy + 'static> Variable for Plain<T> {
    type Read = T;
    type Written = T;

    #[inline]
    fn read(&self) -> T {
        self.value.get()
    }

    #[inline]
    fn write(&self, value: T) {
        self.value.set(value);
    }
}

/// A variable that holds any value.
pub struct Global {
    slot: ManuallyDrop<ValueCell>,
    _anchor: Anchor,
}

impl Global {
    pub const fn new() -> Global {
        Global {
            slot: ManuallyDrop::new(ValueCell::new(Value::UNSET)),
            _anchor: Anchor::new(),
        }
    }

    #[inline]
    pub fn get(&self) -> Value {
        self.slot.get()
    }

    #[inline]
    pub fn set(&self, value: Value) {
        self.slot.set(value);
    }

    /// Takes the value, leaving it unset.
    #[inline]
    pub(crate) fn take(&self) -> Value {
        self.slot.replace(Value::UNSET)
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
pub struct Fixed(Plain<View<'static>>);

impl Fixed {
    pub const fn new() -> Fixed {
        Fixed(Plain::new(View::UNSET))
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
        self.0.read()
    }

    #[inline]
    fn write(&self, value: Value) {
        self.0.write(value.into_plain());
    }
}
