//! What a module's Rust code can ask a task to wait for.

use std::io::{self, PipeReader, PipeWriter};
use std::ops::Deref;
use std::os::fd::RawFd;
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Instant;

use super::{lock, reclaiming_handles, table};
use crate::core::{Foreign, Value};
use crate::sys::poll::{Direction, Interest};
use crate::sys::signals::Mask;
use crate::sys::sockets::HasHandle;

/// A socket or a pipe that never blocks. Dropping it wakes the tasks that wait for it.
pub struct Port<T> {
    /// It comes first, so as to be dropped while the handle is open.
    notice: ClosingNotice,
    inner: T,
}

struct ClosingNotice(RawFd);

impl Drop for ClosingNotice {
    fn drop(&mut self) {
        table::announce_closing(self.0);
    }
}

impl<T: HasHandle> Port<T> {
    pub fn new(inner: T) -> Self {
        let notice = ClosingNotice(inner.handle());
        Port { notice, inner }
    }

    /// What `Selector` and `pause` take.
    pub fn handle(&self) -> i64 {
        self.notice.0.into()
    }

    pub fn readable(&self) -> Wait {
        self.ready_to(Direction::Read)
    }

    pub fn writable(&self) -> Wait {
        self.ready_to(Direction::Write)
    }

    fn ready_to(&self, direction: Direction) -> Wait {
        Wait {
            interests: vec![(self.notice.0, direction)],
            end: None,
        }
    }

    pub(crate) fn into_inner(self) -> T {
        self.inner
    }
}

impl<T> Deref for Port<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.inner
    }
}

/// A wait for the first of some ports and a time. As a value, it is what `native.waitFor` takes.
#[derive(Default)]
pub struct Wait {
    pub(crate) interests: Vec<Interest>,
    pub(crate) end: Option<Instant>,
}

impl Wait {
    pub fn until(mut self, end: Instant) -> Wait {
        self.end = Some(self.end.map_or(end, |own| own.min(end)));
        self
    }

    pub fn or(mut self, other: Wait) -> Wait {
        self.interests.extend(other.interests);
        other.end.into_iter().fold(self, Wait::until)
    }
}

impl Foreign for Wait {
    fn is_inert(&self) -> bool {
        true
    }
}

impl From<Wait> for Value {
    fn from(wait: Wait) -> Value {
        Value::foreign(wait)
    }
}

/// A call that blocks, made by a thread of its own. Dropping it closes its handles at once.
pub struct Errand<T> {
    end: Port<PipeReader>,
    state: Arc<Mutex<State<T>>>,
}

enum State<T> {
    /// The end of the pipe is the end of the errand.
    Running {
        _until_end: PipeWriter,
    },
    Done(T),
    Over,
}

impl<T: Send + 'static> Errand<T> {
    pub fn start(work: impl FnOnce() -> T + Send + 'static) -> io::Result<Self> {
        let (end, _until_end) = reclaiming_handles(io::pipe)?;
        let state = Arc::new(Mutex::new(State::Running { _until_end }));
        let shared = state.clone();
        let run = move || {
            let outcome = work();
            *lock(&shared) = State::Done(outcome);
        };
        // It has a whole stack, unlike a helper thread, since it runs the code of others.
        let mask = Mask::block_all();
        let spawned = thread::Builder::new().spawn(run);
        mask.apply();
        let end = Port::new(end);
        spawned.map(|_| Errand { end, state })
    }

    /// Gives the outcome once.
    pub fn outcome(&mut self) -> Result<T, Wait> {
        let mut state = lock(&self.state);
        match std::mem::replace(&mut *state, State::Over) {
            State::Done(outcome) => Ok(outcome),
            unfinished => {
                *state = unfinished;
                Err(self.end.readable())
            }
        }
    }
}

impl<T> Drop for Errand<T> {
    fn drop(&mut self) {
        *lock(&self.state) = State::Over;
    }
}
