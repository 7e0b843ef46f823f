//! Who runs next: tasks in the order of their due time, and ties in the order in which they began to wait.

use std::collections::VecDeque;
use std::sync::LazyLock;
use std::time::{Duration, Instant, SystemTime};

use super::record::Ticket;
use super::running;
use super::timers::{Entry, Time, Timers};

/// The start of [`Time`], also as seconds since 1970.
static START: LazyLock<(Instant, f64)> = LazyLock::new(|| {
    let since_epoch = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    (Instant::now(), since_epoch.as_secs_f64())
});

fn now() -> Time {
    START.0.elapsed().as_nanos() as Time
}

/// By the clock of the running task.
pub fn steady_micros() -> i64 {
    let of_task = running::current_if_any().map(|it| it.scheduler.agenda.borrow_mut().read_clock());
    (of_task.unwrap_or_else(now) / 1000) as i64
}

/// What moves an agenda on.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Pace {
    /// Its program's own loop, in real time.
    #[default]
    Free,
    /// The host's steps, in real time.
    Stepped,
    /// The host's steps, in a time that starts at zero and is theirs to give. It never reads a clock.
    Given,
}

pub(super) enum Next {
    Due(Ticket),
    In(Duration),
    Never,
}

#[derive(Default)]
pub(super) struct Agenda {
    /// Those that were due when they came. They come in order, so they need no heap.
    ready: VecDeque<Entry>,
    timers: Timers,
    added: u64,
    /// The last reading of the clock.
    time: Time,
    pub pace: Pace,
    /// How far steps have put its clock ahead of the real one.
    skipped: Time,
    /// The running step wakes no timer that is later than this.
    horizon: Time,
    /// Those that have given up their turn until the next step.
    deferred: Vec<Ticket>,
}

impl Agenda {
    pub fn at(pace: Pace) -> Agenda {
        Agenda {
            pace,
            ..Agenda::default()
        }
    }

    #[inline]
    fn read_clock(&mut self) -> Time {
        if self.pace != Pace::Given {
            self.time = now().saturating_add(self.skipped);
        }
        self.time
    }

    /// A time as a task's `wakeAt` shows it.
    #[inline]
    pub fn in_seconds(&self, time: Time) -> f64 {
        match self.pace {
            Pace::Given => time as f64 / 1e9,
            _ => START.1 + time as f64 * 1e-9,
        }
    }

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
            self.read_clock();
        }
        let entry = self.entry(self.time, ticket);
        self.ready.push_back(entry);
        self.time
    }

    /// Adds a task that lets the others run. In a step it waits for the next, so that the step ends.
    #[inline]
    pub fn add_yielding(&mut self, ticket: Ticket) -> Time {
        if self.pace == Pace::Free {
            return self.add_ready(ticket);
        }
        self.deferred.push(ticket);
        self.time
    }

    /// Adds a task that is due after some seconds, and gives its due time.
    pub fn add_timer(&mut self, ticket: Ticket, seconds: f64) -> Time {
        let delay = match self.pace {
            // As `Duration` rounds, so that a step by the same seconds is enough.
            Pace::Given => (seconds * 1e9).round().max(1.0),
            _ => (seconds * 1e9).ceil(),
        };
        let due = self.read_clock().saturating_add(delay as Time);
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

    pub fn begin_step(&mut self, skipped: Duration) {
        let skipped = Time::try_from(skipped.as_nanos()).unwrap_or(Time::MAX);
        self.horizon = self.read_clock().saturating_add(skipped);
        self.skipped = self.skipped.saturating_add(skipped);
        let mut deferred = std::mem::take(&mut self.deferred);
        for ticket in deferred.drain(..) {
            let entry = self.entry(self.time, ticket);
            self.ready.push_back(entry);
        }
        self.deferred = deferred;
    }

    /// Given time stands at each timer as it wakes, so that repeated sleeps add up exactly.
    #[inline]
    pub fn next_in_step(&mut self) -> Option<Ticket> {
        loop {
            self.timers.fetch_ahead(self.horizon);
            let timer = self.timers.peek().filter(|it| it.rank.0 <= self.horizon);
            let is_first = |it: &Entry| self.ready.front().is_none_or(|ready| it.rank < ready.rank);
            let entry = match timer.is_some_and(is_first) {
                true => self.timers.pop()?,
                false => self.ready.pop_front()?,
            };
            if entry.ticket.is_valid() {
                self.time = self.time.max(entry.rank.0);
                return Some(entry.ticket);
            }
        }
    }

    pub fn end_step(&mut self) {
        self.time = self.time.max(self.horizon);
    }

    /// How long until a step would run a task.
    pub fn until_due(&mut self) -> Option<Duration> {
        let ready = self.ready.iter().map(|entry| &entry.ticket);
        if ready.chain(&self.deferred).any(Ticket::is_valid) {
            return Some(Duration::ZERO);
        }
        while !self.timers.peek()?.ticket.is_valid() {
            self.timers.pop();
        }
        let due = self.timers.peek()?.rank.0;
        Some(Duration::from_nanos(due.saturating_sub(self.read_clock())))
    }
}
