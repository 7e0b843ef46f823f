//! The tasks of one program, and the choice of the next to run.

use std::cell::{Cell, RefCell};
use std::iter;
use std::os::fd::RawFd;
use std::rc::{Rc, Weak};
use std::time::Duration;

use foldhash::fast::FixedState;
use hashbrown::HashMap;

use super::agenda::{Agenda, Next};
use super::events::Order;
use super::readiness::{Readiness, Ready};
use super::record::{Task, Ticket};
use super::running;
use super::unseen::Unseen;
use crate::core::{Value, ValueCell, View};
use crate::io::{backlog, console, flush_before_wait, has_buffered_input, stop};
use crate::pause::generator;

/// A table by the address of a box that the entry keeps alive.
pub(super) type ByAddress<T> = RefCell<HashMap<u64, T, FixedState>>;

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
    pub unseen: Unseen,
    /// Once the program has been asked to stop, an id above those of the tasks that it had then.
    pub stopped_at: Cell<Option<u64>>,
    stand_in: ValueCell,
}

/// What the program does next.
pub(super) enum Step {
    Run(Rc<Task>),
    /// It has been asked to stop.
    Stop,
    /// No task will ever be due.
    Stuck,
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

    /// Whether this is the program of an executable, to which signals are addressed.
    pub fn owns_process(&self) -> bool {
        self.outer.is_none() && !console::is_hosted()
    }

    #[inline]
    fn must_stop(&self) -> bool {
        stop::is_pending() && self.owns_process()
    }

    /// Blocks until there is something to do.
    #[inline]
    pub fn next(&self) -> Step {
        crate::core::heap::destructors::run_postponed();
        self.unseen.count_turn();
        backlog::end_turn();
        loop {
            if self.must_stop() {
                return Step::Stop;
            }
            if backlog::has_stalled() {
                self.watch_backlogs();
            }
            if !self.readiness.borrow().is_idle() {
                self.poll_once_a_round();
            }
            let next = self.agenda.borrow_mut().next();
            match next {
                Next::Due(ticket) => return Step::Run(ticket.task),
                Next::In(delay) => self.block(Some(delay)),
                Next::Never if self.has_nothing_to_watch() => return Step::Stuck,
                Next::Never => self.block(None),
            }
        }
    }

    fn has_nothing_to_watch(&self) -> bool {
        self.readiness.borrow().is_idle() && !backlog::has_stalled()
    }

    #[inline(never)]
    fn watch_backlogs(&self) {
        for entry in backlog::take_stalled() {
            let watched = self.readiness.borrow_mut().watch_backlog(entry.handle);
            if watched.is_err() {
                backlog::send_blocking(&entry);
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
        let was_idle = self.has_nothing_to_watch();
        self.unseen.before_blocking(limit);
        flush_before_wait();
        if self.owns_process() {
            (self.readiness.borrow().watcher()).map(stop::interrupt_waits_of);
        }
        // Each of those steps may have brought work.
        if self.must_stop() || backlog::has_stalled() || self.agenda.borrow().ready_count() > 0 {
            return;
        }
        if !self.readiness.borrow().is_idle() {
            self.poll(limit);
            // If those that it woke all wait again, the next poll can be one that blocks.
            self.turns_until_poll.update(|turns| turns + 1);
        } else if was_idle {
            stop::sleep(limit.unwrap_or_default());
        }
    }

    fn poll(&self, limit: Option<Duration>) {
        let ready = self.readiness.borrow_mut().poll(limit);
        (ready.backlogs.iter()).for_each(|&handle| backlog::resume(handle));
        wake_all(ready);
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
}

fn wake_all(Ready { tickets, .. }: Ready) {
    for ticket in tickets.into_iter().filter(Ticket::is_valid) {
        running::wake(&ticket.task, Value::NULL, false);
    }
}

/// Wakes the tasks that wait for a handle which is being closed, since the system would not.
pub(super) fn handle_closed(handle: RawFd) {
    let innermost = INNERMOST.try_with(|innermost| innermost.borrow().upgrade());
    let outward = |scheduler: &Rc<Scheduler>| scheduler.outer.clone();
    for scheduler in iter::successors(innermost.ok().flatten(), outward) {
        let ready = scheduler.readiness.borrow_mut().release(handle);
        wake_all(ready);
    }
}

thread_local! {
    /// A stream may also be closed between turns, when there is no task to ask.
    pub(super) static INNERMOST: RefCell<Weak<Scheduler>> = const { RefCell::new(Weak::new()) };
}

/// Wakes the tasks that wait for a handle if a read has left input in its buffer, which the system cannot see.
#[inline]
pub(crate) fn handle_read(handle: RawFd) {
    let Some(task) = running::current_if_any() else {
        return;
    };
    let readiness = &task.scheduler.readiness;
    if !readiness.borrow().is_idle() && has_buffered_input(handle) {
        let woken = readiness.borrow_mut().take(&[(handle, [true, false])]);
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
