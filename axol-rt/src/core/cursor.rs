//! Walks the keys that a box had when the walk reached them, and still has.
//!
//! A cursor is a box with the slots named below. Over a small box it holds a copy of the keys.
//! Over a large dictionary it only counts through the entries, and the dictionary knows of it.
//! Before a change that would mislead it, it is *detached*: it copies the keys that are left.

use crate::core::{Boxed, Res, Role, StoredKey, Value, heap, list};

/// The entry at which the next key will be, until the box changes.
const ENTRY: usize = 0;
/// The entry at which an attached cursor stops; `null` for a detached one.
const END: usize = 1;
/// The slot of the next copied key.
const NEXT: usize = 2;
/// The value under the last copied key that was found.
const VAL: usize = 3;
const KEYS: usize = 4;

/// No entry has this index.
const NOWHERE: usize = i64::MAX as usize;

#[inline]
fn number(cursor: Boxed, slot: usize) -> usize {
    cursor.bits_at(slot).unwrap_or_default().as_int() as usize
}

#[inline]
fn put(cursor: Boxed, slot: usize, value: Value) {
    let _old = cursor.replace_at(slot, value);
}

#[inline]
fn index(number: usize) -> Value {
    Value::int(number as i64)
}

#[inline]
fn is_attached(cursor: Boxed) -> bool {
    cursor.bits_at(END).is_some_and(|end| end.view().is_int())
}

/// A cursor that stands before the first key.
pub(crate) fn start(walked: Boxed) -> Res {
    let Some((entries, _)) = walked.walks().filter(|_| walked.role() != Role::Module) else {
        let cursor = Value::box_with_capacity(KEYS + walked.kv_len())?;
        let slots = [index(0), Value::NULL, index(KEYS), Value::NULL];
        let keys = walked.stored_entries().map(|(key, _)| key.0);
        cursor.boxed().extend(slots.into_iter().chain(keys))?;
        return Ok(cursor);
    };
    let cursor = list([
        index(entries.start),
        index(entries.end),
        index(KEYS),
        Value::NULL,
    ]);
    let known = match walked.walks() {
        Some((_, known)) if known.is_box() => known,
        _ => list([]),
    };
    // Only a full list is swept, so that many walks at once take linear time.
    if known.boxed().pos_len().is_power_of_two() {
        detach(walked, |_| false);
    }
    known.boxed().push(cursor.clone())?;
    walked.set_cursors(known);
    Ok(cursor)
}

/// Moves on to the next key, and says whether there is one.
#[inline]
pub(crate) fn advance(walked: Boxed, cursor: Boxed) -> bool {
    if !is_attached(cursor) {
        return advance_by_key(walked, cursor);
    }
    let mut entries = number(cursor, ENTRY)..number(cursor, END);
    let found = entries.any(|entry| walked.entry_value(entry).is_some());
    put(cursor, ENTRY, index(entries.start));
    found
}

fn advance_by_key(walked: Boxed, cursor: Boxed) -> bool {
    let (mut next, mut entry) = (number(cursor, NEXT), number(cursor, ENTRY));
    while let Some(key) = cursor.at(next) {
        next += 1;
        let found;
        (found, entry) = match walked.entry_from(entry) {
            Some((at, there, value)) if there.0.view().is(key.view()) => (Some(value), at + 1),
            // A stale guess could mean passing the same holes at every step.
            _ => (walked.get_stored(key.view()), NOWHERE),
        };
        if let Some(value) = found {
            put(cursor, VAL, value);
            put(cursor, NEXT, index(next));
            put(cursor, ENTRY, index(entry));
            return true;
        }
    }
    false
}

/// The key that a cursor has just moved to.
pub(crate) fn key(walked: Boxed, cursor: Boxed) -> Value {
    let key = match is_attached(cursor) {
        true => walked
            .entry_from(number(cursor, ENTRY).wrapping_sub(1))
            .map(|(_, key, _)| key),
        false => cursor
            .at(number(cursor, NEXT).wrapping_sub(1))
            .map(StoredKey),
    };
    key.map(StoredKey::reveal).unwrap_or_default()
}

/// The value under that key.
#[inline]
pub(crate) fn val(walked: Boxed, cursor: Boxed) -> Value {
    let value = match is_attached(cursor) {
        true => walked.entry_value(number(cursor, ENTRY).wrapping_sub(1)),
        false => cursor.at(VAL),
    };
    value.unwrap_or_default()
}

/// Comes before the entries get new indices.
pub(crate) fn detach_all(walked: Boxed) {
    detach(walked, |_| true);
    if walked.walks().is_some() {
        walked.set_cursors(Value::NULL);
    }
}

/// Comes before an entry is deleted. If its key is set again, a walk that has not passed it must find it.
#[inline]
pub(crate) fn detach_those_before(walked: Boxed, entry: usize) {
    detach(walked, |cursor| {
        (number(cursor, ENTRY)..number(cursor, END)).contains(&entry)
    });
}

/// Detaches the cursors that `is_misled` picks, and forgets those that nothing else holds.
fn detach(walked: Boxed, is_misled: impl Fn(Boxed) -> bool) {
    let Some((_, known)) = walked.walks() else {
        return;
    };
    let Some(known) = known.view().as_box() else {
        return;
    };
    let mut kept = 0;
    for place in 0..known.pos_len() {
        let cursor = known.replace_at(place, Value::NULL).unwrap_or_default();
        match cursor.view().as_box().filter(|_| !cursor.is_unique()) {
            Some(state) if is_misled(state) => copy_keys(walked, state),
            Some(_) => {
                put(known, kept, cursor);
                kept += 1;
            }
            None => {}
        }
    }
    (kept..known.pos_len()).for_each(|_| drop(known.pop()));
}

fn copy_keys(walked: Boxed, cursor: Boxed) {
    let (mut next, end) = (number(cursor, ENTRY), number(cursor, END));
    put(cursor, END, Value::NULL);
    while let Some((entry, key, _)) = walked.entry_from(next).filter(|(entry, ..)| *entry < end) {
        next = entry + 1;
        if cursor.push(key.0).is_err() {
            heap::exhausted(end * size_of::<Value>());
        }
    }
}
