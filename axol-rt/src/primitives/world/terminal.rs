//! Terminals.

use super::files::entry_of;
use crate::core::{Foreign, Res, Shape, Value, View, record};
use crate::io::Failure;
use crate::io::terminal::Raw;
use crate::key;
use crate::sys::errors::explained;
use crate::sys::terminal;

impl Foreign for Raw {}

pub fn is_terminal(stream: View) -> Res<bool> {
    Ok(entry_of(stream)?.is(|stream| stream.is_terminal()))
}

pub fn enter_raw(stream: View) -> Res {
    let raw = entry_of(stream)?.apply("read keys from", |stream| match stream.is_terminal() {
        true => Raw::enter(stream.handle()),
        false => Err(explained(
            "ENOTTY",
            "it is not a terminal; ask `isTerminal()` first",
        )),
    })?;
    Ok(Value::foreign(raw))
}

pub fn leave_raw(raw: View) -> Res<()> {
    let outcome = raw.downcast().map_or(Ok(()), Raw::leave);
    Ok(outcome.map_err(|cause| Failure::new("restore", "the terminal", &cause))?)
}

pub fn terminal_size() -> Value {
    static SIZE: Shape = Shape::new(&[key!("columns"), key!("rows")]);
    let stated = |name, usual| {
        let number = std::env::var(name).ok().and_then(|it| it.parse().ok());
        number.filter(|&number| number > 0).unwrap_or(usual)
    };
    let size = terminal::size().unwrap_or_else(|| [stated("COLUMNS", 80), stated("LINES", 24)]);
    record(&SIZE, size.map(|count| Value::int(count.into())))
}
