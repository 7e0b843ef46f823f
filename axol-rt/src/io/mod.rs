//! Files, pipes, the console and child processes.
//!
//! Nothing here blocks on a pipe, but for stdout and stderr. A read says that it lacks text, or a
//! write that it lacks room, and the library then waits for the handle, so that other tasks run.
//! Output is buffered, and a failure to write it is reported by the next call that can throw, or
//! else when the program ends.

pub(crate) mod backlog;
mod child;
mod chore;
pub(crate) mod console;
pub(crate) mod copying;
mod decoder;
mod encoding;
pub(crate) mod folders;
mod format;
mod host_input;
mod inbox;
mod outbox;
pub(crate) mod port;
pub(crate) mod socket;
pub(crate) mod stop;
mod stream;
pub(crate) mod table;
pub(crate) mod terminal;

use std::cell::RefCell;
use std::io;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

pub(crate) use child::{Child, Recipe, Variable};
pub(crate) use chore::{Chore, Wanted};
pub(crate) use console::take_over;
pub(crate) use encoding::{Encoding, Lacking};
pub(crate) use format::{Format, Piece};
pub(crate) use inbox::Want;
pub(crate) use stream::{Mode, Stream};

use crate::core::Unwind;
use crate::object::error;
use crate::sys::signals::{self, Mask};
use crate::sys::{errors, files, names};

/// An `OsError` that has yet to be thrown.
pub(crate) struct Failure {
    pub code: &'static str,
    pub message: String,
}

impl Failure {
    #[cold]
    pub fn new(action: &str, subject: &str, cause: &io::Error) -> Failure {
        Failure {
            code: errors::code_of(cause),
            message: format!("cannot {action} {subject}: {}", errors::words_of(cause)),
        }
    }

    pub fn of_stdout(cause: &io::Error) -> Failure {
        Failure::new("write to", "stdout", cause)
    }
}

impl From<Failure> for Unwind {
    fn from(failure: Failure) -> Unwind {
        error::os_error(failure.code, &failure.message)
    }
}

type Hook = fn() -> Result<(), Failure>;

thread_local! {
    static AT_EXIT: RefCell<Vec<Hook>> = const { RefCell::new(Vec::new()) };
}

/// A name as errors show it, with escapes for bytes that are not UTF-8.
pub(crate) fn quoted(name: &str) -> String {
    let mut shown = String::from('"');
    for character in name.chars() {
        match names::byte_of(character) {
            Some(byte) => shown.push_str(&format!("\\x{byte:02X}")),
            None => shown.push(character),
        }
    }
    shown + "\""
}

/// Whether a handle can be read because of input that the system has already handed over.
pub(crate) fn has_buffered_input(handle: i32) -> bool {
    table::get(handle.into()).is_some_and(|entry| entry.is(|stream| stream.has_buffered_input()))
}

/// Sends the output that a person or another process may be waiting for.
pub(crate) fn flush_before_wait() {
    let _ = console::send();
    backlog::send_held_back();
}

/// Sends all buffered output, so that another process can see it.
pub(crate) fn send_all() {
    let _ = console::send();
    for entry in table::all() {
        backlog::send(&entry);
    }
}

/// Runs `hook` when an executable ends, before its output is flushed for the last time.
pub(crate) fn at_exit(hook: Hook) {
    AT_EXIT.with_borrow_mut(|hooks| hooks.push(hook));
}

fn flush_stdout() -> Result<(), Failure> {
    console::flush().map_err(|cause| Failure::of_stdout(&cause))
}

/// Flushes everything before a host goes on, and gives the first failure that nobody has been told of.
#[inline]
pub(crate) fn flush_all() -> Result<(), Failure> {
    if is_unused() { Ok(()) } else { flush_streams() }
}

/// Most calls from a host are in a thread that has no streams, and print nothing.
#[inline]
fn is_unused() -> bool {
    !table::has_opened() && !console::may_hold_back()
}

fn flush_streams() -> Result<(), Failure> {
    host_input::hand_back();
    flush_stdout().and(backlog::flush_for_host())
}

/// If stdin is a file, leaves what the program has not read of it to the next process.
fn give_back_stdin() {
    if !console::is_hosted() {
        table::get(0).map(|stdin| stdin.apply("seek in", Stream::give_back_input));
    }
}

/// Sends what a reader may be waiting for, before a host goes on that will run axol again. It never blocks on a pipe.
#[inline]
pub(crate) fn pause_for_host() {
    if !is_unused() {
        host_input::hand_back();
        flush_before_wait();
    }
}

/// Why an executable ends.
pub(crate) enum Ending {
    /// Its tasks are done, or have been cancelled.
    Finished,
    /// Nothing caught the error of which this is the report.
    Failed(String),
    /// It asked to, with this status.
    Exited(u8),
}

/// Ends the process at once, with no clean-ups.
pub(crate) fn exit(status: u8) -> ! {
    end(Ending::Exited(status))
}

/// Ends the process, and loses no output in silence. Whenever the program's own thread ends the
/// process, it is through here.
pub(crate) fn end(ending: Ending) -> ! {
    let mut hooked = Ok(());
    for hook in AT_EXIT.take().iter().rev() {
        hooked = hooked.and(hook());
    }
    let flushed = hooked.and(flush_stdout()).and(backlog::close_all());
    give_back_stdin();
    stop::do_last_act();
    let mut status = match ending {
        Ending::Finished => 0,
        Ending::Failed(_) => 1,
        Ending::Exited(status) => status,
    };
    if let Err(Failure { message, .. }) = flushed {
        complain(&format!("Error: {message}"));
        status = status.max(1);
    }
    if let Ending::Failed(report) = &ending {
        complain(report);
    }
    if let Some(signal) = stop::signal_to_pass_on() {
        child::signal_all(signal);
    }
    match (signals::first(), ending) {
        // A clean-up has chosen the status.
        (_, Ending::Exited(_)) if stop::is_heeded() => {}
        (Some(signal), _) => signals::die_by(signal),
        (None, _) if stop::is_heeded() && status == 0 => signals::die_by(signals::PIPE),
        (None, _) => {}
    }
    std::process::exit(status.into())
}

/// Writes a line to stderr.
pub(crate) fn complain(text: &str) {
    // With stderr gone, there is nowhere left to say so.
    let _ = console::write_error(Piece::Text(&format!("{text}\n")));
}

/// Tries again after a collection if handles have run out, since garbage in a cycle may hold some.
pub fn reclaiming_handles<T>(open: impl Fn() -> io::Result<T>) -> io::Result<T> {
    crate::core::heap::destructors::run_postponed();
    open().or_else(|error| {
        if !files::is_out_of_handles(&error) {
            return Err(error);
        }
        crate::core::heap::collect();
        open()
    })
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A thread that only blocks in the system on the program's behalf. It touches no value, and takes no signal.
fn helper_thread(work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    let mask = Mask::block_all();
    let spawned = thread::Builder::new().stack_size(64 << 10).spawn(work);
    mask.apply();
    spawned.map(drop)
}
