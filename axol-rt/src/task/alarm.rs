//! Timers for a runtime that is awaited, since no executor's own can be assumed. One thread keeps them all.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::task::Waker;
use std::thread;
use std::time::{Duration, Instant};

/// Wakes its waker when the time has passed, unless it is dropped first.
pub(super) struct Alarm(Key);

/// The due time, and a number that breaks ties.
type Key = (Instant, u64);

struct Alarms {
    due: BTreeMap<Key, Waker>,
    added: u64,
    has_thread: bool,
}

static ALARMS: Mutex<Alarms> = Mutex::new(Alarms {
    due: BTreeMap::new(),
    added: 0,
    has_thread: false,
});
static CHANGED: Condvar = Condvar::new();

fn alarms() -> MutexGuard<'static, Alarms> {
    ALARMS.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Alarm {
    /// Where no thread can be had, this wakes at once, and the caller polls until its time has come.
    pub fn set(delay: Duration, waker: Waker) -> Option<Alarm> {
        let time = Instant::now().checked_add(delay)?;
        let mut alarms = alarms();
        if !alarms.has_thread {
            let builder = thread::Builder::new().name("axol-timers".to_owned());
            alarms.has_thread = builder.spawn(keep_time).is_ok();
        }
        if !alarms.has_thread {
            drop(alarms);
            waker.wake();
            return None;
        }
        alarms.added += 1;
        let key = (time, alarms.added);
        if alarms.due.keys().next().is_none_or(|first| key < *first) {
            CHANGED.notify_one();
        }
        alarms.due.insert(key, waker);
        Some(Alarm(key))
    }
}

impl Drop for Alarm {
    fn drop(&mut self) {
        let _waker = alarms().due.remove(&self.0);
    }
}

fn keep_time() {
    loop {
        let mut alarms = alarms();
        let first = alarms.due.keys().next().map(|(time, _)| *time);
        match first.map_or(Duration::MAX, |time| time.duration_since(Instant::now())) {
            Duration::ZERO => {
                let due = alarms.due.pop_first();
                drop(alarms);
                due.into_iter().for_each(|(_, waker)| waker.wake());
            }
            delay => drop(CHANGED.wait_timeout(alarms, delay)),
        }
    }
}
