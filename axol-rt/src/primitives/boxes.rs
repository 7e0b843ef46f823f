//! Boxes, an item or the whole at a time.

use crate::core::copy::{merge, merge_keyed};
use crate::core::{Bits, Boxed, Res, Role, Value, ValueKind, View, equality, list};
use crate::object::boxes::access::{self, index_in};
use crate::object::boxes::{foreign, scope};
use crate::object::error;

/// The first of `arguments` as a box, or else `cannot name(arguments)`.
#[inline]
pub(super) fn box_for<'a>(name: &str, arguments: &[View<'a>]) -> Res<Boxed<'a>> {
    arguments[0]
        .as_box()
        .ok_or_else(|| error::cannot(name, arguments))
}

#[inline]
pub fn len(value: View) -> Res<i64> {
    if value.is_box() {
        Ok(box_len(value))
    } else {
        other_len(value)
    }
}

#[inline(never)]
fn other_len(value: View) -> Res<i64> {
    match value.as_foreign() {
        Some(foreign) => foreign.len(value),
        None if value.is_str() => Ok(value.char_count() as i64),
        None => Err(error::cannot("len", &[value])),
    }
}

#[inline]
pub fn text_len(text: View) -> i64 {
    text.char_count() as i64
}

#[inline]
pub fn box_len(value: View) -> i64 {
    value.as_box().map_or(0, Boxed::len) as i64
}

/// The item at a position counted from the front, which is the common case. A negative position
/// is too large as an index.
#[inline]
fn quick_item(owner: View, position: i64) -> Option<Value> {
    owner.as_box()?.value_at(position as usize)
}

#[inline]
pub fn get(owner: View, key: View) -> Res {
    if key.is_int() {
        get_at(owner, key.as_int())
    } else {
        get_other(owner, key)
    }
}

#[inline]
pub fn get_at(owner: View, position: i64) -> Res {
    match quick_item(owner, position) {
        Some(item) => Ok(item),
        None => get_other_at(owner, position),
    }
}

#[inline]
pub fn get_bits_at(owner: View, position: i64) -> Res<Bits> {
    match owner
        .as_box()
        .and_then(|boxed| boxed.bits_at(position as usize))
    {
        Some(bits) => Ok(bits),
        None => get_other_bits_at(owner, position),
    }
}

#[cold]
#[inline(never)]
fn get_other_bits_at(owner: View, position: i64) -> Res<Bits> {
    get_other_at(owner, position).map(Bits::from)
}

#[inline]
pub fn get_char_at(text: View, position: i64) -> Res {
    match text.ascii_at(position as usize) {
        Some(character) => Ok(character),
        None => get_other_at(text, position).map(Value::into_character),
    }
}

#[cold]
#[inline(never)]
pub(super) fn get_other_at(owner: View, position: i64) -> Res {
    let listed = |boxed: Boxed| boxed.at(index_in(boxed.pos_len(), View::int(position))?);
    if let Some(item) = owner.as_box().and_then(listed) {
        return Ok(item);
    }
    let character = usize::try_from(position)
        .ok()
        .and_then(|index| owner.char_at(index));
    character.map_or_else(|| get_other(owner, View::int(position)), Ok)
}

#[inline(never)]
fn get_other(owner: View, key: View) -> Res {
    access::lookup(owner, key)?.ok_or_else(|| error::key_error(key))
}

pub fn lookup(owner: View, key: View) -> Res {
    Ok(access::lookup(owner, key)?.unwrap_or(Value::UNSET))
}

#[inline]
pub fn lookup_at(owner: View, position: i64) -> Res {
    match quick_item(owner, position) {
        Some(item) => Ok(item),
        None => lookup(owner, View::int(position)),
    }
}

#[inline]
pub fn lookup_bits_at(owner: View, position: i64) -> Res<Bits> {
    match owner
        .as_box()
        .and_then(|boxed| boxed.bits_at(position as usize))
    {
        Some(bits) => Ok(bits),
        None => lookup(owner, View::int(position)).map(Bits::from),
    }
}

#[inline]
pub fn peek(owner: View, key: View) -> Value {
    if key.is_int() {
        peek_at(owner, key.as_int())
    } else {
        peek_other(owner, key)
    }
}

#[inline]
pub fn peek_at(owner: View, position: i64) -> Value {
    let item = owner.as_box().and_then(|boxed| boxed.at(position as usize));
    item.unwrap_or(Value::UNSET)
}

#[inline]
pub fn peek_bits_at(owner: View, position: i64) -> Bits {
    (owner
        .as_box()
        .and_then(|boxed| boxed.bits_at(position as usize)))
    .unwrap_or_default()
}

#[inline(never)]
fn peek_other(owner: View, key: View) -> Value {
    owner
        .as_box()
        .filter(|_| !(key.is_float() && key.as_float() < 0.0))
        .and_then(|boxed| access::listed(boxed, key))
        .unwrap_or(Value::UNSET)
}

#[inline]
pub fn set(owner: View, key: View, value: Value) -> Res<()> {
    if key.is_int() {
        set_at(owner, key.as_int(), value)
    } else {
        access::set(owner, key, value)
    }
}

#[inline]
pub fn set_at(owner: View, position: i64, value: Value) -> Res<()> {
    let replaced = match owner.as_box() {
        Some(boxed) => boxed.replace_at(position as usize, value),
        None => Err(value),
    };
    match replaced {
        Ok(_old) => Ok(()),
        Err(value) => set_other_at(owner, position, value),
    }
}

#[inline]
pub fn overwrite_at(owner: View, position: i64, value: Value) -> Res<()> {
    let replaced = match owner.as_box() {
        Some(boxed) => boxed.replace_at(position as usize, value),
        None => Err(value),
    };
    match replaced {
        Ok(old) => std::mem::forget(old),
        Err(value) => return set_other_at(owner, position, value),
    }
    Ok(())
}

#[cold]
#[inline(never)]
fn set_other_at(owner: View, position: i64, value: Value) -> Res<()> {
    access::set(owner, View::int(position), value)
}

pub fn update(owner: View, items: View) -> Res<()> {
    let target = box_for("up", &[owner, items])?;
    set_existing(box_for("up", &[items])?, |key| {
        target.get_stored(key).map(|_| target)
    })
}

/// Sets each keyed item in the box that `holder_of` finds for its stored key, or else sets none.
pub(super) fn set_existing<'a>(
    items: Boxed,
    holder_of: impl Fn(View) -> Option<Boxed<'a>>,
) -> Res<()> {
    for (key, _) in items.stored_entries() {
        let stored = key.0.view();
        let Some(holder) = holder_of(stored) else {
            return Err(error::key_error(key.reveal().view()));
        };
        if holder.role() == Role::Module {
            // Setting what is there already changes nothing, but throws if the key is frozen.
            holder.set_stored(stored, holder.get_stored(stored).unwrap_or_default())?;
        }
    }
    items.stored_entries().try_for_each(|(key, value)| {
        holder_of(key.0.view()).map_or(Ok(()), |holder| holder.set_stored(key.0.view(), value))
    })
}

#[inline]
pub fn push(owner: View, value: Value) -> Res<()> {
    match owner.as_box() {
        Some(boxed) => boxed.push(value),
        None => refuse_push(owner, value),
    }
}

#[cold]
#[inline(never)]
fn refuse_push(owner: View, value: Value) -> Res<()> {
    Err(error::cannot("add", &[owner, value.view()]))
}

pub fn flatten(owner: View, value: View) -> Res<()> {
    let target = box_for("add", &[owner, value])?;
    value
        .as_box()
        .map_or_else(|| target.push(value.own()), |items| merge(target, items))
}

/// Taking the last item is how a box serves as a stack.
#[inline]
pub fn del_at(owner: View, position: i64) -> Res {
    let stack = owner.as_box().filter(|_| position == -1);
    match stack.and_then(Boxed::pop) {
        Some(last) => Ok(last),
        None => del(owner, View::int(position)),
    }
}

pub fn del(owner: View, key: View) -> Res {
    let refuse = || error::cannot("del", &[owner, key.unpacked().view()]);
    let boxed = owner.as_box().ok_or_else(refuse)?;
    scope::check_deletable(boxed)?;
    let removed = if key.is_number() {
        index_in(boxed.pos_len(), key).and_then(|index| boxed.remove_at(index))
    } else {
        boxed.remove(key)
    };
    Ok(removed.unwrap_or(Value::UNSET))
}

pub fn clear(owner: View) -> Res<()> {
    let boxed = box_for("clear", &[owner])?;
    scope::check_deletable(boxed)?;
    boxed.clear();
    Ok(())
}

#[cold]
pub fn missing(key: View) -> Res {
    Err(error::key_error(key))
}

#[inline]
pub fn is_box(value: View) -> bool {
    value.is_box()
}

pub fn leave_open(owner: View) {
    owner.as_box().inspect(|boxed| boxed.leave_open());
}

pub fn has(owner: View, key: View) -> Res<bool> {
    match owner.kind() {
        ValueKind::Box(boxed) => Ok(access::listed(boxed, key).is_some()),
        ValueKind::Str(_) if key.is_number() => Ok(index_in(owner.char_count(), key).is_some()),
        ValueKind::Foreign(foreign) => Ok(foreign.get(owner, key.unpacked().view())?.is_some()),
        _ => Err(error::cannot("has", &[owner, key.unpacked().view()])),
    }
}

pub fn find(place: View, wanted: View) -> Res {
    let found = match (place.kind(), wanted.as_str()) {
        (ValueKind::Box(boxed), _) => find_item(boxed, wanted),
        (ValueKind::Str(text), Some(part)) => {
            let is_ascii = place.char_count() == text.len();
            let position = |offset| {
                if is_ascii {
                    offset
                } else {
                    text[..offset].chars().count()
                }
            };
            // Setting up a search for a substring costs more than a short search does.
            let offset = match part.as_bytes() {
                [byte] if text.len() <= 32 => text.bytes().position(|other| other == *byte),
                [byte] => text.find(char::from(*byte)),
                _ => text.find(part),
            };
            offset.map(|offset| Value::int(position(offset) as i64))
        }
        (ValueKind::Foreign(_), _) if super::is_bytes(place) => {
            return super::find_from(place, wanted, View::NULL, View::NULL);
        }
        (ValueKind::Foreign(_), _) => foreign::find(place, wanted)?,
        (ValueKind::Null, _) => None,
        _ => return Err(error::cannot("find", &[place, wanted])),
    };
    Ok(found.unwrap_or_default())
}

#[inline]
pub fn contains(place: View, wanted: View) -> Res<bool> {
    match place.as_foreign().filter(|_| !super::is_bytes(place)) {
        Some(_) => foreign::contains(place, wanted),
        None => Ok(!find(place, wanted)?.is_null()),
    }
}

fn find_item(boxed: Boxed, wanted: View) -> Option<Value> {
    if let Some(index) = boxed
        .items()
        .position(|item| super::eq(item.view(), wanted))
    {
        return Some(Value::int(index as i64));
    }
    let found = boxed
        .stored_entries()
        .find(|(_, value)| equality::equal(value.view(), wanted));
    found.map(|(key, _)| key.reveal())
}

pub fn keys(owner: View) -> Res {
    if owner.as_foreign().is_some() {
        return foreign::gather(owner, |key, _| key);
    }
    let boxed = box_for("keys", &[owner])?;
    let keys = Value::box_with_capacity(boxed.len())?;
    let positions = (0..boxed.pos_len() as i64).map(Value::int);
    keys.boxed()
        .extend(positions.chain(boxed.entries().map(|(key, _)| key)))?;
    Ok(keys)
}

pub fn vals(owner: View) -> Res {
    if owner.as_foreign().is_some() {
        return foreign::gather(owner, |_, value| value);
    }
    let boxed = box_for("vals", &[owner])?;
    let vals = Value::box_with_capacity(boxed.len())?;
    vals.boxed().extend(
        boxed
            .items()
            .chain(boxed.stored_entries().map(|(_, value)| value)),
    )?;
    Ok(vals)
}

pub fn pos(owner: View) -> Res {
    Value::list_of(box_for("pos", &[owner])?.items())
}

pub fn kv(owner: View) -> Res {
    with_keyed_items(list([]), box_for("kv", &[owner])?)
}

pub fn reverse(value: View) -> Res {
    if let Some(text) = value.as_str() {
        return Value::try_string(&text.chars().rev().collect::<String>());
    }
    if let Some(bytes) = value.as_bytes() {
        return Value::try_bytes(bytes.iter().rev().copied().collect());
    }
    let boxed = box_for("reverse", &[value])?;
    let items = (0..boxed.pos_len())
        .rev()
        .map(|index| boxed.at(index).unwrap_or_default());
    with_keyed_items(Value::list_of(items)?, boxed)
}

fn with_keyed_items(target: Value, source: Boxed) -> Res {
    merge_keyed(target.boxed(), source, |_| true)?;
    Ok(target)
}
