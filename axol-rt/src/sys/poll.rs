//! Asking which file descriptors can be read or written.

use std::io;
use std::os::fd::RawFd;
use std::sync::Arc;
use std::time::Duration;

use polling::{Event, Events, Poller};
use rustix::event::{PollFd, PollFlags, Timespec};

use super::files::borrowed;
use super::lookout::Lookout;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Read,
    Write,
}

/// Something that can be waited for.
pub(crate) type Interest = (RawFd, Direction);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum State {
    /// Also when the other end has gone, and always for a regular file.
    Ready,
    Blocked,
    Closed,
}

fn request((descriptor, direction): Interest) -> PollFd<'static> {
    let flags = match direction {
        Direction::Read => PollFlags::IN,
        Direction::Write => PollFlags::OUT,
    };
    PollFd::from_borrowed_fd(borrowed(descriptor), flags)
}

fn poll(requests: &mut [PollFd], limit: Option<Duration>) -> io::Result<usize> {
    let limit = limit.and_then(|limit| Timespec::try_from(limit).ok());
    Ok(rustix::io::retry_on_intr(|| {
        rustix::event::poll(requests, limit.as_ref())
    })?)
}

/// The state of each, once one is ready or the time has passed.
pub(crate) fn states(
    interests: impl Iterator<Item = Interest>,
    limit: Option<Duration>,
) -> io::Result<Vec<State>> {
    let mut requests: Vec<_> = interests.map(request).collect();
    poll(&mut requests, limit)?;
    let state_of = |request: &PollFd| match request.revents() {
        events if events.is_empty() => State::Blocked,
        events if events.contains(PollFlags::NVAL) => State::Closed,
        _ => State::Ready,
    };
    Ok(requests.iter().map(state_of).collect())
}

/// Blocks until it is ready or the time has passed, and tells whether it is.
pub(crate) fn wait(interest: Interest, limit: Option<Duration>) -> bool {
    poll(&mut [request(interest)], limit).is_ok_and(|ready| ready > 0)
}

/// Whether a read would return at once.
pub(crate) fn is_readable(descriptor: RawFd) -> bool {
    wait((descriptor, Direction::Read), Some(Duration::ZERO))
}

/// Something for each [`Direction`], which is its index.
pub(crate) type Both<T> = [T; 2];

/// A set of descriptors to wait on, at a cost that does not grow with the set. One that has been
/// reported is silent until it is changed.
pub(crate) struct Watcher {
    poller: Arc<Poller>,
    events: Events,
    lookout: Option<Lookout>,
}

/// Ends the present or the next wait of a [`Watcher`], from another thread.
pub(crate) struct Waker(Arc<Poller>);

impl Waker {
    pub fn wake(&self) {
        let _ = self.0.notify();
    }
}

impl std::task::Wake for Waker {
    fn wake(self: Arc<Self>) {
        Waker::wake(&self);
    }
}

impl Watcher {
    pub fn new() -> io::Result<Watcher> {
        Ok(Watcher {
            poller: Arc::new(Poller::new()?),
            events: Events::new(),
            lookout: None,
        })
    }

    pub fn waker(&self) -> Waker {
        Waker(self.poller.clone())
    }

    /// Has `waker` woken once a [wait](Watcher::wait) may find something. From then on, no wait may block.
    pub fn report_to(&mut self, waker: std::task::Waker) {
        if self.lookout.is_none() {
            self.lookout = Lookout::post(self.poller.clone()).ok();
        }
        match &self.lookout {
            Some(lookout) => lookout.report_to(waker),
            // Without a thread, polling is all that is left.
            None => waker.wake(),
        }
    }

    pub fn add(&self, descriptor: RawFd, [read, write]: Both<bool>) -> io::Result<()> {
        let event = Event::new(descriptor as usize, read, write);
        // SAFETY: only the number is handed to the kernel, which drops it from the set if it is closed.
        unsafe { self.poller.add(descriptor, event) }
    }

    pub fn change(&self, descriptor: RawFd, [read, write]: Both<bool>) -> io::Result<()> {
        let event = Event::new(descriptor as usize, read, write);
        self.poller.modify(borrowed(descriptor), event)
    }

    pub fn remove(&self, descriptor: RawFd) {
        // If it has been closed, nothing is left to do.
        let _ = self.poller.delete(borrowed(descriptor));
    }

    pub fn wait(&mut self, limit: Option<Duration>) -> io::Result<Vec<(RawFd, Both<bool>)>> {
        self.events.clear();
        self.poller.wait(&mut self.events, limit)?;
        let ready = |event: Event| (event.key as RawFd, [event.readable, event.writable]);
        let seen = self.lookout.iter().flat_map(Lookout::take_seen);
        Ok(seen.chain(self.events.iter()).map(ready).collect())
    }
}
