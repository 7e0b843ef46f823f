//! Two accesses in a row, as one. Each gives what the two would give apart, and fails as they would.

use super::boxes::{get_bits_at, get_other_at};
use crate::core::{Bits, Inner, Res, Scalar, Value};

impl Inner<'_> {
    #[inline]
    fn read(self) -> Res {
        match self {
            Self::Item(owner, position) => get_other_at(owner, position),
            Self::Field(slot) => Ok(slot.get()),
        }
    }

    /// What the quick way has found, or else what `general` makes of the value.
    #[inline]
    fn or_else<T>(self, found: Option<T>, general: impl FnOnce(Value) -> Res<T>) -> Res<T> {
        #[cold]
        #[inline(never)]
        fn after_miss<T>(inner: Res, general: impl FnOnce(Value) -> Res<T>) -> Res<T> {
            general(inner?)
        }
        match found {
            Some(found) => Ok(found),
            None => after_miss(self.read(), general),
        }
    }

    #[inline]
    pub fn get(self, position: i64) -> Res {
        let found = self.value_at(position as usize);
        self.or_else(found, move |it| get_other_at(it.view(), position))
    }

    #[inline]
    pub fn get_bits(self, position: i64) -> Res<Bits> {
        let found = self.bits_at(position as usize);
        self.or_else(found, move |it| get_bits_at(it.view(), position))
    }

    #[inline]
    pub fn get_item<T: Scalar>(self, position: i64) -> Res<T> {
        let found = self.scalar_at(position as usize);
        self.or_else(found, move |it| it.view().get_item(position))
    }

    #[inline]
    pub fn set_item<T: Scalar>(self, position: i64, item: T) -> Res<()> {
        let done = self.replace_scalar(position as usize, item).then_some(());
        self.or_else(done, move |it| it.view().set_item(position, item))
    }

    #[inline]
    pub fn item_count(self) -> Res<i64> {
        let found = self.pos_len().map(|len| len as i64);
        self.or_else(found, |it| Ok(it.view().item_count()))
    }

    #[inline]
    pub fn slot(self, index: usize) -> Res {
        self.or_else(self.value_in(index), move |it| Ok(it.slot(index).get()))
    }

    #[inline]
    pub fn slot_bits(self, index: usize) -> Res<Bits> {
        self.or_else(self.bits_in(index), move |it| Ok(it.slot(index).bits()))
    }
}
