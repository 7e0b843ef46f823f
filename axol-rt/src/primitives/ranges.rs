//! Boxes and strings, a range of positions at a time.

use std::ops::Range;

use super::boxes::box_for;
use crate::core::copy::merge_keyed;
use crate::core::{Boxed, Res, Value, View};
use crate::object::boxes::access::index_in;
use crate::object::boxes::scope;
use crate::object::error;

/// The part of `count` positions from `start` that lies among `len`.
fn fit(len: usize, start: View, count: View) -> Res<Range<usize>> {
    let Some(start) = start.as_whole() else {
        return Err(error::about(
            "a range cannot start at ",
            start,
            ": it takes a whole number",
        ));
    };
    let is_endless = count.is_float() && count.as_float() == f64::INFINITY;
    let Some(count) = count.as_whole().or(is_endless.then_some(i64::MAX)) else {
        return Err(error::about(
            "a range cannot have len=",
            count,
            ": it takes a whole number",
        ));
    };
    if count < 0 {
        return Err(error::value_error(&format!(
            "a range cannot have len={count}: it is negative"
        )));
    }
    let start = if start < 0 { start + len as i64 } else { start };
    let within = |position: i64| position.clamp(0, len as i64) as usize;
    Ok(within(start)..within(start.saturating_add(count)))
}

/// A position that may count from the end, or none for `null`. One past the end is left so.
pub(super) fn bound(len: usize, position: View) -> Res<Option<usize>> {
    let number = position.as_num();
    match position.as_size() {
        Some(_) if number < 0.0 => Ok(Some((len as f64 + number) as usize)),
        None if !position.is_null() => Err(error::about(
            "",
            position,
            " is not a position, which is a whole number",
        )),
        from_start => Ok(from_start),
    }
}

/// The characters, bytes or positional items in a range that is worked out from their count.
fn part(name: &str, arguments: &[View], range: impl FnOnce(usize) -> Res<Range<usize>>) -> Res {
    let owner = arguments[0];
    if owner.is_str() {
        let range = range(owner.char_count())?;
        return owner.substring(range.start, range.end);
    }
    if let Some(bytes) = owner.as_bytes() {
        return super::bytes::copied(&bytes[range(bytes.len())?]);
    }
    let boxed = box_for(name, arguments)?;
    boxed.copy_range(range(boxed.pos_len())?)
}

pub fn get_range(owner: View, start: View, count: View) -> Res {
    part("get", &[owner, start], |len| fit(len, start, count))
}

pub fn slice(owner: View, start: View, stop: View) -> Res {
    part("slice", &[owner, start], |len| {
        let stop = bound(len, stop)?.map_or(len, |stop| stop.min(len));
        Ok(bound(len, start)?.map_or(0, |start| start.min(stop))..stop)
    })
}

pub fn count_to_take(count: View) -> Res<i64> {
    match count.as_size() {
        Some(size) if count.as_num() >= 0.0 => Ok(size.try_into().unwrap_or(i64::MAX)),
        Some(_) => Err(error::value_error(&format!(
            "cannot take {} items: `slice` counts from the end",
            count.as_num()
        ))),
        None => Err(error::about(
            "cannot take ",
            count,
            " items: a count is a whole number",
        )),
    }
}

pub fn set_range(owner: View, start: View, count: View, items: View) -> Res<()> {
    let boxed = box_for("set", &[owner, start, items])?;
    let Some(items) = items.as_box() else {
        return Err(error::about(
            "cannot set a range to ",
            items,
            ": it takes a box of the new items",
        ));
    };
    splice(boxed, fit(boxed.pos_len(), start, count)?, items)
}

pub fn del_range(owner: View, start: View, count: View) -> Res {
    let boxed = box_for("del", &[owner, start])?;
    scope::check_deletable(boxed)?;
    let range = fit(boxed.pos_len(), start, count)?;
    boxed.remove_range(range.start, range.len())
}

pub fn insert(owner: View, position: View, items: View) -> Res<()> {
    let boxed = box_for("add", &[owner, items])?;
    let items = box_for("add", &[items])?;
    if !position.is_number() {
        return Err(error::about(
            "cannot add at=",
            position,
            ": it takes a whole number",
        ));
    }
    // There is one more place to insert at than there are items, so -1 is the end.
    let index =
        index_in(boxed.pos_len() + 1, position).ok_or_else(|| error::key_error(position))?;
    splice(boxed, index..index, items)?;
    merge_keyed(boxed, items, |_| true)
}

/// Replaces a range by the positional `items`. If that throws, the box is as it was.
fn splice(boxed: Boxed, range: Range<usize>, items: Boxed) -> Res<()> {
    if items.view().is(boxed.view()) {
        return splice(boxed, range, Value::list_of(items.items())?.boxed());
    }
    let count = items.pos_len();
    if count > range.len() {
        boxed.open_gap(range.end, count - range.len())?;
    } else if count < range.len() {
        boxed.remove_range(range.start + count, range.len() - count)?;
    }
    for (index, item) in (range.start..).zip(items.items()) {
        let _old = boxed.replace_at(index, item);
    }
    Ok(())
}
