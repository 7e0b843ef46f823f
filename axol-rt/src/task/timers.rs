//! Tickets in the order of their due time.
//!
//! Waits of one length come in order, and most waits are of few lengths. So those that fit at the end of a
//! queue go there, at a cost that does not depend on how many wait, and only the others need the heap.

use std::cmp::Ordering;
use std::collections::{BinaryHeap, VecDeque};

use super::record::Ticket;

/// Nanoseconds since the clock was first read.
pub(super) type Time = u64;

/// They are not swept for void tickets while there are fewer than this.
const LEAST_SWEPT: usize = 64;
/// How many tasks are fetched into the cache together.
const BATCH: usize = 16;

pub(super) struct Entry {
    /// Its due time, and a number that breaks ties.
    pub rank: (Time, u64),
    pub ticket: Ticket,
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

#[derive(Default)]
pub(super) struct Timers {
    /// Earliest first.
    queue: VecDeque<Entry>,
    heap: BinaryHeap<Entry>,
    sweep_at: usize,
    /// How many of the earliest have been fetched.
    fetched: usize,
}

impl Timers {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.queue.is_empty() && self.heap.is_empty()
    }

    fn len(&self) -> usize {
        self.queue.len() + self.heap.len()
    }

    pub fn push(&mut self, entry: Entry) {
        // Without this, each time-out that is never reached would stay for as long as it was set.
        if self.len() >= self.sweep_at {
            self.queue.retain(|entry| entry.ticket.is_valid());
            self.heap.retain(|entry| entry.ticket.is_valid());
            self.sweep_at = LEAST_SWEPT.max(2 * self.len());
        }
        let fits = |queue: &VecDeque<Entry>| queue.back().is_none_or(|last| last.rank < entry.rank);
        // One long wait must not close the queue to all the short ones.
        if !fits(&self.queue) {
            self.heap.extend(self.queue.pop_back());
        }
        match fits(&self.queue) {
            true => self.queue.push_back(entry),
            false => self.heap.push(entry),
        }
    }

    #[inline]
    pub fn peek(&self) -> Option<&Entry> {
        self.queue.front().max(self.heap.peek())
    }

    #[inline]
    pub fn pop(&mut self) -> Option<Entry> {
        self.fetched = self.fetched.saturating_sub(1);
        match self.queue.front() > self.heap.peek() {
            true => self.queue.pop_front(),
            false => self.heap.pop(),
        }
    }

    /// Fetches the next few tasks that are due by `horizon`. One that has slept among thousands has left
    /// the cache, and the processor can wait for many of them at once.
    #[inline]
    pub fn fetch_ahead(&mut self, horizon: Time) {
        if self.fetched == 0 && self.len() > 64 * BATCH {
            self.fetch_batch(horizon);
        }
    }

    fn fetch_batch(&mut self, horizon: Time) {
        let batch: [_; BATCH] = std::array::from_fn(|_| {
            let is_due = self.peek().is_some_and(|first| first.rank.0 <= horizon);
            is_due.then(|| self.pop()).flatten()
        });
        let tasks = || batch.iter().flatten().map(|entry| &entry.ticket.task);
        tasks().for_each(|task| task.fetch_record());
        tasks().for_each(|task| task.fetch_state());
        self.fetched = tasks().count();
        (batch.into_iter().rev().flatten()).for_each(|entry| self.queue.push_front(entry));
    }
}
