//! Who runs next: tasks in the order of their due time, and ties in the order in which they began to wait.

use std::cmp::Ordering;
use std::collections::{BinaryHeap, VecDeque};
use std::sync::LazyLock;
use std::time::{Duration, Instant, SystemTime};

use super::record::Ticket;

/// Nanoseconds since the clock was first read.
pub(super) type Time = u64;

/// The heap is not swept for void tickets while it is smaller than this.
const LEAST_SWEPT: usize = 64;

/// The start of [`Time`], also as seconds since 1970.
static START: LazyLock<(Instant, f64)> = LazyLock::new(|| {
    let since_epoch = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    (Instant::now(), since_epoch.as_secs_f64())
});

fn now() -> Time {
    START.0.elapsed().as_nanos() as Time
}

#[inline]
pub(super) fn seconds_since_epoch(time: Time) -> f64 {
    START.1 + time as f64 * 1e-9
}

pub fn steady_micros() -> i64 {
    (now() / 1000) as i64
}

struct Entry {
    /// Its due time, and a number that breaks ties.
    rank: (Time, u64),
    ticket: Ticket,
}

impl Ord for Entry {
    /// The earliest is the greatest, since that is what a heap gives first.
    fn cmp(&self, other: &Self) -> Ordering {
        other.rank.cmp(&self.rank)
    }
}

impl PartialOrd for Entry {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.rank == other.rank
    }
}

impl Eq for Entry {}

pub(super) enum Next {
    Due(Ticket),
    In(Duration),
    Never,
}

#[derive(Default)]
pub(super) struct Agenda {
    /// Those that were due when they came. They come in order, so they need no heap.
    ready: VecDeque<Entry>,
    timers: BinaryHeap<Entry>,
    added: u64,
    /// The last reading of the clock.
    time: Time,
    sweep_at: usize,
}

impl Agenda {
    #[inline]
    fn entry(&mut self, due: Time, ticket: Ticket) -> Entry {
        self.added += 1;
        Entry {
            rank: (due, self.added),
            ticket,
        }
    }

    pub fn ready_count(&self) -> usize {
        self.ready.len()
    }

    /// Adds a task that is due now, and gives its due time.
    #[inline]
    pub fn add_ready(&mut self, ticket: Ticket) -> Time {
        // The time matters only to rank it among timers, and any later timer is due later still.
        if !self.timers.is_empty() {
            self.time = now();
        }
        let entry = self.entry(self.time, ticket);
        self.ready.push_back(entry);
        self.time
    }

    /// Adds a task that is due after some seconds, and gives its due time.
    pub fn add_timer(&mut self, ticket: Ticket, seconds: f64) -> Time {
        // Without this, each time-out that is never reached would stay for as long as it was set.
        if self.timers.len() >= self.sweep_at {
            self.timers.retain(|entry| entry.ticket.is_valid());
            self.sweep_at = LEAST_SWEPT.max(2 * self.timers.len());
        }
        self.time = now();
        let due = self.time.saturating_add((seconds * 1e9).ceil() as Time);
        let entry = self.entry(due, ticket);
        self.timers.push(entry);
        due
    }

    #[inline]
    pub fn next(&mut self) -> Next {
        loop {
            let entry = match (self.ready.front(), self.timers.peek()) {
                (None, None) => return Next::Never,
                (Some(ready), Some(timer)) if timer.rank < ready.rank => self.timers.pop(),
                (Some(_), _) => self.ready.pop_front(),
                (None, Some(timer)) => {
                    if timer.rank.0 > self.time && timer.ticket.is_valid() {
                        self.time = now();
                        if timer.rank.0 > self.time {
                            return Next::In(Duration::from_nanos(timer.rank.0 - self.time));
                        }
                    }
                    self.timers.pop()
                }
            };
            if let Some(entry) = entry.filter(|entry| entry.ticket.is_valid()) {
                return Next::Due(entry.ticket);
            }
        }
    }
}
