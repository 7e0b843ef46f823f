//! The arguments of a call, which stay on the caller's stack.

use std::ptr;

use crate::core::hooks::{Above, Errors};
use crate::core::{Boxed, Function, Key, Res, Shape, Value, View, closure, heap};
use crate::key;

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
static COMPUTED: Function = Function::new("", |this, _| Err(Above::not_callable(this)));
static FILLER: Key = key!("(computed)");

static ME: Key = key!("$me");

/// Calls with at most this many arguments are spread without allocating.
const ON_STACK: usize = 8;
const FEW: usize = 4;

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

    /// Each key with its value, leaving computed ones as they travel.
    #[inline]
    pub(crate) fn keyed_vals(&self) -> impl Iterator<Item = (Key, View<'a>)> + use<'a> {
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
        let constant = self.keyed_vals().find(|&(given, _)| key.equals(given));
        constant.map_or_else(|| self.get_computed(key), |(_, value)| value)
    }

    #[inline(never)]
    fn get_computed(&self, key: Key) -> View<'a> {
        self.keyed()
            .find(|&(given, _)| key.matches(given))
            .map_or(View::UNSET, |(_, value)| value)
    }

    /// A box of the positional arguments from this one on.
    pub fn rest(&self, skipped: usize) -> Value {
        let rest = self.positional().get(skipped..).unwrap_or_default();
        Args::new(rest, &[]).to_box()
    }

    /// The `$` box.
    pub fn to_box(&self) -> Value {
        if let Some(shape) = self.shape() {
            return Value::shaped(self.positional().len(), shape, |index| {
                self.vals[index].own()
            });
        }
        self.try_to_box()
            .unwrap_or_else(|_| heap::exhausted(size_of_val(self.vals)))
    }

    /// The shape of the `$` box, if that can be made in one step.
    fn shape(&self) -> Option<&'static Shape> {
        let fits = Value::fits_inline(self.vals.len()) && self.keys.len() <= self.vals.len();
        let mut constants = self
            .keys
            .iter()
            .map(|&key| Some(key).filter(|key| !key.equals(FILLER)));
        constants.try_fold(fits.then(Shape::empty)?, |shape, key| shape.with(key?))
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

/// Lends the items of a box to `call` as arguments. They stay alive even if the callee changes it.
pub(crate) fn with_box(
    boxed: Boxed,
    me: View,
    caller: View,
    call: impl FnOnce(&Args) -> Res,
) -> Res {
    let (positional, len) = (boxed.pos_len(), boxed.len());
    if boxed.is_list() && len <= FEW {
        let owned: [Value; FEW] = std::array::from_fn(|index| boxed.at(index).unwrap_or_default());
        let vals = &owned.each_ref().map(Value::view)[..len];
        return call(&Args {
            vals,
            keys: &[],
            me,
            caller,
        });
    }
    let keys = boxed.shape().map(Shape::keys).filter(|_| len <= ON_STACK);
    // A `$me` is usually written last, and there it is simply cut off.
    let keys = keys.map(|keys| match keys {
        [others @ .., last] if last.equals(ME) => others,
        _ => keys,
    });
    let Some(keys) = keys.filter(|keys| !keys.iter().any(|key| key.equals(ME))) else {
        return with_any_box(boxed, me, caller, call);
    };
    let mut owned = [Value::UNSET; ON_STACK + 1];
    let mut vals = [View::UNSET; ON_STACK + 1];
    for (index, (place, view)) in owned.iter_mut().zip(&mut vals).take(len).enumerate() {
        *place = boxed
            .at(index)
            .or_else(|| boxed.field_at(index - positional))
            .unwrap_or_default();
        *view = place.view();
    }
    let (vals, own_me) = vals.split_at(positional + keys.len());
    call(&Args {
        vals,
        keys,
        me: own_me[0].or(me),
        caller,
    })
}

#[inline(never)]
fn with_any_box(boxed: Boxed, me: View, caller: View, call: impl FnOnce(&Args) -> Res) -> Res {
    let mut owned: Vec<Value> = boxed.items().collect();
    let (mut keys, mut own_me) = (Vec::new(), Value::UNSET);
    let is_shaped = boxed.shape().is_some();
    for (key, value) in boxed.stored_entries() {
        if ME.matches(key.0.view()) {
            own_me = value;
            continue;
        }
        // A dictionary's short keys must not pass as constants, or each would make a shape.
        let (key, value) = match Key::of(key.0.view()).filter(|_| is_shaped) {
            Some(key) => (key, value),
            None => (FILLER, closure(&COMPUTED, [key.reveal(), value])),
        };
        keys.push(key);
        owned.push(value);
    }
    let vals: Vec<View> = owned.iter().map(Value::view).collect();
    call(&Args {
        vals: &vals,
        keys: &keys,
        me: own_me.view().or(me),
        caller,
    })
}
