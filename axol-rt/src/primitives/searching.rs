//! Looking for a part of a string, of `Bytes` or of a box, and cutting at it.
//!
//! No character's UTF-8 is a part of another's, so strings and `Bytes` are searched alike, as bytes.

use std::iter;
use std::ops::Range;

use memchr::memmem;

use super::bytes::{self, byte_of};
use super::ranges::bound;
use crate::core::{Boxed, Res, Value, View, list};
use crate::object::error;

/// The bytes of the arguments of `name`, which must be all strings or all `Bytes`.
fn alike<'a, const N: usize>(name: &str, arguments: &'a [View; N]) -> Res<[&'a [u8]; N]> {
    let contents = arguments
        .each_ref()
        .map(|argument| match arguments[0].is_str() {
            true => argument.as_str().map(str::as_bytes),
            false => argument.as_bytes(),
        });
    match contents.contains(&None) {
        true => Err(error::cannot(name, arguments)),
        false => Ok(contents.map(Option::unwrap_or_default)),
    }
}

/// A range of the bytes of a string or of `Bytes`, as a value of the same kind.
fn part_of(whole: View, range: Range<usize>) -> Res {
    match whole.as_str() {
        Some(text) => Value::try_string(&text[range]),
        None => bytes::copied(&whole.as_bytes().unwrap_or_default()[range]),
    }
}

/// Each character or byte, as a number, with the range of its bytes.
fn units<'a>(whole: &'a View) -> impl DoubleEndedIterator<Item = (Range<usize>, u32)> + 'a {
    let characters = whole.as_str().unwrap_or_default().char_indices();
    let bytes = whole.as_bytes().unwrap_or_default().iter().enumerate();
    let characters = characters.map(|(at, it)| (at..at + it.len_utf8(), it.into()));
    characters.chain(bytes.map(|(at, &it)| (at..at + 1, it.into())))
}

/// In `Bytes`, only ASCII's spaces count.
fn is_space(whole: View, unit: u32) -> bool {
    (unit < 0x80 || whole.is_str()) && char::from_u32(unit).is_some_and(char::is_whitespace)
}

pub fn starts_with(whole: View, start: View) -> Res<bool> {
    alike("startsWith", &[whole, start]).map(|[whole, start]| whole.starts_with(start))
}

pub fn ends_with(whole: View, end: View) -> Res<bool> {
    alike("endsWith", &[whole, end]).map(|[whole, end]| whole.ends_with(end))
}

pub fn find_from(place: View, wanted: View, from: View, last: View) -> Res {
    let is_last = super::truthy(last);
    let found = match place.as_box() {
        Some(boxed) => find_item_from(boxed, wanted, from, is_last)?,
        None if place.is_null() => None,
        None => find_part(place, wanted, from, is_last)?.map(|at| Value::int(at as i64)),
    };
    Ok(found.unwrap_or_default())
}

fn find_item_from(boxed: Boxed, wanted: View, from: View, is_last: bool) -> Res<Option<Value>> {
    let start = bound(boxed.pos_len(), from)?.unwrap_or(0);
    let is_wanted = |item: &Value| super::eq(item.view(), wanted);
    let mut positions = (start..boxed.pos_len())
        .filter(|&index| boxed.at(index).as_ref().is_some_and(is_wanted))
        .map(|index| Value::int(index as i64));
    let keys = boxed.entries().filter(|it| is_wanted(&it.1)).map(|it| it.0);
    Ok(match is_last {
        true => keys.last().or_else(|| positions.next_back()),
        false => positions.chain(keys).next(),
    })
}

fn find_part(place: View, wanted: View, from: View, is_last: bool) -> Res<Option<usize>> {
    let (arguments, mut one_byte) = ([place, wanted], [0]);
    let [whole, part] = match place.as_bytes().filter(|_| wanted.is_number()) {
        Some(whole) => {
            one_byte[0] = byte_of(wanted)?;
            [whole, &one_byte]
        }
        None => alike("find", &arguments)?,
    };
    let len = super::len(place)? as usize;
    let start = bound(len, from)?.unwrap_or(0);
    if start > len {
        return Ok(None);
    }
    let skipped = if place.is_str() {
        place.byte_offset(start)
    } else {
        start
    };
    let search = if is_last { memmem::rfind } else { memmem::find };
    let found = search(&whole[skipped..], part);
    Ok(found.map(
        |offset| match place.as_str().filter(|text| text.len() > len) {
            Some(text) => start + text[skipped..][..offset].chars().count(),
            None => start + offset,
        },
    ))
}

pub fn split_at_most(whole: View, separator: View, most: View) -> Res {
    let most = match most.as_size() {
        Some(_) if most.as_num() < 0.0 => usize::MAX,
        None if most.is_null() => usize::MAX,
        Some(most) => most,
        None => {
            return Err(error::about(
                "cannot split with max=",
                most,
                ": it is not a whole number",
            ));
        }
    };
    let pieces = list([]);
    let keep = |range| pieces.boxed().push(part_of(whole, range)?);
    if separator.is_null() {
        let len = alike("split", &[whole])?[0].len();
        at_most(words_of(&whole), most, len).try_for_each(keep)?;
        return Ok(pieces);
    }
    match alike("split", &[whole, separator])? {
        [all, []] => at_most(units(&whole).map(|it| it.0), most, all.len()).try_for_each(keep),
        [all, separator] => at_most(between(all, separator), most, all.len()).try_for_each(keep),
    }?;
    Ok(pieces)
}

/// The first `most` pieces, and one more that runs on to `end`.
fn at_most(
    pieces: impl Iterator<Item = Range<usize>>,
    most: usize,
    end: usize,
) -> impl Iterator<Item = Range<usize>> {
    let pieces = pieces.take(most.saturating_add(1)).enumerate();
    pieces.map(move |(index, piece)| {
        if index == most {
            piece.start..end
        } else {
            piece
        }
    })
}

fn between<'a>(all: &'a [u8], separator: &'a [u8]) -> impl Iterator<Item = Range<usize>> + 'a {
    let ends = memmem::find_iter(all, separator).chain([all.len()]);
    ends.scan(0, |start, end| {
        Some(std::mem::replace(start, end + separator.len())..end)
    })
}

fn words_of<'a>(whole: &'a View) -> impl Iterator<Item = Range<usize>> + 'a {
    let mut rest = units(whole);
    let is_letter = |unit: &(Range<usize>, u32)| !is_space(*whole, unit.1);
    iter::from_fn(move || {
        let (first, _) = rest.find(is_letter)?;
        let last = rest.by_ref().take_while(is_letter).last();
        Some(first.start..last.map_or(first.end, |last| last.0.end))
    })
}

pub fn trim_ends(whole: View, chars: View) -> Res {
    trimmed("trim", whole, chars, [true, true])
}

pub fn trim_start(whole: View, chars: View) -> Res {
    trimmed("trimStart", whole, chars, [true, false])
}

pub fn trim_end(whole: View, chars: View) -> Res {
    trimmed("trimEnd", whole, chars, [false, true])
}

fn trimmed(name: &str, whole: View, chars: View, [at_start, at_end]: [bool; 2]) -> Res {
    let len = match chars.is_null() {
        true => alike(name, &[whole])?[0].len(),
        false => alike(name, &[whole, chars])?[0].len(),
    };
    let is_kept = |(_, unit): &(Range<usize>, u32)| match chars.is_null() {
        true => !is_space(whole, *unit),
        false => units(&chars).all(|(_, other)| other != *unit),
    };
    let mut kept = 0..len;
    if at_end {
        kept.end = units(&whole).rfind(is_kept).map_or(0, |last| last.0.end);
    }
    if at_start {
        kept.start = units(&whole)
            .find(is_kept)
            .map_or(kept.end, |first| first.0.start);
    }
    part_of(whole, kept)
}

/// `replace`, where the arguments are not all strings.
pub(super) fn replace_bytes(arguments: &[View; 3]) -> Res {
    let [all, old, new] = alike("replace", arguments)?;
    let kept: Vec<&[u8]> = between(all, old).map(|range| &all[range]).collect();
    bytes::joined(kept.iter().flat_map(|&piece| [new, piece]).skip(1))
}
