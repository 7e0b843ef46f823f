//! Reaching into a box that another box holds, without counting a reference to it.
//!
//! No view of the inner box is handed out, since a store could free it. Each method finds it, and is done
//! with it before any other code runs.

use std::ptr;

use super::packed::give_up;
use super::{Bits, Boxed, Scalar, Slot, Value, View};

/// A value that has not been read yet: the `row` of `grid|get(y)|get(x)`.
#[derive(Clone, Copy)]
pub enum Inner<'a> {
    Item(View<'a>, i64),
    Field(&'a Slot),
}

#[inline]
fn missed() -> View<'static> {
    give_up();
    View::UNSET
}

impl View<'_> {
    /// An item that is known not to be counted, or unset if it is not found at once.
    #[doc(hidden)]
    #[inline]
    pub fn probe(self, position: i64) -> View<'static> {
        let found = self.as_box().and_then(|it| it.plain_at(position as usize));
        found.map_or_else(missed, Bits::view)
    }

    /// The same, of a box that is expected to pack `T`s.
    #[doc(hidden)]
    #[inline]
    pub fn probe_item<T: Scalar>(self, position: i64) -> View<'static> {
        let found = self
            .as_box()
            .and_then(|it| it.scalar_at::<T>(position as usize));
        found.map_or_else(missed, |item| item.value().into_plain())
    }
}

impl Inner<'_> {
    /// `None` unless it is a box that can be found at once. `look` must free nothing.
    #[inline]
    fn look<T>(self, look: impl FnOnce(Boxed) -> Option<T>) -> Option<T> {
        let place: *const Value = match self {
            Self::Item(owner, position) => owner.as_box()?.place(position as usize)?,
            Self::Field(slot) => ptr::from_ref(slot).cast(),
        };
        // SAFETY: the place holds a value, which it keeps alive, since no caller stores a counted one.
        look(unsafe { &*place }.view().as_box()?)
    }

    #[inline]
    pub fn probe(self, position: i64) -> View<'static> {
        let found = self.look(|it| it.plain_at(position as usize));
        found.map_or_else(missed, Bits::view)
    }

    #[inline]
    pub fn probe_item<T: Scalar>(self, position: i64) -> View<'static> {
        let found = self.scalar_at::<T>(position as usize);
        found.map_or_else(missed, |item| item.value().into_plain())
    }

    #[inline]
    pub(crate) fn scalar_at<T: Scalar>(self, index: usize) -> Option<T> {
        self.look(|boxed| boxed.scalar_at(index))
    }

    #[inline]
    pub(crate) fn replace_scalar<T: Scalar>(self, index: usize, item: T) -> bool {
        self.look(|boxed| boxed.replace_scalar(index, item).then_some(()))
            .is_some()
    }

    #[inline]
    pub(crate) fn value_at(self, index: usize) -> Option<Value> {
        self.look(|boxed| boxed.value_at(index))
    }

    #[inline]
    pub(crate) fn bits_at(self, index: usize) -> Option<Bits> {
        self.look(|boxed| boxed.bits_at(index))
    }

    #[inline]
    pub(crate) fn pos_len(self) -> Option<usize> {
        self.look(|boxed| Some(boxed.pos_len()))
    }

    #[inline]
    pub(crate) fn value_in(self, slot: usize) -> Option<Value> {
        self.look(|boxed| Some(boxed.slots(slot + 1)?[slot].get()))
    }

    #[inline]
    pub(crate) fn bits_in(self, slot: usize) -> Option<Bits> {
        self.look(|boxed| Some(boxed.slots(slot + 1)?[slot].bits()))
    }
}
