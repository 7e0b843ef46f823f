//! Files, pipes, the console and child processes.
//!
//! Nothing here blocks on input. A read says that it lacks something, and the library then waits
//! for the handle, so that other tasks run. Output is buffered, and a failure to write it is
//! reported by the next call that can throw, or else when the program ends.

mod child;
pub(crate) mod console;
mod decoder;
mod feeder;
mod inbox;
mod stream;
pub(crate) mod table;

use std::cell::Cell;
use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::os::fd::AsRawFd;
use std::thread::{self, JoinHandle};

pub(crate) use child::Child;
pub(crate) use console::take_over;
pub(crate) use inbox::Want;
pub(crate) use stream::{Mode, Stream};

use crate::error::{self, Res, Unwind};
use crate::sys::files as sys;

/// Output is written once this many bytes are buffered.
const FLUSH_AT: usize = 64 << 10;

/// The message of an `OsError` that has yet to be thrown.
pub(crate) struct Failure(pub String);

impl Failure {
    #[cold]
    pub fn new(action: &str, subject: &str, cause: &io::Error) -> Failure {
        let cause = cause.to_string();
        let words = cause
            .split_once(" (os error")
            .map_or(&*cause, |(words, _)| words);
        Failure(format!("cannot {action} {subject}: {words}"))
    }

    pub fn of_stdout(cause: &io::Error) -> Failure {
        Failure::new("write to", "stdout", cause)
    }
}

impl From<Failure> for Unwind {
    fn from(failure: Failure) -> Unwind {
        error::os_error(&failure.0)
    }
}

type Hook = fn() -> Result<(), Failure>;

thread_local! {
    static AT_EXIT: Cell<Option<Hook>> = const { Cell::new(None) };
}

pub(crate) fn quoted(path: &str) -> String {
    format!("\"{path}\"")
}

/// Whether a handle can be read because of input that the system has already handed over.
pub(crate) fn has_buffered_input(handle: i32) -> bool {
    table::get(handle.into()).is_some_and(|entry| {
        entry
            .apply("read", |stream| Ok(stream.has_buffered_input()))
            .unwrap_or(false)
    })
}

/// Sends the output that a person or another process may be waiting for.
pub(crate) fn flush_before_wait() {
    if console::send().is_err_and(|error| console::is_unwanted(&error)) {
        exit(0);
    }
    table::send_held_back();
}

/// Sends all buffered output, so that a child process can see it.
fn send_all() {
    flush_before_wait();
    table::send_all();
}

/// Runs `hook` when an executable ends, before its output is flushed for the last time.
#[cfg(feature = "python")]
pub(crate) fn at_exit(hook: Hook) {
    AT_EXIT.set(Some(hook));
}

/// Flushes everything, and gives the first failure that nobody has been told of.
pub(crate) fn flush_all() -> Result<(), Failure> {
    let printed = match console::send().inspect_err(|_| console::discard()) {
        Err(error) if !console::is_unwanted(&error) => Err(Failure::of_stdout(&error)),
        _ => Ok(()),
    };
    printed.and(table::flush_all())
}

/// Flushes and closes everything at the end of an executable.
pub(crate) fn finish() -> Res<()> {
    Ok(wind_up()?)
}

fn wind_up() -> Result<(), Failure> {
    let hooked = AT_EXIT.take().map_or(Ok(()), |hook| hook());
    let outcome = hooked.and(flush_all()).and(table::close_all());
    feeder::deliver_all();
    outcome
}

/// Ends the process at once, but loses no output in silence.
pub(crate) fn exit(status: u8) -> ! {
    let Err(Failure(message)) = wind_up() else {
        std::process::exit(status.into());
    };
    let _ = console::write_error(&format!("Error: {message}\n"));
    std::process::exit(status.max(1).into())
}

/// Tries again after a collection if handles have run out, since garbage in a cycle may hold some.
pub(crate) fn reclaiming_handles<T>(open: impl Fn() -> io::Result<T>) -> io::Result<T> {
    crate::heap::destructors::run_postponed();
    open().or_else(|error| {
        if error.raw_os_error() != Some(libc::EMFILE) {
            return Err(error);
        }
        crate::heap::collect();
        open()
    })
}

/// Writes `bytes`, and leaves in them only what could not be written.
fn drain(mut file: &File, bytes: &mut Vec<u8>) -> io::Result<()> {
    let (mut written, mut outcome) = (0, Ok(()));
    while written < bytes.len() && outcome.is_ok() {
        match file.write(&bytes[written..]) {
            Ok(0) => outcome = Err(ErrorKind::WriteZero.into()),
            Ok(count) => written += count,
            Err(error) if error.kind() == ErrorKind::WouldBlock => {
                sys::wait_until_writable(file.as_raw_fd())
            }
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => outcome = Err(error),
        }
    }
    bytes.drain(..written);
    bytes.shrink_to(2 * FLUSH_AT);
    outcome
}

/// A thread that only blocks in the system on the program's behalf, and touches no value.
fn helper_thread(work: impl FnOnce() + Send + 'static) -> io::Result<JoinHandle<()>> {
    thread::Builder::new().stack_size(64 << 10).spawn(work)
}
