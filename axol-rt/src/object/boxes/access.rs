//! Reading and setting by key, on a value of any kind: what lies behind the inline fast paths.

use super::scope;
use crate::core::{Bits, Boxed, Field, Res, Role, Value, ValueKind, View};
use crate::key;
use crate::object::{error, types};

/// A number as an index among `len` positions, counting a negative one from the end.
#[inline]
pub(crate) fn index_in(len: usize, position: View) -> Option<usize> {
    let position = position.as_whole()?;
    let index = if position < 0 {
        position + len as i64
    } else {
        position
    };
    usize::try_from(index).ok().filter(|&index| index < len)
}

/// The item that a box lists under a position or a key.
#[inline]
pub(crate) fn listed(boxed: Boxed, key: View) -> Option<Value> {
    if key.is_number() {
        boxed.at(index_in(boxed.pos_len(), key)?)
    } else {
        boxed.get(key)
    }
}

/// What a scope or an instance answers without listing it.
pub(crate) fn unlisted(boxed: Boxed, key: View) -> Option<Value> {
    match boxed.role() {
        Role::Scope => scope::answer(boxed, key),
        Role::Instance if key!("$typeKey").matches(key) => {
            types::type_of(boxed.view()).view().as_box()?.get(key)
        }
        _ => None,
    }
}

/// `get`, with `None` for a missing key. It binds a function that it reads by key.
pub(crate) fn lookup(owner: View, key: View) -> Res<Option<Value>> {
    if let Some(boxed) = owner.as_box() {
        let found = listed(boxed, key).or_else(|| unlisted(boxed, key));
        return Ok(if key.is_number() {
            found
        } else {
            found.map(|value| value.bound_to(owner))
        });
    }
    if owner.is_str() && key.is_number() {
        return Ok(index_in(owner.char_count(), key).and_then(|index| owner.char_at(index)));
    }
    let key = key.unpacked();
    match owner.as_foreign() {
        Some(foreign) => foreign.get(owner, key.view()),
        None => Err(error::cannot("get", &[owner, key.view()])),
    }
}

/// `set`.
pub(crate) fn set(owner: View, key: View, value: Value) -> Res<()> {
    match owner.kind() {
        ValueKind::Box(boxed) if key.is_number() => set_position(boxed, key, value),
        ValueKind::Box(boxed) => boxed.set(key, value),
        ValueKind::Foreign(foreign) => foreign.set(owner, key.unpacked().view(), value),
        _ => Err(error::cannot(
            "set",
            &[owner, key.unpacked().view(), value.view()],
        )),
    }
}

fn set_position(boxed: Boxed, position: View, value: Value) -> Res<()> {
    let len = boxed.pos_len();
    match index_in(len, position) {
        Some(index) => {
            let _old = boxed.replace_at(index, value);
            Ok(())
        }
        None if position.as_whole() == Some(len as i64) => boxed.push(value),
        None => Err(error::no_such_position(position, len)),
    }
}

#[inline(always)]
fn listed_field(owner: View, field: &Field) -> Option<Value> {
    owner.as_box()?.get_field(field)
}

/// `x.key` on a value that is not foreign, unbound.
#[inline(never)]
pub(crate) fn own_field(owner: View, field: &Field) -> Value {
    listed_field(owner, field).unwrap_or_else(|| missing_field(owner, field.key()))
}

#[inline(never)]
fn missing_field(owner: View, key: View) -> Value {
    if key!("$type").matches(key) {
        return types::type_of(owner);
    }
    match owner.kind() {
        ValueKind::Box(boxed) => unlisted(boxed, key).unwrap_or_default(),
        ValueKind::Null | ValueKind::Bool(_) if key!("$str").matches(key) => {
            types::CONSTANT_STR.view().own()
        }
        _ => Value::NULL,
    }
}

#[inline(never)]
pub(crate) fn method(owner: View, field: &Field) -> Res {
    match owner.as_foreign() {
        Some(foreign) => foreign.field(field.key()),
        None => Ok(listed_field(owner, field).unwrap_or_else(|| missing_field(owner, field.key()))),
    }
}

#[inline(never)]
pub(crate) fn field(owner: View, field: &Field) -> Res {
    match owner.as_foreign() {
        Some(foreign) => Ok(foreign.field(field.key())?.bound_to(owner)),
        None => Ok(own_field(owner, field).bound_to(owner)),
    }
}

#[inline(never)]
pub(crate) fn set_field(owner: View, field: &Field, value: Value) -> Res<()> {
    match owner.kind() {
        ValueKind::Box(boxed) => boxed.set_field(field, value),
        ValueKind::Foreign(foreign) => foreign.set_field(owner, field.key(), value),
        _ => Err(error::cannot("set", &[owner, field.key(), value.view()])),
    }
}

impl View<'_> {
    /// `x.0`, which is `null` where there is no such position.
    #[inline]
    pub fn position(self, position: i64) -> Res {
        match self.as_box() {
            Some(boxed) if position >= 0 => Ok(boxed.at(position as usize).unwrap_or_default()),
            _ => self.other_position(position),
        }
    }

    /// The same on a box or `null`, where the item is known not to be counted.
    #[inline]
    pub fn position_bits(self, position: usize) -> Bits {
        let item = self.as_box().and_then(|boxed| boxed.bits_at(position));
        item.unwrap_or_else(|| Bits::of(&Value::NULL))
    }

    #[inline(never)]
    fn other_position(self, position: i64) -> Res {
        let position = View::int(position);
        match self.kind() {
            ValueKind::Box(_) | ValueKind::Str(_) => {
                Ok(lookup(self, position)?.unwrap_or_default())
            }
            ValueKind::Foreign(foreign) => foreign.field(position),
            _ => Ok(Value::NULL),
        }
    }
}
