//! The stdin of a Rust program in which axol is embedded.
//!
//! Reading shares the host's buffer, and leaves it the lines that were not asked for. `std` cannot
//! tell whether that buffer is empty without blocking, and the handle's flags belong to other
//! threads and processes too. So a thread does the blocking, and takes nothing.

use std::cell::RefCell;
use std::io::{self, BufRead, ErrorKind, PipeReader, Read};
use std::os::fd::{AsRawFd, RawFd};

use super::table;
use crate::sys::files;
use crate::sys::poll::{self, Direction, is_readable};

struct Lookout {
    /// Gives a byte once there is input, or nothing at its end.
    news: PipeReader,
    /// The host has run since it was posted, and may have taken what it saw.
    is_stale: bool,
}

thread_local! {
    static LOOKOUT: RefCell<Option<Lookout>> = const { RefCell::new(None) };
}

/// Reads no more than a line, or gives `WouldBlock`.
pub fn read(room: &mut [u8]) -> io::Result<usize> {
    if handle().is_some_and(|news| !is_readable(news)) {
        return Err(ErrorKind::WouldBlock.into());
    }
    let lookout = LOOKOUT.take();
    (lookout.as_ref()).inspect(|it| table::announce_closing(it.news.as_raw_fd()));
    match lookout.filter(|lookout| !lookout.is_stale) {
        Some(mut lookout) => {
            // A terminal tells of its end only once.
            if lookout.news.read(&mut [0])? == 0 {
                return Ok(0);
            }
        }
        None if is_readable(0) => {}
        None => {
            LOOKOUT.set(Some(post_lookout()?));
            return Err(ErrorKind::WouldBlock.into());
        }
    }
    let mut stdin = io::stdin().lock();
    let buffered = stdin.fill_buf()?;
    let line = memchr::memchr(b'\n', buffered).map_or(buffered.len(), |end| end + 1);
    let count = (&buffered[..line]).read(room)?;
    stdin.consume(count);
    Ok(count)
}

fn post_lookout() -> io::Result<Lookout> {
    let (news, teller) = io::pipe()?;
    super::helper_thread(move || {
        let is_end = || io::stdin().lock().fill_buf().map(<[u8]>::is_empty);
        let mut outcome = is_end();
        while (outcome.as_ref()).is_err_and(|error| error.kind() == ErrorKind::WouldBlock) {
            poll::wait((0, Direction::Read), None);
            outcome = is_end();
        }
        // The reader meets any other failure for itself.
        if !matches!(outcome, Ok(true)) {
            let _ = files::write(teller.as_raw_fd(), b".");
        }
    })?;
    let is_stale = false;
    Ok(Lookout { news, is_stale })
}

/// What to wait for in place of stdin, after a read that would block.
pub fn handle() -> Option<RawFd> {
    LOOKOUT.with_borrow(|lookout| Some(lookout.as_ref()?.news.as_raw_fd()))
}

/// Says that the host is about to run.
pub fn hand_back() {
    let _ = LOOKOUT.try_with(|lookout| {
        (lookout.borrow_mut().iter_mut()).for_each(|lookout| lookout.is_stale = true);
    });
}
