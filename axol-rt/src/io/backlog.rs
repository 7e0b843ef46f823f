//! Output that another process may be waiting for, and that no task is there to send.
//!
//! A pipe with buffered output is *held back* until the program next waits. If the reader cannot
//! take it all then, it is *stalled*: the scheduler watches the handle, and calls [`resume`] when
//! there is room. Each kind has a list, so a turn costs nothing for the streams that are quiet.

use std::cell::{Cell, RefCell};
use std::os::fd::RawFd;
use std::rc::{Rc, Weak};
use std::time::Instant;

use super::stream::Stream;
use super::table::{self, Entry};
use super::{Failure, stop};
use crate::sys::poll::{self, Direction, Interest};

const HELD_BACK: usize = 0;
const STALLED: usize = 1;

thread_local! {
    static LISTS: [RefCell<Vec<Weak<Entry>>>; 2] = const { [const { RefCell::new(Vec::new()) }; _] };
    /// Quicker to reach than the lists.
    static HAS_ANY: [Cell<bool>; 2] = const { [const { Cell::new(false) }; _] };
    /// Whether a socket is held back. That lasts only to the end of the turn, however busy other tasks are.
    static IS_PRESSING: Cell<bool> = const { Cell::new(false) };
}

#[inline]
fn note(list: usize, entry: &Rc<Entry>) {
    if !entry.is_listed[list].replace(true) {
        HAS_ANY.with(|has_any| has_any[list].set(true));
        let _ = LISTS.try_with(|lists| {
            let mut list = lists[list].borrow_mut();
            // A program that never waits may open and drop any number of streams.
            if list.len() == list.capacity() {
                list.retain(|entry| entry.strong_count() > 0);
                let room = list.len();
                list.reserve(room);
            }
            list.push(Rc::downgrade(entry));
        });
    }
}

fn take(list: usize) -> impl Iterator<Item = Rc<Entry>> {
    HAS_ANY.with(|has_any| has_any[list].set(false));
    let entries = LISTS.try_with(|lists| lists[list].take());
    (entries.unwrap_or_default().into_iter())
        .filter_map(|entry| entry.upgrade())
        .inspect(move |entry| entry.is_listed[list].set(false))
}

#[inline]
pub(super) fn note_held_back(entry: &Rc<Entry>, is_pressing: bool) {
    note(HELD_BACK, entry);
    if is_pressing {
        IS_PRESSING.set(true);
    }
}

#[inline]
pub fn end_turn() {
    if IS_PRESSING.get() {
        IS_PRESSING.set(false);
        send_held_back();
    }
}

pub(super) fn note_stalled(entry: &Rc<Entry>) {
    note(STALLED, entry);
}

#[inline]
pub fn has_stalled() -> bool {
    HAS_ANY.with(|has_any| has_any[STALLED].get())
}

/// The streams that have stalled since this was last asked.
pub fn take_stalled() -> impl Iterator<Item = Rc<Entry>> {
    take(STALLED).filter(|entry| entry.is(|stream| stream.is_stalled()))
}

#[inline]
pub(super) fn send_held_back() {
    if HAS_ANY.with(|has_any| has_any[HELD_BACK].get()) {
        for entry in take(HELD_BACK) {
            send(&entry);
        }
    }
}

/// Sends what the handle takes, and tells whether it stalled. A failure shows at the next write.
pub(super) fn send(entry: &Rc<Entry>) -> bool {
    let is_stalled = entry.is(|stream| matches!(stream.send(), Ok(false)));
    if is_stalled {
        note_stalled(entry);
    } else if entry.is_lingering {
        table::report_at_end(entry.close());
    }
    is_stalled
}

/// Goes on with a stalled stream.
pub fn resume(handle: RawFd) {
    if let Some(entry) = table::get_even_if_lingering(handle.into()) {
        send(&entry);
    }
}

/// What a writer must wait for: room, or more of the output that it takes in meanwhile.
///
/// A child whose stdout is full stops reading its stdin. So the writer keeps that output for later,
/// unless another task is there to read it, and has begun to.
pub fn obstacles(entry: &Entry, is_alone: bool) -> Vec<Interest> {
    entry
        .replies()
        .filter(|reply| reply.is(|it| (is_alone || !it.is_reading()) && it.read_ahead()))
        .map(|reply| (reply.handle, Direction::Read))
        .chain([(entry.handle, Direction::Write)])
        .collect()
}

/// Blocks the thread until the stream has sent all, or has failed.
pub fn send_blocking(entry: &Rc<Entry>) {
    while send(entry) && poll::states(obstacles(entry, true).into_iter(), None).is_ok() {}
}

/// Sends what it can before a host goes on, which may never run axol again.
pub(super) fn flush_for_host() -> Result<(), Failure> {
    let mut outcome = Ok(());
    for entry in table::all() {
        if !entry.is(|stream| stream.is_to_child()) {
            send_blocking(&entry);
        }
        if !entry.is_lingering {
            outcome = outcome.and(entry.flush().map(drop));
        } else if send(&entry) {
            entry.detach().map(Stream::finish_in_background);
        }
    }
    table::take_unreported().and(outcome)
}

/// Closes every stream, and waits for their readers: not for long, if the program is to stop.
pub(super) fn close_all() -> Result<(), Failure> {
    table::all().for_each(|entry| table::report_at_end(entry.close()));
    let mut deadline = None;
    loop {
        let stalled: Vec<_> = table::all().filter(send).collect();
        if stop::signal_to_pass_on().is_some() {
            deadline.get_or_insert_with(|| Instant::now() + stop::PATIENCE);
        }
        let interests = stalled.iter().map(|entry| (entry.handle, Direction::Write));
        if stalled.is_empty()
            || deadline.is_some_and(|deadline| Instant::now() >= deadline)
            || poll::states(interests, Some(stop::PATIENCE)).is_err()
        {
            return table::take_unreported();
        }
    }
}
