//! Open files.

use std::io::{ErrorKind, SeekFrom};
use std::rc::Rc;

use crate::core::{Foreign, Res, Unwind, Value, View};
use crate::io::table::{self, Entry, Owner};
use crate::io::{Failure, Format, Mode, Piece, Stream, Want, quoted};
use crate::object::error;
use crate::object::operands::strings;
use crate::primitives::bytes::text_format;
use crate::sys::names;
use crate::task;

/// What the library calls a stream: it keeps a file open.
pub(super) struct Held(pub Rc<Owner>);

impl Foreign for Held {}

#[inline]
pub(super) fn entry_of(stream: View) -> Res<Rc<Entry>> {
    if let Some(Held(owner)) = stream.downcast() {
        return Ok(owner.0.clone());
    }
    stream
        .as_whole()
        .and_then(table::get_or_standard)
        .ok_or_else(|| not_open(stream))
}

#[cold]
fn not_open(stream: View) -> Unwind {
    match stream.as_whole() {
        Some(handle) => error::os_error("EBADF", &format!("the handle {handle} is not open")),
        None => error::about(
            "",
            stream,
            " is not a handle: `os.open` gives one, and a file has one as `.handle`",
        ),
    }
}

/// Gives `None` if it must be tried again.
fn open(path: View, mode: View, text: Format) -> Res<Option<Rc<Entry>>> {
    let arguments = [path, mode];
    let [path, mode] = strings("open", &arguments)?;
    let format = Format {
        is_binary: mode.contains('b'),
        ..text
    };
    if format.is_binary && text != Format::default() {
        let why = "a binary file has no `encoding=` or `errors=`";
        return Err(error::refuse("open", &arguments, why));
    }
    let mode = match &*mode.replacen('b', "", 1) {
        "r" => Mode::Read,
        "w" => Mode::Write,
        "a" => Mode::Append,
        "r+" => Mode::Update,
        _ => {
            return Err(error::refuse(
                "open",
                &arguments,
                r#"the modes are "r", "w", "a" and "r+", and each with a "b" for bytes"#,
            ));
        }
    };
    match crate::io::reclaiming_handles(|| Stream::open(&names::to_path(path), mode)) {
        Ok(stream) => Ok(Some(table::add(quoted(path), stream.with_format(format)))),
        Err(cause) if cause.kind() == ErrorKind::WouldBlock => Ok(None),
        Err(cause) => Err(Failure::new("open", &quoted(path), &cause).into()),
    }
}

pub fn wait_to_open() -> Res<()> {
    task::wait_briefly().map(drop)
}

pub(crate) fn hold(entry: Rc<Entry>) -> Value {
    Value::foreign(Held(Rc::new(Owner(entry))))
}

pub fn open_stream(path: View, mode: View, encoding: View, errors: View) -> Res {
    if path.downcast::<Held>().is_some() {
        Ok(path.own())
    } else {
        Ok(open(path, mode, text_format(encoding, errors)?)?.map_or(Value::NULL, hold))
    }
}

pub fn open_handle(path: View, mode: View) -> Res {
    Ok(open(path, mode, Format::default())?
        .map_or(Value::NULL, |entry| Value::int(entry.handle.into())))
}

pub fn standard_stream(handle: View) -> Res {
    entry_of(handle).map(hold)
}

pub fn handle(stream: View) -> Res<i64> {
    entry_of(stream).map(|entry| entry.handle.into())
}

pub fn handle_to_await(stream: View) -> Res<i64> {
    Ok(entry_of(stream)?.apply("read", |stream| Ok(stream.handle_to_await().into()))?)
}

pub(super) fn lacks(stream: View, want: Want) -> Res<bool> {
    Ok(!entry_of(stream)?.apply("read", |stream| stream.gather(want))?)
}

#[inline]
fn value_of(piece: Piece) -> Res {
    match piece {
        Piece::Text(text) => Value::try_string(text),
        Piece::Bytes(bytes) => Value::try_bytes(bytes.to_vec()),
    }
}

/// Gives `null` at the end.
#[inline]
fn take(stream: View, want: Want, keep: impl FnOnce(Piece) -> Res) -> Res {
    let entry = entry_of(stream)?;
    let taken = entry.apply("read", |stream| stream.take(want, keep))?;
    task::handle_read(entry.handle);
    taken.unwrap_or(Ok(Value::NULL))
}

fn is_binary(stream: View) -> Res<bool> {
    Ok(entry_of(stream)?.apply("read", |stream| Ok(stream.is_binary()))?)
}

/// A string or `Bytes`.
#[inline]
pub(super) fn piece_of<'a>(value: &'a View) -> Option<Piece<'a>> {
    (value.as_str().map(Piece::Text)).or_else(|| value.as_bytes().map(Piece::Bytes))
}

fn counted(count: View) -> Res<Want<'static>> {
    match count.as_size() {
        None if count.is_null() => Ok(Want::All),
        None => Err(error::cannot("read", &[count])),
        Some(_) if count.as_num() < 0.0 => Err(error::refuse(
            "read",
            &[count],
            "to read all, give no count",
        )),
        Some(count) => Ok(Want::Count(count)),
    }
}

pub fn lacks_text(stream: View, count: View) -> Res<bool> {
    lacks(stream, counted(count)?)
}

pub fn take_text(stream: View, count: View) -> Res {
    take_or_empty(stream, counted(count)?)
}

pub(super) fn take_or_empty(stream: View, want: Want) -> Res {
    match take(stream, want, value_of)? {
        taken if !taken.is_null() => Ok(taken),
        _ if is_binary(stream)? => value_of(Piece::Bytes(&[])),
        _ => value_of(Piece::Text("")),
    }
}

pub fn lacks_line(stream: View) -> Res<bool> {
    lacks(stream, Want::Until(b"\n"))
}

pub fn take_line(stream: View) -> Res {
    take(stream, Want::Until(b"\n"), |line| {
        value_of(line.without_return())
    })
}

fn until<'a>(stream: View, end: &'a View) -> Res<Want<'a>> {
    let piece = piece_of(end).ok_or_else(|| error::cannot("readUntil", &[*end]))?;
    if matches!(piece, Piece::Bytes(_)) != is_binary(stream)? {
        return Err(mixed("readUntil", *end));
    }
    match piece.as_bytes() {
        [] => Err(error::refuse(
            "readUntil",
            &[*end],
            "the terminator is empty; `read()` gives all the rest",
        )),
        end => Ok(Want::Until(end)),
    }
}

/// The error for a string given to a binary stream, or `Bytes` to one of text.
#[cold]
fn mixed(name: &str, given: View) -> Unwind {
    let why = if given.is_str() {
        "): the file is binary, so it takes `Bytes`, which `encode` makes"
    } else {
        r#"): the file takes text; `decode` the bytes, or open it with a "b" in its mode, for what `encode` gives"#
    };
    error::about(&format!("cannot {name}("), given, why)
}

pub fn lacks_until(stream: View, end: View) -> Res<bool> {
    lacks(stream, until(stream, &end)?)
}

pub fn take_until(stream: View, end: View) -> Res {
    take(stream, until(stream, &end)?, value_of)
}

pub fn without_return(line: View) -> Value {
    line.as_str()
        .and_then(|line| line.strip_suffix('\r'))
        .map_or_else(|| line.own(), Value::string)
}

pub fn write(stream: View, content: View) -> Res<bool> {
    let entry = entry_of(stream)?;
    let Some(piece) = piece_of(&content) else {
        let why = if entry.is(|stream| stream.is_binary()) {
            "): it takes `Bytes`"
        } else {
            "): it takes a string, which `str` makes"
        };
        return Err(error::about("cannot write(", content, why));
    };
    if entry.is(|stream| !stream.takes(piece)) {
        return Err(mixed("write", content));
    }
    let is_due = entry.write(piece)?;
    after_output(&entry).map(|()| is_due)
}

pub fn lacks_room(stream: View) -> Res<bool> {
    let entry = entry_of(stream)?;
    let is_sent = entry.flush()?;
    after_output(&entry).map(|()| !is_sent)
}

#[inline]
fn after_output(entry: &Entry) -> Res<()> {
    if entry.handle == 1 {
        task::after_output()?;
    }
    Ok(())
}

pub fn wait_to_write(stream: View) -> Res<()> {
    task::wait_to_write(&entry_of(stream)?).map(drop)
}

pub fn seek(stream: View, offset: View, from: View) -> Res<i64> {
    let by = offset
        .as_whole()
        .ok_or_else(|| error::cannot("seek", &[offset]))?;
    let to = match (from.as_str(), u64::try_from(by)) {
        (Some("start"), Ok(position)) => SeekFrom::Start(position),
        (Some("here"), _) => SeekFrom::Current(by),
        (Some("end"), _) => SeekFrom::End(by),
        (Some("start"), _) => {
            return Err(error::refuse(
                "seek",
                &[offset],
                r#"to count back, add from="end""#,
            ));
        }
        _ => {
            return Err(error::refuse(
                "seek",
                &[offset],
                r#"`from` is "start", "here" or "end""#,
            ));
        }
    };
    Ok(entry_of(stream)?
        .apply("seek in", |stream| stream.seek(to))?
        .cast_signed())
}

pub fn truncate(stream: View, size: View) -> Res<()> {
    let bytes = match size.as_whole().map(u64::try_from) {
        None if size.is_null() => None,
        None => return Err(error::cannot("truncate", &[size])),
        Some(bytes) => {
            Some(bytes.map_err(|_| error::refuse("truncate", &[size], "the size is below zero"))?)
        }
    };
    Ok(entry_of(stream)?.apply("truncate", |stream| stream.truncate(bytes))?)
}

pub fn close(stream: View) -> Res<()> {
    let entry = entry_of(stream)?;
    if entry.is_standard() {
        lacks_room(stream).map(drop)
    } else {
        Ok(entry.close()?)
    }
}
