//! `print` and prompts.

use crate::core::{Res, Value, View};
use crate::io::{Failure, console};
use crate::object::error;
use crate::object::show::{show, with_scratch};
use crate::primitives::text::push_joined;

fn written(outcome: std::io::Result<()>) -> Res<()> {
    outcome.map_err(|cause| Failure::of_stdout(&cause))?;
    crate::task::after_output()
}

/// The value is shown in full before any of it is written, since a `$str` may print or throw.
fn print_with_end(value: View, end: &str) -> Res<()> {
    match value.as_str() {
        Some(text) => written(console::write(text, end)),
        None => {
            with_scratch(|out| show(out, value).and_then(|()| written(console::write(out, end))))
        }
    }
}

pub fn print_one(value: View) -> Res<()> {
    print_with_end(value, "\n")
}

pub fn prompt(value: View) -> Res<()> {
    print_with_end(value, "")?;
    written(console::flush())
}

fn with_line<T>(
    values: View,
    separator: View,
    end: View,
    consume: impl FnOnce(&str) -> Res<T>,
) -> Res<T> {
    if let Some((name, wrong)) = [("sep", separator), ("end", end)]
        .iter()
        .find(|(_, text)| !text.is_str())
    {
        return Err(error::about(
            &format!("cannot print with {name}="),
            *wrong,
            ": it is not a string",
        ));
    }
    with_scratch(|out| {
        values
            .as_box()
            .map_or(Ok(()), |values| push_joined(out, values.items(), separator))?;
        show(out, end)?;
        consume(out)
    })
}

pub fn print(values: View, separator: View, end: View) -> Res<()> {
    with_line(values, separator, end, |line| {
        written(console::write(line, ""))
    })
}

pub fn printed(values: View, separator: View, end: View) -> Res {
    with_line(values, separator, end, Value::try_string)
}
