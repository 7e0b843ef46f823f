//! The inline paths of reading and changing a box that is expected to pack its items.

use super::access;
use crate::core::{Res, Scalar, Value, View};
use crate::object::error;

impl View<'_> {
    /// `get`.
    #[inline]
    pub fn get_item<T: Scalar>(self, position: i64) -> Res<T> {
        match self.as_box().and_then(|it| it.scalar_at(position as usize)) {
            Some(item) => Ok(item),
            None => get_after_miss(self, position).map(T::of_view),
        }
    }

    /// The item that a walk has come to.
    #[inline]
    pub fn walked_item<T: Scalar>(self, position: i64) -> T {
        match self.as_box().and_then(|it| it.scalar_at(position as usize)) {
            Some(item) => item,
            None => get_after_miss(self, position).map_or(T::default(), T::of_view),
        }
    }

    /// `set`.
    #[inline]
    pub fn set_item<T: Scalar>(self, position: i64, item: T) -> Res<()> {
        match (self.as_box()).is_some_and(|it| it.replace_scalar(position as usize, item)) {
            true => Ok(()),
            false => set_after_miss(self, position, item.value()),
        }
    }

    /// `add`.
    #[inline]
    pub fn add_item<T: Scalar>(self, item: T) -> Res<()> {
        match self.as_box().is_some_and(|it| it.push_scalar(item)) {
            true => Ok(()),
            false => add_after_miss(self, item.value()),
        }
    }

    /// `del` of the last item, or unset if there is none.
    #[inline]
    pub fn pop_item<T: Scalar>(self) -> View<'static> {
        match self.as_box().and_then(|it| it.pop_scalar::<T>()) {
            Some(item) => item.value().into_plain(),
            None => pop_after_miss(self),
        }
    }

    /// `len` of a box that is known to have no keys.
    #[inline]
    pub fn item_count(self) -> i64 {
        self.as_box().map_or(0, |it| it.pos_len()) as i64
    }
}

#[cold]
#[inline(never)]
fn get_after_miss(owner: View, position: i64) -> Res<View<'static>> {
    let key = View::int(position);
    let found = access::lookup(owner, key)?.map(Value::into_plain);
    found.ok_or_else(|| error::key_error(key))
}

#[cold]
#[inline(never)]
fn set_after_miss(owner: View, position: i64, item: Value) -> Res<()> {
    access::set(owner, View::int(position), item)
}

#[cold]
#[inline(never)]
fn add_after_miss(owner: View, item: Value) -> Res<()> {
    match owner.as_box() {
        Some(boxed) => boxed.push(item),
        None => Err(error::cannot("add", &[owner, item.view()])),
    }
}

#[cold]
#[inline(never)]
fn pop_after_miss(owner: View) -> View<'static> {
    let last = owner.as_box().and_then(|it| it.pop());
    last.map_or(View::UNSET, Value::into_plain)
}
