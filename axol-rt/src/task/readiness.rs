//! Which handles can be read, as the operating system tells.

use std::collections::BTreeMap;
use std::io;
use std::os::fd::RawFd;
use std::time::Duration;

use super::record::Ticket;
use crate::error::{self, Res, Unwind};
use crate::io::has_buffered_input;
use crate::sys::poll::{self, Readability, Watcher};
use crate::value::{Value, View};

#[derive(Default)]
pub(super) struct Readiness {
    /// Made at the first wait that needs it.
    watcher: Option<Watcher>,
    /// For each watched handle, the tasks that wait for it, by id.
    waiting: BTreeMap<RawFd, BTreeMap<u64, Waiter>>,
    added: u64,
}

struct Waiter {
    order: u64,
    ticket: Ticket,
}

impl Readiness {
    #[inline]
    pub fn is_idle(&self) -> bool {
        self.waiting.is_empty()
    }

    pub fn watch(&mut self, handle: RawFd, ticket: Ticket) -> io::Result<()> {
        if !self.waiting.contains_key(&handle) {
            let watcher = match &mut self.watcher {
                Some(watcher) => watcher,
                none => none.insert(Watcher::new()?),
            };
            watcher.add(handle)?;
        }
        self.added += 1;
        self.waiting.entry(handle).or_default().insert(
            ticket.task.id,
            Waiter {
                order: self.added,
                ticket,
            },
        );
        Ok(())
    }

    /// Withdraws a task's interest in these handles.
    pub fn forget(&mut self, task: u64, handles: &[RawFd]) {
        for &handle in handles {
            let Some(waiters) = self.waiting.get_mut(&handle) else {
                continue;
            };
            waiters.remove(&task);
            if waiters.is_empty() {
                self.take(&[handle]);
            }
        }
    }

    /// Stops watching these handles, and gives those who waited for them, in the order in which they began.
    pub fn take(&mut self, handles: &[RawFd]) -> Vec<Ticket> {
        let mut woken = Vec::new();
        for &handle in handles {
            if let (Some(waiters), Some(watcher)) = (self.waiting.remove(&handle), &self.watcher) {
                watcher.remove(handle);
                woken.extend(waiters.into_values());
            }
        }
        woken.sort_unstable_by_key(|waiter| waiter.order);
        woken.into_iter().map(|waiter| waiter.ticket).collect()
    }

    /// Blocks until a handle can be read, or the time has passed.
    pub fn poll(&mut self, limit: Option<Duration>) -> Vec<Ticket> {
        let Some(watcher) = &mut self.watcher else {
            return Vec::new();
        };
        // If the system will not tell, each waiter finds out for itself when it reads.
        let ready = watcher
            .wait(limit)
            .unwrap_or_else(|_| self.waiting.keys().copied().collect());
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
pub(super) fn cannot_wait(handle: RawFd, cause: &dyn std::fmt::Display) -> Unwind {
    error::os_error(&format!("cannot wait for handle {handle}: {cause}"))
}

/// Those that can be read without blocking.
pub(super) fn readable_among(handles: &[RawFd]) -> Res<Vec<RawFd>> {
    let Some(&first) = handles.first() else {
        return Ok(Vec::new());
    };
    let states = poll::readability(handles).map_err(|cause| cannot_wait(first, &cause))?;
    let mut readable = Vec::new();
    for (&handle, state) in handles.iter().zip(states) {
        match state {
            Readability::Closed => return Err(cannot_wait(handle, &"it is not open")),
            Readability::Blocked if !has_buffered_input(handle) => {}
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
