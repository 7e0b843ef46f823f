//! The streams that this thread has open, by handle.

use std::cell::{Cell, OnceCell, RefCell};
use std::io;
use std::os::fd::RawFd;
use std::rc::{Rc, Weak};

use super::stream::Stream;
use super::{Failure, Piece, backlog};
use crate::sys::errors::explained;

/// A stream and its name, which outlives the closing of it.
pub struct Entry {
    /// As errors show it: a path in quotes, or words.
    name: String,
    pub handle: RawFd,
    stream: RefCell<Option<Stream>>,
    /// The program has closed it, and it stays only until its output has been taken.
    pub(super) is_lingering: bool,
    /// Whether it is in each of the backlog's lists.
    pub(super) is_listed: [Cell<bool>; 2],
    /// For the stdin of a child, the stdout and stderr.
    pub(super) replies: OnceCell<[Weak<Entry>; 2]>,
}

thread_local! {
    static OPEN: RefCell<Vec<Option<Rc<Entry>>>> = const { RefCell::new(Vec::new()) };
    /// The first failure to close a stream that nothing could be told of, kept for the program's end.
    static UNREPORTED: Cell<Option<Failure>> = const { Cell::new(None) };
    static HAS_OPENED: Cell<bool> = const { Cell::new(false) };
    static BEFORE_CLOSING: Cell<fn(RawFd)> = const { Cell::new(drop) };
}

/// Whether this thread has ever had a stream.
#[inline]
pub(super) fn has_opened() -> bool {
    HAS_OPENED.get()
}

/// Has `hook` told of each handle that is about to be closed.
pub fn before_closing(hook: fn(RawFd)) {
    BEFORE_CLOSING.set(hook);
}

pub fn announce_closing(handle: RawFd) {
    BEFORE_CLOSING.get()(handle);
}

pub fn add(name: String, stream: Stream) -> Rc<Entry> {
    insert(name, stream, false)
}

fn insert(name: String, stream: Stream, is_lingering: bool) -> Rc<Entry> {
    HAS_OPENED.set(true);
    let handle = stream.handle();
    let entry = Rc::new(Entry {
        name,
        handle,
        stream: RefCell::new(Some(stream)),
        is_lingering,
        is_listed: Default::default(),
        replies: OnceCell::new(),
    });
    let _ = OPEN.try_with(|open| {
        let (mut open, at) = (open.borrow_mut(), handle as usize);
        let len = open.len().max(at + 1);
        open.resize(len, None);
        open[at] = Some(entry.clone());
    });
    entry
}

#[inline]
pub(super) fn get_even_if_lingering(handle: i64) -> Option<Rc<Entry>> {
    OPEN.with_borrow(|open| open.get(usize::try_from(handle).ok()?)?.clone())
}

#[inline]
pub fn get(handle: i64) -> Option<Rc<Entry>> {
    get_even_if_lingering(handle).filter(|entry| !entry.is_lingering)
}

/// As `get`, but sets up stdin, stdout and stderr when they are first asked for.
#[inline]
pub fn get_or_standard(handle: i64) -> Option<Rc<Entry>> {
    get(handle).or_else(|| add_standard(handle))
}

#[cold]
fn add_standard(handle: i64) -> Option<Rc<Entry>> {
    let name = ["stdin", "stdout", "stderr"].get(usize::try_from(handle).ok()?)?;
    Some(add((*name).to_owned(), Stream::standard(handle as RawFd)))
}

/// All but the standard streams, which buffer no output here.
pub(super) fn all() -> impl Iterator<Item = Rc<Entry>> {
    OPEN.try_with(|open| open.borrow().clone())
        .unwrap_or_default()
        .into_iter()
        .skip(3)
        .flatten()
}

pub(super) fn report_at_end(outcome: Result<(), Failure>) {
    if let Err(failure) = outcome {
        let _ = UNREPORTED.try_with(|first| first.set(first.take().or(Some(failure))));
    }
}

pub(super) fn take_unreported() -> Result<(), Failure> {
    // A runtime in a thread-local flushes while the thread ends.
    let first = UNREPORTED.try_with(Cell::take).ok().flatten();
    first.map_or(Ok(()), Err)
}

impl Entry {
    /// Does something to the stream. `action` completes "cannot ..." if it fails.
    #[inline]
    pub fn apply<T>(
        &self,
        action: &str,
        act: impl FnOnce(&mut Stream) -> io::Result<T>,
    ) -> Result<T, Failure> {
        match &mut *self.stream.borrow_mut() {
            Some(stream) => act(stream),
            None => Err(explained("EBADF", "it is closed")),
        }
        .map_err(|cause| self.failure(action, cause))
    }

    /// Whether it is open, and `test` holds.
    pub fn is(&self, test: impl FnOnce(&mut Stream) -> bool) -> bool {
        self.stream.borrow_mut().as_mut().is_some_and(test)
    }

    #[cold]
    fn failure(&self, action: &str, cause: io::Error) -> Failure {
        Failure::new(action, &self.name, &cause)
    }

    /// Buffers the piece, and tells whether the writer must [`flush`](Entry::flush) before it goes on.
    #[inline]
    pub fn write(self: &Rc<Self>, piece: Piece) -> Result<bool, Failure> {
        self.apply("write to", |stream| {
            let is_due = stream.write(piece)?;
            if stream.is_holding_back() {
                backlog::note_held_back(self, stream.is_socket());
            }
            Ok(is_due)
        })
    }

    /// Sends what the handle takes, and tells whether that was all. A failure discards the rest.
    pub fn flush(self: &Rc<Self>) -> Result<bool, Failure> {
        let is_sent = self.apply("write to", Stream::flush)?;
        if !is_sent {
            backlog::note_stalled(self);
        }
        Ok(is_sent)
    }

    pub fn replies(&self) -> impl Iterator<Item = Rc<Entry>> {
        (self.replies.get().into_iter().flatten()).filter_map(Weak::upgrade)
    }

    pub fn is_standard(&self) -> bool {
        self.handle <= 2
    }

    /// Takes the stream out of the table.
    pub(super) fn detach(&self) -> Option<Stream> {
        let stream = (!self.is_standard()).then(|| self.stream.take())??;
        announce_closing(self.handle);
        let _ = OPEN.try_with(|open| {
            open.borrow_mut()
                .get_mut(self.handle as usize)
                .map(Option::take)
        });
        Some(stream)
    }

    /// Never waits: what the reader has yet to take is sent during later waits. Closing twice does
    /// nothing. The standard streams stay open.
    pub fn close(&self) -> Result<(), Failure> {
        let Some(mut stream) = self.detach() else {
            return Ok(());
        };
        let flushed = stream.flush_for_last_time();
        if let Ok(false) = flushed {
            backlog::note_stalled(&insert(self.name.clone(), stream, true));
            return Ok(());
        }
        (flushed.and(stream.close())).map_err(|cause| self.failure("write to", cause))
    }
}

/// Closes its stream when dropped.
pub struct Owner(pub Rc<Entry>);

impl Drop for Owner {
    fn drop(&mut self) {
        report_at_end(self.0.close());
    }
}
