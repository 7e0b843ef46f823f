//! Stdout and stderr.
//!
//! An executable buffers its own stdout. Code that is embedded in a Rust program goes through
//! `std` instead, which keeps its output in order with the host's.

use std::cell::{Cell, RefCell};
use std::io::{self, ErrorKind, IsTerminal, Write};

use super::outbox::{self, Outbox};
use super::{Piece, stop};
use crate::sys::names;
use crate::sys::poll::{self, Direction};

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Hosted,
    ByLine,
    ByBlock,
}

thread_local! {
    static MODE: Cell<Mode> = const { Cell::new(Mode::Hosted) };
    /// Whether `std` may hold back something that embedded code has written.
    static HAS_WRITTEN: Cell<bool> = const { Cell::new(false) };
    static PENDING: RefCell<Outbox> = const { RefCell::new(Outbox::new(1)) };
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

#[inline]
pub fn is_hosted() -> bool {
    MODE.get() == Mode::Hosted
}

/// Whether a flush may have anything to send.
#[inline]
pub(super) fn may_hold_back() -> bool {
    HAS_WRITTEN.get() || !is_hosted()
}

/// Writes `text` and then `end` to stdout.
pub fn write(text: &str, end: &str) -> io::Result<()> {
    let mode = MODE.get();
    if mode == Mode::Hosted {
        HAS_WRITTEN.set(true);
        return write_hosted(io::stdout(), text, end, || print!("{text}{end}"));
    }
    let is_full = PENDING.with_borrow_mut(|pending| {
        if names::has_made_stand_ins() {
            pending.push(&names::to_bytes(text), end.as_bytes());
        } else {
            pending.push(text.as_bytes(), end.as_bytes());
        }
        pending.is_full()
    });
    if is_full || (mode == Mode::ByLine && (end.contains('\n') || text.contains('\n'))) {
        flush()?;
    }
    Ok(())
}

pub fn write_bytes(bytes: &[u8]) -> io::Result<()> {
    if is_hosted() {
        HAS_WRITTEN.set(true);
        return io::stdout().write_all(bytes);
    }
    let is_full = PENDING.with_borrow_mut(|pending| {
        pending.push(bytes, &[]);
        pending.is_full()
    });
    if is_full || MODE.get() == Mode::ByLine {
        flush()?;
    }
    Ok(())
}

/// Writes to stderr, after whatever stdout has pending.
pub fn write_error(piece: Piece) -> io::Result<()> {
    let _ = send();
    if is_hosted() {
        return match piece {
            Piece::Text(text) => write_hosted(io::stderr(), text, "", || eprint!("{text}")),
            Piece::Bytes(bytes) => io::stderr().write_all(bytes),
        };
    }
    match outbox::send_blocking(2, piece.as_bytes()) {
        // As in `app 2>&1 | head`, where an error would cut a clean-up short.
        Err(error) if error.kind() == ErrorKind::BrokenPipe && stop::is_stdout_closed() => Ok(()),
        outcome => outcome,
    }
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
/// A reader that has had enough, such as `head`, is no failure: it asks the program to stop.
pub fn send() -> io::Result<()> {
    if is_hosted() {
        if HAS_WRITTEN.get() {
            io::stdout().flush()?;
            HAS_WRITTEN.set(false);
        }
        return Ok(());
    }
    loop {
        match PENDING.with_borrow_mut(Outbox::send) {
            Ok(false) => poll::wait((1, Direction::Write), None),
            Err(error) if error.kind() == ErrorKind::BrokenPipe => {
                stop::note_closed_stdout();
                discard();
                return Ok(());
            }
            outcome => return outcome.map(drop),
        };
    }
}

/// Sends what stdout has pending, or discards it and reports why.
pub fn flush() -> io::Result<()> {
    send().inspect_err(|_| discard())
}

fn discard() {
    let _ = PENDING.try_with(|pending| pending.borrow_mut().take());
}
