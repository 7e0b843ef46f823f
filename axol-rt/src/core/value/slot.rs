//! Fields at places that the compiler has worked out.
//!
//! A box of a shape that was not derived has its fields right after its head. Those places last as
//! long as the box, and always hold a value: fields that move out leave unset ones behind. So one
//! check makes them safe to reach from then on, whatever happens to the box.

use std::{mem, ptr, slice};

use super::{Bits, Boxed, Shape, Value, ValueCell};

/// The place of one field.
#[repr(transparent)]
pub struct Slot(ValueCell);

impl Slot {
    #[inline]
    pub fn get(&self) -> Value {
        self.0.get()
    }

    #[inline]
    pub fn set(&self, value: Value) {
        self.0.set(value);
    }

    /// Its value, where that is known not to be counted.
    #[inline]
    pub fn bits(&self) -> Bits {
        self.0.bits()
    }

    /// Sets it, where its old value is known not to be counted. At worst that leaks.
    #[inline]
    pub fn overwrite(&self, value: Value) {
        mem::forget(self.0.replace(value));
    }

    #[inline]
    pub fn int(&self) -> i64 {
        self.bits().as_int()
    }

    #[inline]
    pub fn float(&self) -> f64 {
        self.bits().as_float()
    }

    #[inline]
    pub fn set_int(&self, number: i64) {
        self.overwrite(Value::int(number));
    }

    #[inline]
    pub fn set_float(&self, number: f64) {
        self.overwrite(Value::float(number));
    }
}

impl<'a> Boxed<'a> {
    /// Its first fields, if it was made with so many.
    #[inline]
    pub(super) fn slots(self, count: usize) -> Option<&'a [Slot]> {
        let has_them = self.object().shape.get().inline() >= count;
        // SAFETY: there are that many places, as the module's header explains.
        has_them.then(|| unsafe { slice::from_raw_parts(self.inline_start().cast(), count) })
    }
}

impl Value {
    /// Whether this is a box of that very shape.
    #[doc(hidden)]
    #[inline]
    pub fn has_shape(&self, shape: &'static Shape) -> bool {
        (self.view().as_box()).is_some_and(|boxed| ptr::eq(boxed.object().shape.get(), shape))
    }

    /// The first fields of a box that is known to have been made with so many.
    #[inline]
    fn slots(&self, count: usize) -> &[Slot] {
        let slots = self.view().as_box().and_then(|it| it.slots(count));
        slots.unwrap_or_else(|| misjudged())
    }

    #[doc(hidden)]
    #[inline]
    pub fn slot(&self, index: usize) -> &Slot {
        &self.slots(index + 1)[index]
    }

    /// The same, for a run of accesses.
    #[doc(hidden)]
    #[inline]
    pub fn fields<const N: usize>(&self) -> &[Slot; N] {
        self.slots(N).try_into().unwrap_or_else(|_| misjudged())
    }
}

/// Ends a program in which a box is not what the compiler has proved. It needs no landing pad.
#[cold]
#[inline(never)]
pub(super) extern "C" fn misjudged() -> ! {
    panic!("axol-gen took a box to have another layout: please report the program as a bug")
}

/// Marks the places of fields that have been moved out or dropped.
///
/// # Safety
/// There are `count` places at `start`.
pub(super) unsafe fn vacate(start: *mut Value, count: usize) {
    // SAFETY: by the contract.
    (0..count).for_each(|index| unsafe { start.add(index).write(Value::UNSET) });
}
