//! The tasks of one program, and the choice of the next to run.

use std::cell::{Cell, RefCell};
use std::os::fd::RawFd;
use std::rc::Rc;
use std::time::Duration;
use std::{iter, thread};

use foldhash::fast::FixedState;
use hashbrown::HashMap;

use super::agenda::{Agenda, Next};
use super::events::Order;
use super::readiness::Readiness;
use super::record::{Task, Ticket};
use super::running;
use crate::io::{flush_before_wait, has_buffered_input};
use crate::pause::generator;
use crate::value::{Slot, Value, View};

/// A table by the address of a box that the entry keeps alive.
type ByAddress<T> = RefCell<HashMap<u64, T, FixedState>>;

/// What an embedded program shares with the one that called its host, since boxes pass between them.
#[derive(Default)]
pub(super) struct Shared {
    last_id: Cell<u64>,
    /// The tasks that have not ended.
    pub live: ByAddress<Rc<Task>>,
    /// Those to run as soon as the running one stops.
    pub urgent: RefCell<Vec<Ticket>>,
    pub broadcasts_begun: Cell<u64>,
    pub broadcasts_running: Cell<usize>,
    /// How many live tasks are toggled off.
    pub deaf: Cell<usize>,
}

impl Shared {
    pub fn next_id(&self) -> u64 {
        self.last_id.replace(self.last_id.get() + 1)
    }

    /// The task behind a `Task` box, unless it has ended.
    pub fn task_of(&self, instance: View) -> Option<Rc<Task>> {
        self.live
            .borrow()
            .get(&instance.bits())
            .filter(|_| instance.is_box())
            .cloned()
    }
}

#[derive(Default)]
pub(super) struct Scheduler {
    pub shared: Rc<Shared>,
    outer: Option<Rc<Scheduler>>,
    /// The program's own task, which is the root of the tree.
    pub root: RefCell<Option<Rc<Task>>>,
    /// What that task gave, or the error that it threw.
    pub outcome: RefCell<Option<Result<Value, Value>>>,
    /// How many tasks have not ended.
    pub count: Cell<usize>,
    /// The whole tree, if it has not changed since the last broadcast.
    pub order: Cell<Option<Order>>,
    pub agenda: RefCell<Agenda>,
    pub readiness: RefCell<Readiness>,
    turns_until_poll: Cell<usize>,
    /// The errors that nothing has looked at, each with its place in the order of their coming.
    unseen: ByAddress<(u64, Value)>,
    stand_in: Slot,
}

impl Scheduler {
    pub fn new(outer: Option<Rc<Scheduler>>) -> Scheduler {
        let shared = outer
            .as_ref()
            .map(|outer| outer.shared.clone())
            .unwrap_or_default();
        Scheduler {
            shared,
            outer,
            ..Scheduler::default()
        }
    }

    pub fn root(&self) -> Option<Rc<Task>> {
        self.root.borrow().clone()
    }

    /// Blocks until a task is due. Gives `None` if none ever will be.
    #[inline]
    pub fn next(&self) -> Option<Rc<Task>> {
        crate::heap::destructors::run_postponed();
        loop {
            let is_idle = self.readiness.borrow().is_idle();
            if !is_idle {
                self.poll_once_a_round();
            }
            let next = self.agenda.borrow_mut().next();
            match next {
                Next::Due(ticket) => return Some(ticket.task),
                Next::In(delay) => self.block(Some(delay)),
                Next::Never if is_idle => return None,
                Next::Never => self.block(None),
            }
        }
    }

    /// Keeps tasks that are always due from starving those that wait for handles.
    fn poll_once_a_round(&self) {
        match self.turns_until_poll.get() {
            0 => self.poll(Some(Duration::ZERO)),
            turns => self.turns_until_poll.set(turns - 1),
        }
    }

    #[inline(never)]
    fn block(&self, limit: Option<Duration>) {
        flush_before_wait();
        if self.readiness.borrow().is_idle() {
            thread::sleep(limit.unwrap_or_default());
        } else {
            self.poll(limit);
        }
    }

    fn poll(&self, limit: Option<Duration>) {
        let woken = self.readiness.borrow_mut().poll(limit);
        wake_all(woken);
        self.turns_until_poll
            .set(self.agenda.borrow().ready_count().max(1));
    }

    /// What the `result` of a task is until it ends.
    pub fn stand_in(&self) -> Value {
        if self.stand_in.get().is_null() {
            self.stand_in.set(generator::always_running());
        }
        self.stand_in.get()
    }

    /// Keeps an error for the report at the end, unless it is seen before.
    pub fn note_unseen(&self, error: Value) {
        let _earlier = self
            .unseen
            .borrow_mut()
            .insert(error.bits(), (self.shared.next_id(), error));
    }

    pub fn note_seen(&self, error: View) {
        let _seen = error
            .is_box()
            .then(|| self.unseen.borrow_mut().remove(&error.bits()));
    }

    /// The errors that were never seen, oldest first.
    pub fn take_unseen(&self) -> impl Iterator<Item = Value> + use<> {
        let mut errors: Vec<_> = self.unseen.take().into_values().collect();
        errors.sort_unstable_by_key(|(order, _)| *order);
        errors.into_iter().map(|(_, error)| error)
    }
}

fn wake_all(tickets: Vec<Ticket>) {
    for ticket in tickets.into_iter().filter(Ticket::is_valid) {
        running::wake(&ticket.task, Value::NULL, false);
    }
}

/// Wakes the tasks that wait for a handle which is being closed, since the system would not.
pub(crate) fn handle_closed(handle: RawFd) {
    let innermost = running::current_if_any().map(|task| task.scheduler.clone());
    for scheduler in iter::successors(innermost, |scheduler| scheduler.outer.clone()) {
        let woken = scheduler.readiness.borrow_mut().take(&[handle]);
        wake_all(woken);
    }
}

/// Wakes the tasks that wait for a handle if a read has left input in its buffer, which the system cannot see.
#[inline]
pub(crate) fn handle_read(handle: RawFd) {
    let Some(task) = running::current_if_any() else {
        return;
    };
    let readiness = &task.scheduler.readiness;
    if !readiness.borrow().is_idle() && has_buffered_input(handle) {
        let woken = readiness.borrow_mut().take(&[handle]);
        wake_all(woken);
    }
}

/// The task behind a `Task` box, unless it has ended.
pub(super) fn live_task(instance: View) -> Option<Rc<Task>> {
    running::current_if_any()?
        .scheduler
        .shared
        .task_of(instance)
}
