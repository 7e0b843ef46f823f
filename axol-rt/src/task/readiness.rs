//! Which handles can be read or written, as the operating system tells.

use std::collections::BTreeMap;
use std::os::fd::RawFd;
use std::time::Duration;
use std::{io, mem};

use super::record::Ticket;
use crate::core::{Res, Unwind, Value, View};
use crate::io::{Failure, has_buffered_input};
use crate::object::error;
use crate::sys::errors::explained;
use crate::sys::poll::{self, Both, Direction, Interest, State, Watcher};

const WRITE: usize = Direction::Write as usize;

#[derive(Default)]
pub(super) struct Readiness {
    /// Made at the first wait that needs it.
    watcher: Option<Watcher>,
    /// By handle.
    watches: Vec<Watch>,
    /// How many of those are armed.
    armed: usize,
    added: u64,
}

#[derive(Default)]
struct Watch {
    /// The tasks that wait for it, by id.
    waiters: Both<BTreeMap<u64, Waiter>>,
    /// Whether output is to be sent when there is room, though no task may wait for that.
    has_backlog: bool,
    is_armed: bool,
    /// Whether the watcher has it, armed or not. One that has been reported is silent, and is left
    /// there, since most are waited for again.
    is_known: bool,
}

struct Waiter {
    order: u64,
    ticket: Ticket,
}

/// Whose wait is over.
#[derive(Default)]
pub(super) struct Ready {
    /// In the order in which they began to wait.
    pub tickets: Vec<Ticket>,
    pub backlogs: Vec<RawFd>,
}

impl Readiness {
    #[inline]
    pub fn is_idle(&self) -> bool {
        self.armed == 0
    }

    pub fn watcher(&self) -> Option<&Watcher> {
        self.watcher.as_ref()
    }

    /// The watcher, for a wait that no handle is part of.
    pub fn make_watcher(&mut self) -> Option<&Watcher> {
        if self.watcher.is_none() {
            self.watcher = Watcher::new().ok();
        }
        self.watcher()
    }

    /// Has a waker woken when a handle is ready, if any is waited for.
    pub fn report_to(&mut self, waker: impl FnOnce() -> std::task::Waker) {
        if let Some(watcher) = self.watcher.as_mut().filter(|_| self.armed > 0) {
            watcher.report_to(waker());
        }
    }

    fn watch_of(&mut self, handle: RawFd) -> &mut Watch {
        let at = handle as usize;
        if self.watches.len() <= at {
            self.watches.resize_with(at + 1, Watch::default);
        }
        &mut self.watches[at]
    }

    /// Tells the watcher what is wanted of a handle now.
    fn arm(&mut self, handle: RawFd) -> io::Result<()> {
        let watch = &mut self.watches[handle as usize];
        let mut wanted = watch.waiters.each_ref().map(|tasks| !tasks.is_empty());
        wanted[WRITE] |= watch.has_backlog;
        let is_wanted = wanted.contains(&true);
        let watcher = match &mut self.watcher {
            Some(watcher) => watcher,
            None if !is_wanted => return Ok(()),
            none => none.insert(Watcher::new()?),
        };
        match (watch.is_armed, is_wanted) {
            (false, false) => {}
            // The number may have gone to another file, without notice.
            (false, true) if watch.is_known && watcher.change(handle, wanted).is_ok() => {}
            (false, true) => watcher.add(handle, wanted)?,
            (true, true) => watcher.change(handle, wanted)?,
            (true, false) => watcher.remove(handle),
        }
        self.armed = self.armed + usize::from(is_wanted) - usize::from(watch.is_armed);
        watch.is_known = is_wanted || (watch.is_known && !watch.is_armed);
        watch.is_armed = is_wanted;
        Ok(())
    }

    /// The task must be [forgotten](Self::forget) later, even if this fails.
    pub fn watch(&mut self, (handle, direction): Interest, ticket: Ticket) -> io::Result<()> {
        self.added += 1;
        let order = self.added;
        let waiters = &mut self.watch_of(handle).waiters[direction as usize];
        waiters.insert(ticket.task.id, Waiter { order, ticket });
        if waiters.len() > 1 {
            return Ok(());
        }
        self.arm(handle)
    }

    pub fn watch_backlog(&mut self, handle: RawFd) -> io::Result<()> {
        if mem::replace(&mut self.watch_of(handle).has_backlog, true) {
            return Ok(());
        }
        (self.arm(handle)).inspect_err(|_| self.watch_of(handle).has_backlog = false)
    }

    /// Withdraws a task's interest in these handles.
    pub fn forget(&mut self, task: u64, handles: &[RawFd]) {
        for &handle in handles {
            let mut was_last = false;
            for waiters in &mut self.watch_of(handle).waiters {
                was_last |= waiters.remove(&task).is_some() && waiters.is_empty();
            }
            if was_last {
                let _ = self.arm(handle);
            }
        }
    }

    /// Stops watching these handles in these directions, and gives what waited for that.
    pub fn take(&mut self, handles: &[(RawFd, Both<bool>)]) -> Ready {
        let (mut woken, mut backlogs) = (Vec::new(), Vec::new());
        for &(handle, is_ready) in handles {
            let Some(watch) = self.watches.get_mut(handle as usize) else {
                continue;
            };
            for (waiters, is_ready) in watch.waiters.iter_mut().zip(is_ready) {
                if is_ready {
                    woken.extend(mem::take(waiters).into_values());
                }
            }
            if is_ready[WRITE] && mem::take(&mut watch.has_backlog) {
                backlogs.push(handle);
            }
            let _ = self.arm(handle);
        }
        woken.sort_unstable_by_key(|waiter| waiter.order);
        let tickets = woken.into_iter().map(|waiter| waiter.ticket).collect();
        Ready { tickets, backlogs }
    }

    /// As `take`, for a handle that is about to be closed.
    pub fn release(&mut self, handle: RawFd) -> Ready {
        let ready = self.take(&[(handle, [true; 2])]);
        if let (Some(watch), Some(watcher)) = (self.watches.get_mut(handle as usize), &self.watcher)
            && mem::take(&mut watch.is_known)
        {
            watcher.remove(handle);
        }
        ready
    }

    /// Blocks until a handle is ready, or the time has passed.
    pub fn poll(&mut self, limit: Option<Duration>) -> Ready {
        let Some(watcher) = &mut self.watcher else {
            return Ready::default();
        };
        let Ok(ready) = watcher.wait(limit) else {
            // If the system will not tell, each waiter finds out for itself when it tries again.
            let all = 0..self.watches.len() as RawFd;
            return self.take(&Vec::from_iter(all.map(|handle| (handle, [true; 2]))));
        };
        for &(handle, _) in &ready {
            if let Some(watch) = self.watches.get_mut(handle as usize) {
                self.armed -= usize::from(mem::take(&mut watch.is_armed));
            }
        }
        self.take(&ready)
    }
}

/// The handles in a box, where `null` is none.
pub(super) fn handles_in(handles: View) -> Res<Vec<RawFd>> {
    let Some(boxed) = handles.as_box() else {
        return if handles.is_nothing() {
            Ok(Vec::new())
        } else {
            Err(error::about(
                "`handles` must be a box of handles, not ",
                handles,
                "",
            ))
        };
    };
    let handle_of = |item: Value| {
        let number = item
            .view()
            .as_whole()
            .and_then(|number| RawFd::try_from(number).ok())
            .filter(|&number| number >= 0);
        number.ok_or_else(|| {
            error::about(
                "cannot wait for ",
                item.view(),
                ": it is not a handle, such as `file.handle`",
            )
        })
    };
    boxed
        .items()
        .chain(boxed.entries().map(|(_, item)| item))
        .map(handle_of)
        .collect()
}

#[cold]
pub(super) fn cannot_wait(handle: RawFd, cause: &io::Error) -> Unwind {
    Failure::new("wait for", &format!("handle {handle}"), cause).into()
}

/// Those that can be read without blocking.
pub(super) fn readable_among(handles: &[RawFd]) -> Res<Vec<RawFd>> {
    let Some(&first) = handles.first() else {
        return Ok(Vec::new());
    };
    let interests = handles.iter().map(|&handle| (handle, Direction::Read));
    let states = poll::states(interests, Some(Duration::ZERO))
        .map_err(|cause| cannot_wait(first, &cause))?;
    let mut readable = Vec::new();
    for (&handle, state) in handles.iter().zip(states) {
        match state {
            State::Closed => {
                return Err(cannot_wait(handle, &explained("EBADF", "it is not open")));
            }
            State::Blocked if !has_buffered_input(handle) => {}
            _ => readable.push(handle),
        }
    }
    Ok(readable)
}

pub(super) fn box_of(handles: &[RawFd]) -> Res {
    Value::list_of(handles.iter().map(|&handle| Value::int(handle.into())))
}

pub fn ready_handles(handles: View) -> Res {
    box_of(&readable_among(&handles_in(handles)?)?)
}
