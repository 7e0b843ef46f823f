//! The errors of tasks that nothing has awaited.
//!
//! Each is kept with its task's box. Once that is the only reference to the box, nothing can await
//! the task any more, and the error is reported.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::{Duration, Instant};

use super::scheduler::ByAddress;
use crate::core::{Value, View, heap};
use crate::io;
use crate::object::error;

/// How many errors a turn pays for looking at, so that many of them do not slow every turn.
const LOOKS_PER_TURN: usize = 8;
/// A wait shorter than this is no time to spare.
const LONG_WAIT: Duration = Duration::from_millis(10);
/// Looking for cycles may take one part in this many of the program's time.
const COLLECTING_SHARE: u32 = 20;

type Reporter = Rc<dyn Fn(Value)>;

struct Failure {
    order: u64,
    error: Value,
    task: Value,
    /// It is on its way to the end of a scope, from where it will be thrown.
    is_passed_on: bool,
}

#[derive(Default)]
pub(super) struct Unseen {
    /// By the address of the error.
    failures: ByAddress<Failure>,
    added: Cell<u64>,
    looks_paid_for: Cell<usize>,
    may_collect_at: Cell<Option<Instant>>,
    /// How many had been added when they were last looked at.
    looked_at: Cell<u64>,
    /// Takes them in place of stderr.
    pub reporter: RefCell<Option<Reporter>>,
}

impl Unseen {
    pub fn add(&self, error: Value, task: Value, is_passed_on: bool) {
        let order = self.added.replace(self.added.get() + 1);
        let failure = Failure {
            order,
            error,
            task,
            is_passed_on,
        };
        let _earlier = (self.failures.borrow_mut()).insert(failure.error.bits(), failure);
    }

    /// Adds an error that a scope will not throw, since it has another.
    pub fn release(&self, error: Value) {
        let known = self.failures.borrow_mut().remove(&error.bits());
        self.add(error, known.map(|it| it.task).unwrap_or_default(), false);
    }

    /// Says whether it was here.
    pub fn remove(&self, error: View) -> bool {
        let seen = (error.is_box()).then(|| self.failures.borrow_mut().remove(&error.bits()));
        seen.flatten().is_some()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.failures.borrow().is_empty()
    }

    /// Whether any has come since the last look.
    #[inline]
    pub fn has_new(&self) -> bool {
        self.looked_at.get() != self.added.get()
    }

    #[inline]
    pub fn count_turn(&self) {
        let count = self.failures.borrow().len();
        if count > 0 {
            self.looks_paid_for.update(|looks| looks + LOOKS_PER_TURN);
            if self.looks_paid_for.get() >= count {
                self.report_unreachable();
            }
        }
    }

    /// Also finds the tasks that only cyclic garbage holds, which an idle program would never free.
    pub fn before_blocking(&self, limit: Option<Duration>) {
        if self.failures.borrow().is_empty() || limit.is_some_and(|limit| limit < LONG_WAIT) {
            return;
        }
        let start = Instant::now();
        if self.may_collect_at.get().is_none_or(|time| time <= start) {
            heap::collect();
            heap::destructors::run_postponed();
            (self.may_collect_at).set(Some(start + start.elapsed() * COLLECTING_SHARE));
        }
        self.report_unreachable();
    }

    #[inline(never)]
    pub fn report_unreachable(&self) {
        self.looks_paid_for.set(0);
        self.looked_at.set(self.added.get());
        self.report(&|it| !it.is_passed_on && (it.task.is_null() || it.task.is_unique()));
    }

    pub fn report_all(&self) {
        self.report(&|_| true);
    }

    /// Oldest first.
    fn report(&self, is_due: &dyn Fn(&Failure) -> bool) {
        let mut due: Vec<_> = (self.failures.borrow_mut())
            .extract_if(|_, failure| is_due(failure))
            .map(|(_, failure)| failure)
            .collect();
        due.sort_unstable_by_key(|failure| failure.order);
        let reporter = self.reporter.borrow().clone();
        for failure in due {
            if let Some(report) = &reporter {
                report(failure.error);
                continue;
            }
            let report = error::report(failure.error.view());
            io::complain(&format!(
                "A task failed, and nothing took its error:\n{report}"
            ));
        }
    }
}
