//! The arguments of a call, which stay on the caller's stack.

use std::ptr;

use super::never_called;
use crate::error::Res;
use crate::value::{Boxed, Function, Key, Value, View, closure};
use crate::{heap, key};

/// The arguments of a call.
#[derive(Clone, Copy)]
pub struct Args<'a> {
    /// The positional values, then one for each key.
    pub vals: &'a [View<'a>],
    /// These are distinct.
    pub keys: &'a [Key],
    /// Unset if not given.
    pub me: View<'a>,
    pub caller: View<'a>,
}

/// A spread can bring a key that no [`Key`] can hold. Its place in `keys` has a filler, and its
/// place in `vals` has a closure of this function over the real key and value.
static COMPUTED: Function = Function::new("", never_called);
static FILLER: Key = key!("(computed)");

/// Calls with at most this many arguments are spread without allocating.
const ON_STACK: usize = 8;

impl<'a> Args<'a> {
    /// Arguments from the runtime itself, with no `$me` and no caller.
    pub(crate) fn new(vals: &'a [View<'a>], keys: &'a [Key]) -> Args<'a> {
        Args {
            vals,
            keys,
            me: View::UNSET,
            caller: View::NULL,
        }
    }

    #[inline]
    pub(crate) fn positional(&self) -> &'a [View<'a>] {
        &self.vals[..self.vals.len().saturating_sub(self.keys.len())]
    }

    #[inline]
    fn keyed_vals(&self) -> impl Iterator<Item = (Key, View<'a>)> + use<'a> {
        self.keys
            .iter()
            .copied()
            .zip(self.vals[self.positional().len()..].iter().copied())
    }

    /// Each key with its value.
    #[inline]
    pub(crate) fn keyed(&self) -> impl Iterator<Item = (View<'a>, View<'a>)> + use<'a> {
        self.keyed_vals()
            .map(|(key, value)| computed(key, value).unwrap_or((key.view(), value)))
    }

    /// A positional argument, or unset.
    #[inline]
    pub fn at(&self, index: usize) -> View<'a> {
        self.positional().get(index).copied().unwrap_or(View::UNSET)
    }

    /// A keyed argument, or unset.
    #[inline]
    pub fn get(&self, key: Key) -> View<'a> {
        self.keyed()
            .find(|&(given, _)| key.matches(given))
            .map_or(View::UNSET, |(_, value)| value)
    }

    /// The `$` box.
    pub fn to_box(&self) -> Value {
        self.try_to_box()
            .unwrap_or_else(|_| heap::exhausted(size_of_val(self.vals)))
    }

    fn try_to_box(&self) -> Res {
        let arguments = Value::list_of(self.positional().iter().map(|value| value.own()))?;
        for (key, value) in self.keyed_vals() {
            match computed(key, value) {
                Some((key, value)) => arguments.boxed().set(key, value.own())?,
                None => arguments.boxed().set_key(key, value.own())?,
            }
        }
        Ok(arguments)
    }
}

#[inline]
fn computed(key: Key, value: View<'_>) -> Option<(View<'_>, View<'_>)> {
    let is_pair = || {
        value
            .function()
            .is_some_and(|function| ptr::eq(function, &COMPUTED))
    };
    (key.view().is(FILLER.view()) && is_pair()).then(|| (value.captured(0), value.captured(1)))
}

/// Lends the items of a box to `call` as arguments.
pub(super) fn with_box(
    boxed: Boxed,
    me: View,
    caller: View,
    call: impl FnOnce(&Args) -> Res,
) -> Res {
    let len = boxed.len();
    if len <= ON_STACK {
        let mut owned = [Value::NULL; ON_STACK];
        let (mut vals, mut keys) = ([View::NULL; ON_STACK], [FILLER; ON_STACK]);
        lend(
            boxed,
            &mut owned[..len],
            &mut vals,
            &mut keys,
            me,
            caller,
            call,
        )
    } else {
        let mut owned = vec![Value::NULL; len];
        let (mut vals, mut keys) = (vec![View::NULL; len], vec![FILLER; boxed.kv_len()]);
        lend(boxed, &mut owned, &mut vals, &mut keys, me, caller, call)
    }
}

/// `owned` has a place for each item, and keeps them alive even if the callee changes the box.
fn lend<'a>(
    boxed: Boxed,
    owned: &'a mut [Value],
    vals: &mut [View<'a>],
    keys: &mut [Key],
    me: View,
    caller: View,
    call: impl FnOnce(&Args) -> Res,
) -> Res {
    let (positional, keyed) = owned.split_at_mut(boxed.pos_len());
    positional
        .iter_mut()
        .zip(boxed.items())
        .for_each(|(place, item)| *place = item);
    let (mut own_me, mut key_count) = (Value::UNSET, 0);
    let is_shaped = boxed.shape().is_some();
    for (key, value) in boxed.stored_entries().take(keyed.len()) {
        if key!("$me").matches(key.0.view()) {
            own_me = value;
            continue;
        }
        // A dictionary's short keys must not pass as constants, or each would make a shape.
        (keys[key_count], keyed[key_count]) = match Key::of(key.0.view()).filter(|_| is_shaped) {
            Some(key) => (key, value),
            None => (FILLER, closure(&COMPUTED, [key.reveal(), value])),
        };
        key_count += 1;
    }
    let len = positional.len() + key_count;
    vals.iter_mut()
        .zip(&*owned)
        .for_each(|(place, value)| *place = value.view());
    call(&Args {
        vals: &vals[..len],
        keys: &keys[..key_count],
        me: own_me.view().or(me),
        caller,
    })
}
