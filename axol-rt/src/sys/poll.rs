//! Asking which file descriptors can be read.

use std::io;
use std::os::fd::{BorrowedFd, RawFd};
use std::time::Duration;

use polling::{Event, Events, Poller};

#[derive(Clone, Copy)]
pub(crate) enum Readability {
    /// Also at the end of its input, and always for a regular file.
    Readable,
    Blocked,
    Closed,
}

/// The state of each descriptor at this moment.
pub(crate) fn readability(descriptors: &[RawFd]) -> io::Result<Vec<Readability>> {
    let mut requests: Vec<_> = descriptors
        .iter()
        .map(|&fd| libc::pollfd {
            fd,
            events: libc::POLLIN,
            revents: 0,
        })
        .collect();
    // SAFETY: the pointer and the length describe the vector.
    while unsafe { libc::poll(requests.as_mut_ptr(), requests.len() as libc::nfds_t, 0) } < 0 {
        let cause = io::Error::last_os_error();
        if cause.kind() != io::ErrorKind::Interrupted {
            return Err(cause);
        }
    }
    let state_of = |request: &libc::pollfd| match request.revents {
        0 => Readability::Blocked,
        events if events & libc::POLLNVAL != 0 => Readability::Closed,
        _ => Readability::Readable,
    };
    Ok(requests.iter().map(state_of).collect())
}

/// A set of descriptors to wait on, at a cost that does not grow with the set. Each is reported once.
pub(crate) struct Watcher {
    poller: Poller,
    events: Events,
}

impl Watcher {
    pub fn new() -> io::Result<Watcher> {
        Ok(Watcher {
            poller: Poller::new()?,
            events: Events::new(),
        })
    }

    pub fn add(&self, descriptor: RawFd) -> io::Result<()> {
        // SAFETY: only the number is handed to the kernel, which drops it from the set if it is closed.
        unsafe {
            self.poller
                .add(descriptor, Event::readable(descriptor as usize))
        }
    }

    pub fn remove(&self, descriptor: RawFd) {
        if descriptor >= 0 {
            // SAFETY: it is not -1, and as in `add`. If it has been closed, the call fails and nothing is left to do.
            let _ = self
                .poller
                .delete(unsafe { BorrowedFd::borrow_raw(descriptor) });
        }
    }

    pub fn wait(&mut self, limit: Option<Duration>) -> io::Result<Vec<RawFd>> {
        self.events.clear();
        self.poller.wait(&mut self.events, limit)?;
        Ok(self.events.iter().map(|event| event.key as RawFd).collect())
    }
}
