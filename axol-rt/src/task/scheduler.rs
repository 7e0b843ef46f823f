//! The tasks of one program, and the choice of the next to run.

use std::cell::{Cell, OnceCell, RefCell};
use std::os::fd::RawFd;
use std::rc::{Rc, Weak};
use std::sync::Arc;
use std::time::Duration;

use foldhash::fast::FixedState;
use hashbrown::HashMap;

use super::agenda::{Agenda, Next};
use super::bell::Bell;
use super::events::Order;
use super::halting::Bounds;
use super::readiness::{Readiness, Ready};
use super::record::{Task, Ticket};
use super::running;
use super::unseen::Unseen;
use super::watching::Watches;
use crate::core::{Value, ValueCell, View};
use crate::io::{backlog, console, flush_before_wait, has_buffered_input, stop, table};
use crate::pause::generator;

/// A table by the address of a box that the entry keeps alive.
pub(super) type ByAddress<T> = RefCell<HashMap<u64, T, FixedState>>;

/// What the schedulers of a thread share, since boxes pass between them.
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
    /// How often running code has been [halted](super::halting).
    pub halts: Cell<u64>,
    /// Those that have waited for a handle.
    watching: RefCell<Vec<Weak<Scheduler>>>,
}

thread_local! {
    static SHARED: Rc<Shared> = Rc::default();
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
    /// Whether it is for anything but the thread's outermost program.
    pub is_nested: bool,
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
    pub watches: Watches,
    /// Once the program has been asked to stop, an id above those of the tasks that it had then.
    pub stopped_at: Cell<Option<u64>>,
    stand_in: ValueCell,
    is_watching: Cell<bool>,
    bell: OnceCell<Arc<Bell>>,
    /// The waits for Rust futures, by the ids that the bell rings for.
    pub futures: RefCell<HashMap<u64, Ticket, FixedState>>,

    /// Set if its host [steps](super::driven) it.
    pub bounds: Option<Rc<Bounds>>,
    /// The id of the task that such a host's calls run as.
    pub stage: Cell<Option<u64>>,
    /// Whether that host sleeps until the bell rings.
    pub is_awaited: Cell<bool>,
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
    pub fn new(is_nested: bool) -> Scheduler {
        Scheduler {
            shared: SHARED.try_with(Rc::clone).unwrap_or_default(),
            is_nested,
            ..Scheduler::default()
        }
    }

    pub fn root(&self) -> Option<Rc<Task>> {
        self.root.borrow().clone()
    }

    /// Whether this is the program of an executable, to which signals are addressed.
    pub fn owns_process(&self) -> bool {
        !self.is_nested && !console::is_hosted()
    }

    #[inline]
    fn must_stop(&self) -> bool {
        stop::is_pending() && self.owns_process()
    }

    /// Blocks until there is something to do.
    #[inline]
    pub fn next(self: &Rc<Self>) -> Step {
        self.end_turn();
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
            if self.has_news() {
                self.wake_futures();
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

    #[inline]
    fn end_turn(&self) {
        crate::core::heap::destructors::run_postponed();
        self.unseen.count_turn();
        backlog::end_turn();
    }

    /// Takes in what has happened outside, without blocking.
    pub fn gather(self: &Rc<Self>) {
        if backlog::has_stalled() {
            self.watch_backlogs();
        }
        if self.has_news() {
            self.wake_futures();
        }
        if !self.readiness.borrow().is_idle() {
            self.poll(Some(Duration::ZERO));
        }
    }

    #[inline]
    pub fn next_in_step(&self) -> Option<Rc<Task>> {
        self.end_turn();
        Some(self.agenda.borrow_mut().next_in_step()?.task)
    }

    pub fn bell(&self) -> &Arc<Bell> {
        self.bell.get_or_init(Arc::default)
    }

    #[inline]
    pub fn has_news(&self) -> bool {
        self.bell.get().is_some_and(|bell| bell.has_rung())
    }

    /// Wakes a host that sleeps, since what it is to wait for may have changed.
    #[inline]
    pub fn note_change(&self) {
        if self.is_awaited.get() {
            self.is_awaited.set(false);
            self.bell().ring();
        }
    }

    #[inline(never)]
    fn wake_futures(&self) {
        for id in self.bell().answer() {
            let ticket = self.futures.borrow_mut().remove(&id);
            if let Some(ticket) = ticket.filter(Ticket::is_valid) {
                running::wake(&ticket.task, Value::NULL, false);
            }
        }
    }

    pub fn has_nothing_to_watch(&self) -> bool {
        self.readiness.borrow().is_idle()
            && !backlog::has_stalled()
            && self.futures.borrow().is_empty()
    }

    /// Has it told of each handle that is closed from now on.
    pub fn begin_watching(self: &Rc<Self>) {
        if !self.is_watching.replace(true) {
            table::before_closing(handle_closed);
            let mut watching = self.shared.watching.borrow_mut();
            watching.retain(|other| other.strong_count() > 0);
            watching.push(Rc::downgrade(self));
        }
    }

    /// Lets go of all that leads back to it.
    pub fn dismantle(&self) {
        self.root.take();
        self.order.take();
        self.agenda.take();
    }

    #[inline(never)]
    pub fn watch_backlogs(self: &Rc<Self>) {
        for entry in backlog::take_stalled() {
            self.begin_watching();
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
        let awaits_futures = !self.futures.borrow().is_empty();
        if awaits_futures && let Some(watcher) = self.readiness.borrow_mut().make_watcher() {
            (self.bell()).listen(0, &Arc::new(watcher.waker()).into());
        }
        if self.owns_process() {
            (self.readiness.borrow().watcher()).map(stop::interrupt_waits_of);
        }
        // Each of those steps may have brought work.
        if self.must_stop() || backlog::has_stalled() || self.agenda.borrow().ready_count() > 0 {
            return;
        }
        if awaits_futures || !self.readiness.borrow().is_idle() {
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
fn handle_closed(handle: RawFd) {
    let watching = SHARED.try_with(|shared| shared.watching.borrow().clone());
    for scheduler in watching.iter().flatten().filter_map(Weak::upgrade) {
        let ready = scheduler.readiness.borrow_mut().release(handle);
        wake_all(ready);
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
