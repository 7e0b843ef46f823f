//! Requests from outside that an executable stop: a signal, or a stdout that nobody reads.
//!
//! The program *heeds* a request by cancelling itself, which it does at its next wait. The main
//! thread has nothing else to do, so it keeps the time. If a signal goes unheeded, it first lets a
//! `print` do for a wait, and then saves the output and ends the process itself.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use super::{child, console, outbox};
use crate::sys::poll::{Waker, Watcher};
use crate::sys::signals::{self, Listener};

/// How long each step of stopping may take, where it depends on the program or on a reader.
pub(super) const PATIENCE: Duration = Duration::from_millis(500);
/// Within this time, a signal that [may come twice](signals::may_come_twice) counts once.
const ECHO: Duration = Duration::from_millis(100);

static IS_STDOUT_CLOSED: AtomicBool = AtomicBool::new(false);
static IS_OVERDUE: AtomicBool = AtomicBool::new(false);
static IS_HEEDED: AtomicBool = AtomicBool::new(false);
static WAKER: OnceLock<Waker> = OnceLock::new();
static LAST_ACT: OnceLock<fn()> = OnceLock::new();

/// Whether there is a request that the program has yet to heed.
#[inline]
pub fn is_pending() -> bool {
    (signals::first().is_some() || is_stdout_closed()) && !is_heeded()
}

/// Whether a write to stdout must be taken for a wait.
#[inline]
pub fn is_urgent() -> bool {
    is_stdout_closed() || (IS_OVERDUE.load(SeqCst) && !is_heeded())
}

#[inline]
pub fn is_heeded() -> bool {
    IS_HEEDED.load(SeqCst)
}

pub fn heed() {
    IS_HEEDED.store(true, SeqCst);
}

#[inline]
pub fn is_stdout_closed() -> bool {
    IS_STDOUT_CLOSED.load(SeqCst)
}

pub fn note_closed_stdout() {
    IS_STDOUT_CLOSED.store(true, SeqCst);
}

/// The signal that the program's children get, if it is being stopped.
pub(super) fn signal_to_pass_on() -> Option<i32> {
    signals::first().or(is_heeded().then_some(signals::TERM))
}

/// Has a request end the waits of the program's watcher.
pub fn interrupt_waits_of(watcher: &Watcher) {
    WAKER.get_or_init(|| watcher.waker());
}

/// Has a function run when an executable ends, on whichever thread ends it. There is room for one.
pub(super) fn before_dying(act: fn()) {
    LAST_ACT.get_or_init(|| act);
}

pub fn do_last_act() {
    LAST_ACT.get().inspect(|act| act());
}

/// Sleeps, but in an executable no longer than until a request comes.
pub fn sleep(time: Duration) {
    if console::is_hosted() {
        // Parking would use up a wake-up that is meant for the host.
        thread::sleep(time);
    } else {
        thread::park_timeout(time);
    }
}

/// The life of an executable's main thread, while `program` does the work.
pub fn keep_watch(listener: &Listener, program: &Thread) -> ! {
    let signal = loop {
        if let Some(signal) = listener.next(None) {
            break signal;
        }
    };
    let start = Instant::now();
    program.unpark();
    WAKER.get().inspect(|waker| waker.wake());

    let mut may_echo = signals::may_come_twice();
    let patience = loop {
        match listener.next((!is_heeded()).then_some(PATIENCE)) {
            Some(next) if next == signal && may_echo && start.elapsed() < ECHO => may_echo = false,
            Some(_) => break Duration::ZERO,
            None if is_heeded() => {}
            None if IS_OVERDUE.swap(true, SeqCst) => break PATIENCE,
            None => {}
        }
    };
    outbox::rescue(patience);
    do_last_act();
    child::signal_all(signal);
    signals::die_by(signal)
}
