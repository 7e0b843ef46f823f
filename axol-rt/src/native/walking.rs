//! The steps of a walk, from which the library builds `each` and its kin.
//!
//! Positions are walked by a live index, which generated code keeps in a register. Whatever comes
//! after them is walked by a cursor. For a generator that is a cell with the last message. For
//! anything else it is a box with the slots named below.

use crate::error::{self, Res};
use crate::value::{Boxed, Field, StoredKey, Value, ValueKind, View, cell, list};
use crate::{key, pause};

/// Where a walk starts if it has no positions.
const PAST_POSITIONS: i64 = i64::MAX;

/// The current key; for a box, as it is stored.
const KEY: usize = 0;
const VAL: usize = 1;
/// For a box, the slot of the next key. For a foreign value, its walk.
const NEXT: usize = 2;
/// The entry at which the next key will be, until the box changes.
const HINT: usize = 3;
/// From here on, the keys that the box had when the walk reached them.
const KEYS: usize = 4;

#[inline]
pub(crate) fn is_generator(boxed: Boxed) -> bool {
    static NEXT: Field = Field::new(key!("$next"));
    boxed.get_field(&NEXT).is_some_and(|next| next.is_func())
}

#[inline]
pub fn walk_start(walked: View) -> Res<i64> {
    if walked.as_box().is_some_and(Boxed::is_list) {
        Ok(0)
    } else {
        start_other(walked)
    }
}

#[inline(never)]
fn start_other(walked: View) -> Res<i64> {
    match walked.kind() {
        ValueKind::Box(boxed) if is_generator(boxed) => Ok(PAST_POSITIONS),
        ValueKind::Foreign(_) => Ok(PAST_POSITIONS),
        ValueKind::Box(_) | ValueKind::Str(_) | ValueKind::Null => Ok(0),
        _ => Err(error::about(
            "cannot walk ",
            walked,
            ": it is not a box, a string or a generator",
        )),
    }
}

#[inline]
pub fn has_item(walked: View, position: View) -> bool {
    let len = walked
        .as_box()
        .map_or_else(|| walked.char_count(), Boxed::pos_len);
    position.is_int() && (position.as_int() as u64) < len as u64
}

#[inline]
pub fn box_has_item(walked: View, position: i64) -> bool {
    walked
        .as_box()
        .is_some_and(|boxed| (position as u64) < boxed.pos_len() as u64)
}

#[inline]
pub fn item(walked: View, position: View) -> Value {
    let index = position.as_int() as usize;
    walked
        .as_box()
        .map_or_else(|| walked.char_at(index), |boxed| boxed.at(index))
        .unwrap_or_default()
}

#[inline]
pub fn box_item(walked: View, position: i64) -> Value {
    walked
        .as_box()
        .and_then(|boxed| boxed.at(position as usize))
        .unwrap_or_default()
}

#[inline]
pub fn box_item_bits(walked: View, position: i64) -> u64 {
    walked
        .as_box()
        .and_then(|boxed| boxed.bits_at(position as usize))
        .unwrap_or_default()
}

#[inline]
pub fn next(position: View) -> i64 {
    next_position(position.as_int())
}

#[inline]
pub fn next_position(position: i64) -> i64 {
    position.wrapping_add(1)
}

#[inline]
pub fn walk_on(walked: View, cursor: Value) -> Res {
    if cursor.is_null() && walked.as_box().is_some_and(Boxed::is_list) {
        return Ok(cursor);
    }
    step(walked, cursor)
}

#[inline(never)]
fn step(walked: View, cursor: Value) -> Res {
    let Some(boxed) = walked.as_box() else {
        return step_foreign(walked, cursor);
    };
    if cursor.is_box() {
        return Ok(step_keys(boxed, cursor));
    }
    if !cursor.is_null() || is_generator(boxed) {
        return pause::walk_generator(walked, cursor);
    }
    let cursor = Value::box_with_capacity(KEYS + boxed.kv_len())?;
    let state = [
        Value::NULL,
        Value::NULL,
        Value::int(KEYS as i64),
        Value::int(0),
    ];
    cursor.boxed().extend(
        state
            .into_iter()
            .chain(boxed.stored_entries().map(|(key, _)| key.0)),
    )?;
    Ok(step_keys(boxed, cursor))
}

/// The cursor that stands on a generator's message. It reuses the `last` one, if that is not `null`.
#[inline]
pub(crate) fn generator_cursor(last: Value, message: Value) -> Value {
    let Some(slot) = last.view().as_cell() else {
        return cell(message);
    };
    slot.set(message);
    last
}

fn step_keys(walked: Boxed, cursor: Value) -> Value {
    let state = cursor.boxed();
    let number_at = |slot| state.at(slot).map_or(0, Value::into_int) as usize;
    let (mut next, mut hint) = (number_at(NEXT), number_at(HINT));
    while let Some(key) = state.at(next) {
        next += 1;
        let found = match walked.entry_from(hint) {
            Some((index, there, value)) if there.0.view().is(key.view()) => {
                hint = index + 1;
                Some(value)
            }
            _ => {
                // A stale hint could mean passing the same holes at every step.
                hint = PAST_POSITIONS as usize;
                walked.get_stored(key.view())
            }
        };
        if let Some(value) = found {
            fill(
                state,
                [key, value, Value::int(next as i64), Value::int(hint as i64)],
            );
            return cursor;
        }
    }
    Value::NULL
}

fn step_foreign(walked: View, cursor: Value) -> Res {
    let Some(foreign) = walked.as_foreign() else {
        return Ok(Value::NULL);
    };
    let cursor = if cursor.is_box() {
        cursor
    } else {
        list([Value::NULL, Value::NULL, foreign.walk(walked)?])
    };
    let walk = cursor.boxed().at(NEXT).unwrap_or_default();
    let Some((key, value)) = walk
        .view()
        .as_foreign()
        .map_or(Ok(None), |walk| walk.next())?
    else {
        return Ok(Value::NULL);
    };
    fill(cursor.boxed(), [key, value]);
    Ok(cursor)
}

#[inline]
fn fill<const N: usize>(state: Boxed, values: [Value; N]) {
    for (slot, value) in values.into_iter().enumerate() {
        let _old = state.replace_at(slot, value);
    }
}

#[inline]
pub fn walk_key(walked: View, cursor: View) -> Value {
    cursor
        .as_box()
        .map_or(Value::UNSET, |state| key_in(walked, state))
}

fn key_in(walked: View, state: Boxed) -> Value {
    let key = state.at(KEY).unwrap_or_default();
    if walked.is_box() {
        StoredKey(key).reveal()
    } else {
        key
    }
}

#[inline]
pub fn walk_val(_walked: View, cursor: View) -> Value {
    match cursor.as_box() {
        Some(state) => state.at(VAL).unwrap_or_default(),
        None => cursor.load(),
    }
}
