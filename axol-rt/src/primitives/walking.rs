//! The steps of a walk, from which the library builds `each` and its kin.
//!
//! Positions are walked by a live index, which generated code keeps in a register. Whatever comes
//! after them is walked by a cursor. For a generator that is a cell with the last message, for keys
//! it is a [`cursor`], and for a foreign value it is a box with the slots named below.

use crate::core::{Bits, Boxed, Res, Value, ValueKind, View, cursor, list};
use crate::object::call::function_behind;
use crate::object::error;
use crate::pause::{self, is_generator};

/// Where a walk starts if it has no positions.
const PAST_POSITIONS: i64 = i64::MAX;

const KEY: usize = 0;
const VAL: usize = 1;
const WALK: usize = 2;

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
        ValueKind::Foreign(_) if !super::is_bytes(walked) => Ok(PAST_POSITIONS),
        ValueKind::Box(_) | ValueKind::Str(_) | ValueKind::Foreign(_) | ValueKind::Null => Ok(0),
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
    position.is_int()
        && ((position.as_int() as u64) < len as u64
            || walked.as_foreign().is_some() && byte_at(walked, position).is_some())
}

#[inline(never)]
fn byte_at(walked: View, position: View) -> Option<Value> {
    let byte = walked.as_bytes()?.get(position.as_int() as usize)?;
    Some(Value::int((*byte).into()))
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
        .map_or_else(
            || walked.char_at(index).or_else(|| byte_at(walked, position)),
            |boxed| boxed.at(index),
        )
        .unwrap_or_default()
}

#[inline]
pub fn box_item(walked: View, position: i64) -> Value {
    #[cold]
    #[inline(never)]
    fn packed_item(walked: View, position: i64) -> Value {
        let item = walked.as_box().and_then(|it| it.at(position as usize));
        item.unwrap_or_default()
    }
    match walked
        .as_box()
        .and_then(|it| it.value_at(position as usize))
    {
        Some(item) => item,
        None => packed_item(walked, position),
    }
}

#[inline]
pub fn box_item_bits(walked: View, position: i64) -> Bits {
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
    if boxed.kv_len() == 0 {
        return Ok(Value::NULL);
    }
    Ok(step_keys(boxed, cursor::start(boxed)?))
}

#[inline]
fn step_keys(walked: Boxed, state: Value) -> Value {
    match cursor::advance(walked, state.boxed()) {
        true => state,
        false => Value::NULL,
    }
}

fn step_foreign(walked: View, cursor: Value) -> Res {
    let Some(foreign) = walked.as_foreign().filter(|_| !super::is_bytes(walked)) else {
        return Ok(Value::NULL);
    };
    let cursor = if cursor.is_box() {
        cursor
    } else {
        list([Value::NULL, Value::NULL, foreign.walk(walked)?])
    };
    let walk = cursor.boxed().at(WALK).unwrap_or_default();
    let Some((key, value)) = walk
        .view()
        .as_foreign()
        .map_or(Ok(None), |walk| walk.next())?
    else {
        return Ok(Value::NULL);
    };
    let _old = [(KEY, key), (VAL, value)].map(|(slot, new)| cursor.boxed().replace_at(slot, new));
    Ok(cursor)
}

#[inline]
pub fn walk_key(walked: View, state: View) -> Value {
    state
        .as_box()
        .map_or(Value::UNSET, |state| key_in(walked, state))
}

fn key_in(walked: View, state: Boxed) -> Value {
    match walked.as_box() {
        Some(walked) => cursor::key(walked, state),
        None => state.at(KEY).unwrap_or_default(),
    }
}

#[inline]
pub fn walk_val(walked: View, state: View) -> Value {
    state
        .as_box()
        .map_or_else(|| state.load(), |state| val_in(walked, state))
}

fn val_in(walked: View, state: Boxed) -> Value {
    match walked.as_box() {
        Some(walked) => cursor::val(walked, state),
        None => state.at(VAL).unwrap_or_default(),
    }
}

/// Whether a walker calls this with the item alone.
#[inline]
pub fn takes_item(callee: View) -> bool {
    match callee.unbound_function() {
        Some(function) => function.takes_item,
        None => other_takes_item(callee),
    }
}

#[inline(never)]
fn other_takes_item(callee: View) -> bool {
    match callee.as_foreign() {
        Some(foreign) => foreign.takes_item(),
        None => (function_behind(callee).view().function()).is_some_and(|code| code.takes_item),
    }
}

/// Cancels a generator that a walk has left, and gives the cursor of a walk that has ended.
pub fn stop_walk(walked: View) -> Res {
    pause::generator::stop(walked)
}

/// Whether one more step of a count would leave the whole numbers, and pass `limit` on its way.
#[inline]
pub fn steps_out(at: View, step: View, limit: View) -> bool {
    // 2⁶³, which is the first float above them, and negated the last whole number.
    const EDGE: f64 = -(i64::MIN as f64);
    at.is_int()
        && step.is_int()
        && at.as_int().checked_add(step.as_int()).is_none()
        && (limit.is_int() || limit.is_float() && limit.as_float().abs() <= EDGE)
}

#[inline]
pub fn steps_out_ints(at: i64, step: i64, _limit: i64) -> bool {
    at.checked_add(step).is_none()
}
