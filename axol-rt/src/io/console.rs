//! Stdout and stderr.
//!
//! An executable buffers its own stdout. Code that is embedded in a Rust program goes through
//! `std` instead, which keeps its output in order with the host's.

use std::cell::{Cell, RefCell};
use std::io::{self, ErrorKind, IsTerminal, Write};

use super::sys;
use super::{FLUSH_AT, drain};

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Hosted,
    ByLine,
    ByBlock,
}

thread_local! {
    static MODE: Cell<Mode> = const { Cell::new(Mode::Hosted) };
    static PENDING: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

/// Says that this thread runs an executable's program, so that nobody else uses its streams.
pub fn take_over() {
    let is_terminal = io::stdout().is_terminal();
    MODE.set(if is_terminal {
        Mode::ByLine
    } else {
        Mode::ByBlock
    });
}

pub fn is_hosted() -> bool {
    MODE.get() == Mode::Hosted
}

/// Writes `text` and then `end` to stdout.
pub fn write(text: &str, end: &str) -> io::Result<()> {
    let mode = MODE.get();
    if mode == Mode::Hosted {
        return write_hosted(io::stdout(), text, end, || print!("{text}{end}"));
    }
    let len = PENDING.with_borrow_mut(|pending| {
        pending.extend_from_slice(text.as_bytes());
        pending.extend_from_slice(end.as_bytes());
        pending.len()
    });
    if len >= FLUSH_AT || (mode == Mode::ByLine && (end.contains('\n') || text.contains('\n'))) {
        flush()?;
    }
    Ok(())
}

/// Writes to stderr, after whatever stdout has pending.
pub fn write_error(text: &str) -> io::Result<()> {
    let _ = send();
    if is_hosted() {
        return write_hosted(io::stderr(), text, "", || eprint!("{text}"));
    }
    drain(&sys::standard_file(2), &mut text.as_bytes().to_vec())
}

/// Only `print!` is captured by `cargo test`, but it panics on a failure. No test runs on the main
/// thread, so that one writes in the way that reports errors.
fn write_hosted(stream: impl Write, text: &str, end: &str, print: impl FnOnce()) -> io::Result<()> {
    if std::thread::current().name() == Some("main") {
        return write!({ stream }, "{text}{end}");
    }
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(print))
        .map_err(|_| io::Error::other("the stream takes no more output"))
}

/// Sends what stdout has pending. What it cannot send stays, so that the next flush reports it.
pub fn send() -> io::Result<()> {
    if is_hosted() {
        return io::stdout().flush();
    }
    PENDING.with_borrow_mut(|pending| {
        if pending.is_empty() {
            Ok(())
        } else {
            drain(&sys::standard_file(1), pending)
        }
    })
}

/// Whether this failure of stdout only means that its reader, such as `head`, has had enough.
pub fn is_unwanted(error: &io::Error) -> bool {
    error.kind() == ErrorKind::BrokenPipe && !is_hosted()
}

/// Sends what stdout has pending, or discards it and reports why. Ends the program if nobody reads.
pub fn flush() -> io::Result<()> {
    send().inspect_err(|error| {
        discard();
        if is_unwanted(error) {
            super::exit(0);
        }
    })
}

pub fn discard() {
    let _ = PENDING.try_with(RefCell::take);
}
