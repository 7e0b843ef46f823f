//! The streams that this thread has open, by handle.

use std::cell::{Cell, RefCell};
use std::io;
use std::os::fd::RawFd;
use std::rc::Rc;

use super::Failure;
use super::stream::Stream;

/// A stream and its name, which outlives the closing of it.
pub struct Entry {
    /// As errors show it: a path in quotes, or words.
    name: String,
    pub handle: RawFd,
    stream: RefCell<Option<Stream>>,
}

thread_local! {
    static OPEN: RefCell<Vec<Option<Rc<Entry>>>> = const { RefCell::new(Vec::new()) };
    /// The first failure to close a stream that was dropped, kept for the program's end.
    static UNREPORTED: Cell<Option<Failure>> = const { Cell::new(None) };
    static IS_HOLDING_BACK: Cell<bool> = const { Cell::new(false) };
}

pub fn add(name: String, stream: Stream) -> Rc<Entry> {
    let handle = stream.handle();
    let entry = Rc::new(Entry {
        name,
        handle,
        stream: RefCell::new(Some(stream)),
    });
    OPEN.with_borrow_mut(|open| {
        let at = handle as usize;
        open.resize(open.len().max(at + 1), None);
        open[at] = Some(entry.clone());
    });
    entry
}

#[inline]
pub fn get(handle: i64) -> Option<Rc<Entry>> {
    OPEN.with_borrow(|open| open.get(usize::try_from(handle).ok()?)?.clone())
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

/// All but the standard streams: they buffer no output here, and stdout may be in use, since a
/// write to it can end the program.
fn all() -> impl Iterator<Item = Rc<Entry>> {
    OPEN.try_with(|open| open.borrow().clone())
        .unwrap_or_default()
        .into_iter()
        .skip(3)
        .flatten()
}

/// Sends what every stream has buffered. A failure shows when that stream is next flushed.
pub fn send_all() {
    for entry in all() {
        let _ = entry.apply("write to", Stream::send);
    }
}

/// As `send_all`, for pipes only.
pub fn send_held_back() {
    if IS_HOLDING_BACK.take() {
        for entry in all() {
            let _ = entry.apply("write to", |stream| {
                if stream.is_holding_back() {
                    stream.send()
                } else {
                    Ok(())
                }
            });
        }
    }
}

/// Flushes every stream, and gives the first failure that nobody has been told of.
pub fn flush_all() -> Result<(), Failure> {
    let flushed = all().map(|entry| entry.apply("write to", Stream::flush));
    flushed.fold(UNREPORTED.take().map_or(Ok(()), Err), Result::and)
}

pub fn close_all() -> Result<(), Failure> {
    all().map(|entry| entry.close()).fold(Ok(()), Result::and)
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
            None => Err(io::Error::other("it is closed")),
        }
        .map_err(|cause| self.failure(action, cause))
    }

    #[cold]
    fn failure(&self, action: &str, cause: io::Error) -> Failure {
        Failure::new(action, &self.name, &cause)
    }

    pub fn write(&self, text: &str) -> Result<(), Failure> {
        self.apply("write to", |stream| {
            stream.write(text)?;
            if stream.is_holding_back() {
                IS_HOLDING_BACK.set(true);
            }
            Ok(())
        })
    }

    pub fn is_standard(&self) -> bool {
        self.handle <= 2
    }

    /// Closing twice does nothing. The standard streams stay open.
    pub fn close(&self) -> Result<(), Failure> {
        let Some(stream) = (!self.is_standard()).then(|| self.stream.take()).flatten() else {
            return Ok(());
        };
        crate::task::handle_closed(self.handle);
        let _ = OPEN.try_with(|open| {
            open.borrow_mut()
                .get_mut(self.handle as usize)
                .map(Option::take)
        });
        stream
            .close()
            .map_err(|cause| self.failure("write to", cause))
    }
}

/// Closes its stream when dropped.
pub struct Owner(pub Rc<Entry>);

impl Drop for Owner {
    fn drop(&mut self) {
        if let Err(failure) = self.0.close() {
            let _ = UNREPORTED.try_with(|first| first.set(first.take().or(Some(failure))));
        }
    }
}
