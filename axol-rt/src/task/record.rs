//! What the runtime knows of a task, and what it shows of that in the task's box.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::BTreeMap;
use std::hint::black_box;
use std::os::fd::RawFd;
use std::rc::Rc;

use super::awaiting::Awaiter;
use super::handle::Held;
use super::scheduler::Scheduler;
use crate::core::{Field, Value, ValueCell, View, list};
use crate::key;
use crate::object::error::signal;
use crate::object::marks::Mark;
use crate::pause::Frame;

pub(super) static DONE: Field = Field::new(key!("done"));
pub(super) static ERR: Field = Field::new(key!("err"));
pub(super) static RESULT: Field = Field::new(key!("result"));
pub(super) static WAKE_AT: Field = Field::new(key!("wakeAt"));
pub(super) static HANDLES: Field = Field::new(key!("handles"));

/// What a task waits for, where something other than a ticket can wake it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Waits {
    OnTickets,
    Parked,
    ForEvent,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    /// In a function with a yield in it, whose generator the task will take over.
    Yielding,
    Body,
    /// In the clean-ups of its own scope.
    Ending,
    Done,
}

pub(super) struct Task {
    /// Ids grow in the order in which tasks start.
    pub id: u64,
    pub scheduler: Rc<Scheduler>,
    /// Its `Task` box. The program's is `null` until it is asked for.
    pub instance: ValueCell,
    /// The instances of subtypes that were made from that box, and have copies of its fields.
    pub heirs: RefCell<Vec<Value>>,
    pub phase: Cell<Phase>,
    /// Whether it is on the stack, though another task may be running on top of it.
    pub is_running: Cell<bool>,
    pub frames: Cell<Vec<Frame>>,
    /// Its open marks. While it runs, those of the task beneath it.
    pub marks: RefCell<Vec<Mark>>,

    pub waits: Cell<Waits>,
    /// The number on its valid tickets.
    turn: Cell<u64>,
    /// What its wait gives.
    pub answer: ValueCell,
    pub shows_wake_time: Cell<bool>,
    pub handles: Cell<Option<Box<[RawFd]>>>,
    pub awaiters: RefCell<Vec<Rc<Awaiter>>>,

    /// The scope that it is, or `null` until that is needed.
    pub own_scope: ValueCell,
    /// Whether one of its scopes may have been aborted.
    pub is_interrupted: Cell<bool>,
    pub spawned: Option<Box<Spawned>>,
    /// Set if Rust has started it.
    pub held: OnceCell<Box<Held>>,

    pub parent: RefCell<Option<Rc<Task>>>,
    pub children: RefCell<BTreeMap<u64, Rc<Task>>>,
    /// How many broadcasts had begun when it began to wait for an event.
    pub listens_since: Cell<u64>,
    pub is_deaf: Cell<bool>,
    /// Under which the tasks that it starts are [noted](super::watching), or 0.
    pub watch: Cell<u32>,
}

/// The ties of a task that belongs to a scope.
pub(super) struct Spawned {
    pub scope: ValueCell,
    pub on_end: ValueCell,
}

/// The right to wake a task from one wait.
pub(super) struct Ticket {
    pub task: Rc<Task>,
    turn: u64,
}

impl Ticket {
    #[inline]
    pub fn is_valid(&self) -> bool {
        self.task.turn.get() == self.turn
    }
}

#[inline]
fn set_field(instance: View, field: &Field, value: Value) {
    if instance.is_box() && instance.set_field(field, value).is_err() {
        // The program has emptied and overfilled the box. The task itself is unharmed.
        signal::take();
    }
}

impl Task {
    pub fn new(
        scheduler: Rc<Scheduler>,
        instance: Value,
        phase: Phase,
        spawned: Option<Spawned>,
    ) -> Rc<Task> {
        Rc::new(Task {
            id: scheduler.shared.next_id(),
            scheduler,
            instance: ValueCell::new(instance),
            heirs: RefCell::default(),
            phase: Cell::new(phase),
            is_running: Cell::new(false),
            frames: Cell::default(),
            marks: RefCell::default(),
            waits: Cell::new(Waits::OnTickets),
            turn: Cell::new(0),
            answer: ValueCell::default(),
            shows_wake_time: Cell::new(false),
            handles: Cell::new(None),
            awaiters: RefCell::default(),
            own_scope: ValueCell::default(),
            is_interrupted: Cell::new(false),
            spawned: spawned.map(Box::new),
            held: OnceCell::new(),
            parent: RefCell::default(),
            children: RefCell::default(),
            listens_since: Cell::new(0),
            is_deaf: Cell::new(false),
            watch: Cell::new(0),
        })
    }

    #[inline]
    pub fn is_done(&self) -> bool {
        self.phase.get() == Phase::Done
    }

    #[inline]
    pub fn ticket(self: &Rc<Self>) -> Ticket {
        Ticket {
            task: self.clone(),
            turn: self.turn.get(),
        }
    }

    /// Reads fields from all over the record, which brings it into the cache.
    #[inline]
    pub fn fetch_record(self: &Rc<Self>) {
        black_box((
            Rc::strong_count(self),
            self.turn.get(),
            self.is_running.get(),
        ));
        black_box((self.marks.borrow().len(), self.heirs.borrow().len()));
        black_box((self.answer.get(), Rc::as_ptr(&self.scheduler)));
    }

    /// The same for its box and its innermost frame.
    #[inline]
    pub fn fetch_state(&self) {
        let (instance, frames) = (self.instance.get(), self.frames.take());
        black_box(
            instance
                .view()
                .as_box()
                .and_then(|it| it.get_field(&WAKE_AT)),
        );
        frames.last().inspect(|frame| frame.fetch());
        self.frames.set(frames);
    }

    /// Keeps anything else from waking it.
    #[inline]
    pub fn void_tickets(&self) {
        self.turn.update(|turn| turn + 1);
        self.waits.set(Waits::OnTickets);
    }

    /// Undoes all that its wait set up, and gives the wait's result.
    #[inline]
    pub fn end_wait(&self) -> Value {
        self.void_tickets();
        if self.shows_wake_time.replace(false) {
            self.show(&WAKE_AT, Value::NULL);
        }
        if let Some(handles) = self.handles.take() {
            self.stop_watching(&handles);
        }
        self.answer.take()
    }

    #[inline(never)]
    fn stop_watching(&self, handles: &[RawFd]) {
        self.scheduler
            .readiness
            .borrow_mut()
            .forget(self.id, handles);
        self.show(&HANDLES, list([]));
    }

    /// Sets a key in its box, if it has one.
    #[inline]
    pub fn show(&self, field: &Field, value: Value) {
        let instance = self.instance.get();
        if !self.heirs.borrow().is_empty() {
            self.show_to_heirs(instance.view(), field, &value);
        }
        set_field(instance.view(), field, value);
    }

    /// An heir that has given the key a value of its own keeps that.
    #[cold]
    fn show_to_heirs(&self, instance: View, field: &Field, value: &Value) {
        let (inherited, heirs) = (instance.box_field(field), self.heirs.borrow().clone());
        for heir in heirs {
            if heir.view().box_field(field).view().is(inherited.view()) {
                set_field(heir.view(), field, value.clone());
            }
        }
    }

    /// Makes it a child of `parent`, in the tree that broadcasts follow.
    pub fn join(self: &Rc<Self>, parent: &Rc<Task>) {
        self.scheduler.order.take();
        parent.children.borrow_mut().insert(self.id, self.clone());
        self.parent.replace(Some(parent.clone()));
    }

    /// Takes it out of the tree. Children are left only if their scope is in a paused generator.
    pub fn leave_tree(&self) {
        self.scheduler.order.take();
        let Some(parent) = self.parent.take() else {
            return;
        };
        parent.children.borrow_mut().remove(&self.id);
        self.children
            .take()
            .values()
            .for_each(|child| child.join(&parent));
    }
}
