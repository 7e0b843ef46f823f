//! Output that has been written and has not been sent yet.
//!
//! In an executable, another thread can [`rescue`] it, so that a signal loses nothing even when the
//! program is in a loop that never looks up.

use std::io::{self, ErrorKind};
use std::os::fd::RawFd;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread;
use std::time::{Duration, Instant};

use super::{console, lock};
use crate::sys::files;
use crate::sys::poll::{self, Direction};
use crate::sys::spool::{Contents, Reader, Spool};

/// Output is sent once this many bytes are buffered.
const FULL: usize = 64 << 10;

/// By handle.
static READERS: Mutex<Vec<Reader>> = Mutex::new(Vec::new());
static IS_BEING_RESCUED: AtomicBool = AtomicBool::new(false);

/// It must be emptied or dropped before its handle is closed.
pub struct Outbox {
    handle: RawFd,
    /// Made at the first write.
    spool: Option<Spool>,
}

impl Outbox {
    pub const fn new(handle: RawFd) -> Outbox {
        Outbox {
            handle,
            spool: None,
        }
    }

    #[inline]
    fn len(&self) -> usize {
        self.spool.as_ref().map_or(0, Spool::len)
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.len() >= FULL
    }

    #[inline]
    pub fn push(&mut self, text: &[u8], end: &[u8]) {
        if !(self.spool.as_mut()).is_some_and(|spool| spool.try_append(text, end)) {
            self.grow(text, end);
        }
    }

    #[inline(never)]
    fn grow(&mut self, text: &[u8], end: &[u8]) {
        self.change(|Contents { bytes, .. }| {
            bytes.reserve(text.len() + end.len());
            bytes.extend_from_slice(text);
            bytes.extend_from_slice(end);
        });
    }

    fn change<T>(&mut self, change: impl FnOnce(&mut Contents) -> T) -> T {
        // The process is about to end, and nothing may be sent twice.
        while IS_BEING_RESCUED.load(SeqCst) {
            thread::park();
        }
        let handle = self.handle;
        (self.spool.get_or_insert_with(|| new_spool(handle))).change(change)
    }

    /// Sends what the handle takes, and tells whether that was all. The rest stays, even on a failure.
    pub fn send(&mut self) -> io::Result<bool> {
        let handle = self.handle;
        if self.is_empty() {
            return Ok(true);
        }
        self.change(|Contents { bytes, sent }| {
            let mut rest = &bytes[*sent..];
            let outcome = send_some(handle, &mut rest);
            *sent = bytes.len() - rest.len();
            // Moving the rest down after each piece would be quadratic.
            if *sent >= rest.len() {
                bytes.drain(..std::mem::take(sent));
                bytes.shrink_to(2 * FULL);
            }
            outcome
        })
    }

    /// Gives what was not sent.
    pub fn take(&mut self) -> Vec<u8> {
        if self.is_empty() {
            return Vec::new();
        }
        let Contents { mut bytes, sent } = self.change(std::mem::take);
        bytes.drain(..sent);
        bytes
    }
}

fn new_spool(handle: RawFd) -> Spool {
    let spool = Spool::new();
    if !console::is_hosted() {
        let (mut readers, at) = (lock(&READERS), handle as usize);
        while readers.len() <= at {
            readers.push(Reader::default());
        }
        readers[at] = spool.reader();
    }
    spool
}

/// Writes from the front of `bytes` until the handle would block. Tells whether none is left.
fn send_some(handle: RawFd, bytes: &mut &[u8]) -> io::Result<bool> {
    while !bytes.is_empty() {
        match files::write(handle, bytes) {
            Ok(0) => return Err(ErrorKind::WriteZero.into()),
            Ok(count) => *bytes = &bytes[count..],
            Err(error) if error.kind() == ErrorKind::WouldBlock => return Ok(false),
            Err(error) => return Err(error),
        }
    }
    Ok(true)
}

/// Writes all of `bytes`, and blocks the thread meanwhile.
pub fn send_blocking(handle: RawFd, mut bytes: &[u8]) -> io::Result<()> {
    while !send_some(handle, &mut bytes)? {
        poll::wait((handle, Direction::Write), None);
    }
    Ok(())
}

/// Sends what every outbox holds, from another thread, and stops the program at its next use of one.
/// Files get all of theirs. Pipes and terminals get what they take within `patience`.
pub fn rescue(patience: Duration) {
    IS_BEING_RESCUED.store(true, SeqCst);
    let (readers, deadline) = (lock(&READERS), Instant::now() + patience);
    let time_left = || deadline.saturating_duration_since(Instant::now());
    for (handle, reader) in (0..).zip(&*readers) {
        let is_file = files::is_regular(handle);
        let send = |mut bytes: &[u8]| {
            let most = if is_file { FULL } else { files::ATOMIC_WRITE };
            while !bytes.is_empty()
                && poll::wait((handle, Direction::Write), Some(time_left()))
                && let Ok(count @ 1..) = files::write(handle, &bytes[..bytes.len().min(most)])
            {
                bytes = &bytes[count..];
            }
        };
        while !reader.try_read(send) && (is_file || !time_left().is_zero()) {
            thread::sleep(Duration::from_millis(1));
        }
    }
}
