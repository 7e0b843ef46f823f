//! Values as text.

mod number;
mod printer;

use std::cell::Cell;

pub(crate) use number::{push_int, push_number};
use printer::Printer;

use crate::core::limits;
use crate::core::{MAX_TEXT, Res, Value, View, check_text_size};
use crate::object::error::signal;

/// How many bytes of a value an error message shows.
const EXCERPT_LEN: usize = 2000;
/// A scratch string larger than this is not kept for the next use.
const KEPT_SCRATCH: usize = 1 << 16;

/// Appends a value as `print` shows it. This may call a `$str`.
#[inline]
pub(crate) fn show(out: &mut String, value: View) -> Res<()> {
    if let Some(text) = value.as_str() {
        check_text_size(out.len() + text.len())?;
        out.push_str(text);
    } else if value.is_number() {
        push_number(out, value);
    } else {
        print_whole(out, value, false)?;
    }
    Ok(())
}

/// Appends a value as it is shown inside a box.
pub(crate) fn repr(out: &mut String, value: View) -> Res<()> {
    print_whole(out, value, true)
}

fn print_whole(out: &mut String, value: View, quoted: bool) -> Res<()> {
    let is_whole = Printer::new(out, MAX_TEXT, true).print(value, quoted)?;
    if is_whole {
        Ok(())
    } else {
        Err(limits::too_long())
    }
}

/// As [`repr`], cut short if it is long, for an error message.
pub(crate) fn excerpt(out: &mut String, value: View) -> Res<()> {
    let end = out.len() + EXCERPT_LEN;
    if !Printer::new(out, end, true).print(value, true)? {
        cut(out, end);
    }
    Ok(())
}

fn cut(out: &mut String, end: usize) {
    let end = (0..=end).rfind(|&end| out.is_char_boundary(end));
    out.truncate(end.unwrap_or(0));
    out.push_str("...");
}

/// A value as text, for where nothing may be thrown: if it cannot be shown as usual, the start of
/// it is shown without calling any `$str`. No signal may be in flight.
pub(crate) fn to_string_surely(value: View, quoted: bool) -> String {
    let mut out = String::new();
    if print_whole(&mut out, value, quoted).is_err() {
        out.clear();
        if !matches!(
            Printer::new(&mut out, EXCERPT_LEN, false).print(value, quoted),
            Ok(true)
        ) {
            cut(&mut out, EXCERPT_LEN);
        }
        signal::take();
    }
    out
}

/// Lends an empty string that has room already, most of the time.
#[inline]
pub(crate) fn with_scratch<T>(build: impl FnOnce(&mut String) -> T) -> T {
    thread_local! {
        static SCRATCH: Cell<String> = const { Cell::new(String::new()) };
    }
    let mut scratch = SCRATCH.try_with(Cell::take).unwrap_or_default();
    let built = build(&mut scratch);
    if scratch.capacity() <= KEPT_SCRATCH {
        scratch.clear();
        // On a thread that is ending there is no next use to keep it for.
        let _ = SCRATCH.try_with(|kept| kept.set(scratch));
    }
    built
}

/// Joins the parts of a string with insertions, each as `print` shows it.
pub fn template(parts: &[View]) -> Res {
    /// A first part this long is probably being built up, and is extended rather than copied.
    const LONG: usize = 64;
    let (start, rest) = match parts {
        [only] if only.is_str() => return Ok(only.own()),
        [first, rest @ ..] if first.as_str().is_some_and(|text| text.len() >= LONG) => {
            (Some(first), rest)
        }
        _ => (None, parts),
    };
    with_scratch(|text| {
        rest.iter().try_for_each(|&part| show(text, part))?;
        start.map_or_else(|| Value::try_string(text), |start| start.concat(text))
    })
}
