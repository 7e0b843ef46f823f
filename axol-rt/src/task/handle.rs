//! A task that Rust has started, and whose outcome Rust takes.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::task::Waker;

use super::driven::Driven;
use super::halting::Cause;
use super::record::Task;
use super::{running, scope, starting};
use crate::core::{Res, Value, View};

#[derive(Clone)]
pub(crate) enum Ending {
    Gave(Value),
    Threw(Value),
    Cancelled,
    Halted(Cause),
}

/// What the record of such a task has besides.
#[derive(Default)]
pub(super) struct Held {
    pub halt: Cell<Option<Cause>>,
    ending: RefCell<Option<Ending>>,
    waker: Cell<Option<Waker>>,
    is_seen: Cell<bool>,
    is_released: Cell<bool>,
}

impl Held {
    /// Tells whether the handle is still there to take the outcome.
    pub fn end(&self, outcome: &Result<Value, Value>, is_cancelled: bool) -> bool {
        if self.is_released.get() {
            return false;
        }
        self.ending.replace(Some(match (outcome, self.halt.get()) {
            (_, Some(cause)) => Ending::Halted(cause),
            (Err(error), _) => Ending::Threw(error.clone()),
            (Ok(_), _) if is_cancelled => Ending::Cancelled,
            (Ok(result), _) => Ending::Gave(result.clone()),
        }));
        self.wake();
        true
    }

    pub fn wake(&self) {
        self.waker.take().into_iter().for_each(Waker::wake);
    }
}

pub(crate) struct Handle {
    task: Rc<Task>,
    runtime: Rc<Driven>,
}

impl Handle {
    /// Runs `call`, which calls `function`, up to its first wait.
    pub fn start(runtime: &Rc<Driven>, function: View, call: impl FnOnce() -> Res) -> Handle {
        let task = runtime.new_task(starting::first_phase(function));
        task.held.get_or_init(Box::default);
        let _entry = runtime.bounds.enter();
        running::settle(&task.scheduler.shared, || running::run(&task, call));
        runtime.hand_back();
        let runtime = runtime.clone();
        Handle { task, runtime }
    }

    fn held(&self) -> &Held {
        self.task.held.get_or_init(Box::default)
    }

    pub fn id(&self) -> u64 {
        self.task.id
    }

    pub fn is_done(&self) -> bool {
        self.task.is_done()
    }

    pub fn ending(&self) -> Option<Ending> {
        self.held().is_seen.set(self.is_done());
        self.held().ending.borrow().clone()
    }

    pub fn wake_at_end(&self, waker: &Waker) {
        self.held().waker.set(Some(waker.clone()));
    }

    pub fn cancel(&self, cause: Option<Cause>) {
        if !self.is_done() {
            self.held().halt.update(|first| first.or(cause));
            let _entry = self.runtime.bounds.enter();
            running::settle(&self.task.scheduler.shared, || scope::cancel(&self.task));
            self.runtime.hand_back();
        }
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        let held = self.held();
        held.is_released.set(true);
        held.waker.take();
        if let (Some(Ending::Threw(error)), false) = (held.ending.take(), held.is_seen.get()) {
            let unseen = &self.task.scheduler.unseen;
            unseen.add(error, self.task.instance.get(), false);
            self.runtime.hand_back();
        }
    }
}
