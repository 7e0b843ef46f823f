//! Making `Bytes`, and going between them and text.

use crate::core::{Res, Value, View, check_text_size, limits};
use crate::io::{Encoding, Format, Lacking};
use crate::object::error;

/// An empty vector with room for `len` bytes, or `LimitError`.
pub(super) fn with_room(len: usize) -> Res<Vec<u8>> {
    check_text_size(len)?;
    let mut bytes = Vec::new();
    (bytes.try_reserve_exact(len)).map_err(|_| limits::out_of_memory())?;
    Ok(bytes)
}

/// `Bytes` that hold these parts, one after the other.
pub(super) fn joined<'a>(parts: impl Iterator<Item = &'a [u8]> + Clone) -> Res {
    let mut bytes = with_room(
        parts
            .clone()
            .map(<[u8]>::len)
            .fold(0, usize::saturating_add),
    )?;
    parts.for_each(|part| bytes.extend_from_slice(part));
    Value::try_bytes(bytes)
}

pub(super) fn copied(bytes: &[u8]) -> Res {
    joined([bytes].into_iter())
}

#[inline]
pub fn is_bytes(value: View) -> bool {
    value.as_bytes().is_some()
}

pub fn make_bytes(numbers: View) -> Res {
    if is_bytes(numbers) {
        return Ok(numbers.own());
    }
    let Some(items) = numbers.as_box().filter(|items| items.kv_len() == 0) else {
        let why = match numbers.is_str() {
            true => "): `encode` gives the bytes of a text",
            false => "): it takes a box of numbers from 0 to 255",
        };
        return Err(error::about("cannot Bytes(", numbers, why));
    };
    let bytes = items.items().map(|item| byte_of(item.view()));
    Value::try_bytes(bytes.collect::<Res<_>>()?)
}

pub(super) fn byte_of(number: View) -> Res<u8> {
    match number.as_whole().map(u8::try_from) {
        Some(Ok(byte)) => Ok(byte),
        Some(Err(_)) => Err(error::value_error(&format!(
            "{} is not a byte, which is from 0 to 255",
            number.as_num()
        ))),
        None => Err(error::about(
            "",
            number,
            " is not a byte, which is a whole number from 0 to 255",
        )),
    }
}

/// What the options `encoding=` and `errors=` say.
pub(super) fn text_format(encoding: View, errors: View) -> Res<Format> {
    let refuse = |option: &str, given: View, choices: String| match given.as_str() {
        Some(text) => error::value_error(&format!("`{option}` is {choices}, not {text:?}")),
        None => error::about(&format!("`{option}` is {choices}, not "), given, ""),
    };
    let known = encoding.as_str().and_then(Encoding::named).ok_or_else(|| {
        let names = Vec::from_iter(Encoding::all().map(|it| format!("{:?}", it.name())));
        refuse("encoding", encoding, format!("one of {}", names.join(" ")))
    })?;
    let is_lossy = match errors.as_str() {
        Some("throw") => false,
        Some("replace") => true,
        _ => return Err(refuse("errors", errors, r#""throw" or "replace""#.into())),
    };
    Ok(Format {
        is_binary: false,
        encoding: known,
        is_lossy,
    })
}

pub fn encode(text: View, encoding: View, errors: View) -> Res {
    let format = text_format(encoding, errors)?;
    let Some(original) = text.as_str() else {
        return Err(error::about("cannot encode(", text, "): it takes a string"));
    };
    match format.encoding.encode(original, format.is_lossy) {
        Ok(bytes) => Value::try_bytes(bytes.into_owned()),
        Err(Lacking(character, position)) => Err(error::value_error(&format!(
            "cannot encode {character:?} at offset {position}: {} has no such character; \
             errors=\"replace\" gives \"?\"",
            format.encoding.name()
        ))),
    }
}

pub fn decode(bytes: View, encoding: View, errors: View) -> Res {
    let format = text_format(encoding, errors)?;
    let Some(bytes) = bytes.as_bytes() else {
        return Err(error::about("cannot decode(", bytes, "): it takes `Bytes`"));
    };
    match format.encoding.decode(bytes, format.is_lossy) {
        Ok(text) => Value::try_string(&text),
        Err(offset) => Err(error::value_error(&format!(
            "cannot decode the byte {} at offset {offset} as {}: give the right `encoding=`, \
             or errors=\"replace\"",
            bytes[offset],
            format.encoding.name()
        ))),
    }
}

pub fn join_bytes(items: View, separator: View) -> Res {
    let values: Vec<Value> = match items.as_box() {
        Some(boxed) => super::text::values_of(boxed).collect(),
        None if items.is_null() => Vec::new(),
        None => return Err(error::cannot("join", &[items, separator])),
    };
    if let Some(other) = values.iter().find(|value| !is_bytes(value.view())) {
        let why = " with bytes: each item must be `Bytes`, which `encode` makes of text";
        return Err(error::about("cannot join ", other.view(), why));
    }
    let parts = values.iter().flat_map(|value| [&*separator, value]).skip(1);
    joined(parts.filter_map(Value::as_bytes))
}
