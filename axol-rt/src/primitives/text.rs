//! Strings.

use crate::core::{Boxed, Res, Value, ValueKind, View, check_text_size, limits, list};
use crate::object::error;
use crate::object::operands::strings;
use crate::object::show::{self, with_scratch};
use crate::pause::is_generator;

/// An empty string with room for `len` bytes, or `LimitError`.
pub(crate) fn with_room(len: usize) -> Res<String> {
    check_text_size(len)?;
    crate::core::heap::budget::admit(len)?;
    let mut text = String::new();
    text.try_reserve_exact(len)
        .map_err(|_| limits::out_of_memory())?;
    Ok(text)
}

pub fn repr(value: View) -> Res {
    with_scratch(|out| show::repr(out, value).and_then(|()| Value::try_string(out)))
}

pub fn upper(text: View) -> Res {
    change_case("upper", text, str::make_ascii_uppercase, str::to_uppercase)
}

pub fn lower(text: View) -> Res {
    change_case("lower", text, str::make_ascii_lowercase, str::to_lowercase)
}

#[inline]
fn change_case(name: &str, text: View, ascii: fn(&mut str), unicode: fn(&str) -> String) -> Res {
    let arguments = [text];
    let [original] = strings(name, &arguments)?;
    if text.char_count() < original.len() {
        return Value::try_string(&unicode(original));
    }
    with_scratch(|out| {
        out.push_str(original);
        ascii(out);
        if out == original {
            Ok(text.own())
        } else {
            Value::try_string(out)
        }
    })
}

pub fn trim(text: View) -> Res {
    let Some(original) = text.as_str() else {
        return super::trim_ends(text, View::NULL);
    };
    let trimmed = original.trim();
    if trimmed.len() == original.len() {
        Ok(text.own())
    } else {
        Value::try_string(trimmed)
    }
}

pub fn chr(code: View) -> Res {
    let whole = code
        .as_whole()
        .ok_or_else(|| error::cannot("chr", &[code]))?;
    match u32::try_from(whole).ok().and_then(char::from_u32) {
        Some(char) => Ok(Value::char(char)),
        None => Err(error::refuse("chr", &[code], "no character has this code")),
    }
}

pub fn ord(text: View) -> Res<i64> {
    let arguments = [text];
    let mut chars = strings("ord", &arguments)?[0].chars();
    match (chars.next(), chars.next()) {
        (Some(char), None) => Ok(u32::from(char).into()),
        _ => Err(error::refuse(
            "ord",
            &arguments,
            "it takes exactly one character",
        )),
    }
}

pub fn replace(text: View, old: View, new: View) -> Res {
    let arguments = [text, old, new];
    let [Some(original), Some(old), Some(new)] = arguments.each_ref().map(|it| it.as_str()) else {
        return super::searching::replace_bytes(&arguments);
    };
    let count = original.matches(old).count();
    if count == 0 {
        return Ok(text.own());
    }
    let kept = original.len() - count * old.len();
    let mut out = with_room(count.saturating_mul(new.len()).saturating_add(kept))?;
    let mut pieces = original.split(old);
    out.extend(pieces.next());
    pieces.for_each(|piece| out.extend([new, piece]));
    Value::try_string(&out)
}

pub fn pad_start(text: View, width: View, fill: View) -> Res {
    pad("padStart", [text, width, fill], true)
}

pub fn pad_end(text: View, width: View, fill: View) -> Res {
    pad("padEnd", [text, width, fill], false)
}

fn pad(name: &str, arguments: [View; 3], is_at_start: bool) -> Res {
    let [text, width, fill] = &arguments;
    let digits = text
        .is_number()
        .then(|| show::template(&[*text]))
        .transpose()?;
    let text = digits.as_ref().map_or(*text, Value::view);
    let (Some(original), Some(width), Some(filler)) =
        (text.as_str(), width.as_size(), fill.as_str())
    else {
        return Err(error::cannot(name, &arguments));
    };
    if filler.is_empty() {
        return Err(error::refuse(
            name,
            &arguments,
            "there is nothing to fill with",
        ));
    }
    let missing = width.saturating_sub(text.char_count());
    let padding_len = missing
        .div_ceil(fill.char_count())
        .saturating_mul(filler.len());
    let mut out = with_room(padding_len.saturating_add(original.len()))?;
    let (before, after) = if is_at_start {
        ("", original)
    } else {
        (original, "")
    };
    out.push_str(before);
    out.extend(filler.chars().cycle().take(missing));
    out.push_str(after);
    Value::try_string(&out)
}

/// A box of these strings.
#[inline]
pub(crate) fn string_list(mut pieces: impl Iterator<Item = impl AsRef<str>>) -> Res {
    let value = list([]);
    pieces.try_for_each(|piece| value.boxed().push(Value::try_string(piece.as_ref())?))?;
    Ok(value)
}

pub fn words(text: View) -> Res {
    let Some(original) = text.as_str() else {
        return super::split_at_most(text, View::NULL, View::NULL);
    };
    // The vertical tab is the one ASCII space that the quicker splitter does not know.
    if text.char_count() == original.len() && memchr::memchr(0x0B, original.as_bytes()).is_none() {
        string_list(original.split_ascii_whitespace())
    } else {
        string_list(original.split_whitespace())
    }
}

pub fn split(text: View, separator: View) -> Res {
    let (Some(text), Some(separator)) = (text.as_str(), separator.as_str()) else {
        return super::split_at_most(text, separator, View::NULL);
    };
    let mut chars = separator.chars();
    match (chars.next(), chars.next()) {
        (None, _) => Value::list_of(text.chars().map(Value::char)),
        (Some(char), None) => string_list(text.split(char)),
        _ => string_list(text.split(separator)),
    }
}

#[inline(never)]
pub fn is_lazy(items: View) -> bool {
    items
        .as_box()
        .map_or_else(|| items.as_foreign().is_some(), is_generator)
}

pub fn join(items: View, separator: View) -> Res {
    with_scratch(|out| {
        match (items.kind(), separator.is_str()) {
            (ValueKind::Box(boxed), true) => push_joined(out, values_of(boxed), separator),
            (ValueKind::Str(text), true) => {
                push_joined(out, text.chars().map(Value::char), separator)
            }
            (ValueKind::Null, true) => Ok(()),
            _ => Err(error::cannot("join", &[items, separator])),
        }?;
        Value::try_string(out)
    })
}

pub(super) fn values_of(boxed: Boxed<'_>) -> impl Iterator<Item = Value> {
    boxed
        .items()
        .chain(boxed.stored_entries().map(|(_, value)| value))
}

/// Appends the values as `print` shows them, with `separator` between.
pub(crate) fn push_joined(
    out: &mut String,
    values: impl Iterator<Item = Value>,
    separator: View,
) -> Res<()> {
    let separator = separator.as_str().unwrap_or_default();
    values.enumerate().try_for_each(|(index, value)| {
        if index > 0 {
            out.push_str(separator);
        }
        check_text_size(out.len())?;
        show::show(out, value.view())
    })
}
