//! A scheduler that has no loop of its own: its host steps it.
//!
//! The root of its tree never runs. The host's calls run as one lasting task, the *stage*, which never
//! waits, and whose scope owns what they spawn. If that scope is aborted, a new stage takes over.
//!
//! A step reads the clock only if time is real, and asks the system about handles only if a task waits
//! for one. Threads come in only where the host [awaits](Driven::poll) or [blocks](Driven::sleep).

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::task::Waker;
use std::time::Duration;

use super::agenda::{Agenda, Pace};
use super::alarm::Alarm;
use super::halting::{Bounds, Halt, Request};
use super::record::{Phase, Task};
use super::scheduler::Scheduler;
use super::{program, running, scope};
use crate::core::{Value, heap};
use crate::io;

/// How soon to look again at what only the system or another thread can announce.
const POLLING: Duration = Duration::from_millis(5);
/// While it closes, each task may on average be woken this often.
const LAST_TURNS: usize = 1000;

pub(crate) struct Driven {
    pub(super) scheduler: Rc<Scheduler>,
    pub(super) root: Rc<Task>,
    pub bounds: Rc<Bounds>,
    stage: RefCell<Option<Rc<Task>>>,
    is_stepping: Cell<bool>,
    alarm: Cell<Option<Alarm>>,
}

impl Driven {
    pub fn new(is_time_given: bool) -> Driven {
        let pace = match is_time_given {
            true => Pace::Given,
            false => Pace::Stepped,
        };
        let bounds = Rc::new(Bounds::default());
        let mut scheduler = Scheduler::new(true);
        scheduler.agenda = RefCell::new(Agenda::at(pace));
        scheduler.bounds = Some(bounds.clone());
        let scheduler = Rc::new(scheduler);
        let root = Task::new(scheduler.clone(), Value::NULL, Phase::Done, None);
        scheduler.root.replace(Some(root.clone()));
        Driven {
            scheduler,
            root,
            bounds,
            stage: RefCell::default(),
            is_stepping: Cell::new(false),
            alarm: Cell::new(None),
        }
    }

    pub fn is_time_given(&self) -> bool {
        self.scheduler.agenda.borrow().pace == Pace::Given
    }

    pub fn is_stepping(&self) -> bool {
        self.is_stepping.get()
    }

    pub fn request(&self) -> Arc<Request> {
        self.bounds.request(self.scheduler.bell())
    }

    pub fn on_error(&self, report: Rc<dyn Fn(Value)>) {
        self.scheduler.unseen.reporter.replace(Some(report));
    }

    pub fn new_id(&self) -> u64 {
        self.scheduler.shared.next_id()
    }

    /// How many tasks have not ended, less the stage.
    pub fn task_count(&self) -> usize {
        let has_stage = self.stage.borrow().as_ref().is_some_and(|it| !it.is_done());
        self.scheduler.count.get() - usize::from(has_stage)
    }

    pub(super) fn new_task(&self, phase: Phase) -> Rc<Task> {
        let task = Task::new(self.scheduler.clone(), Value::NULL, phase, None);
        self.scheduler.count.update(|count| count + 1);
        task.join(&self.root);
        task
    }

    fn stage(&self) -> Rc<Task> {
        let mut stage = self.stage.borrow_mut();
        stage.take_if(|it| scope::is_cancelled(it) || it.is_done());
        let stage = stage.get_or_insert_with(|| self.new_task(Phase::Body));
        self.scheduler.stage.set(Some(stage.id));
        stage.clone()
    }

    /// Runs the host's code as part of this runtime.
    #[inline]
    pub fn enter<T>(&self, work: impl FnOnce() -> T) -> T {
        let current = running::current_if_any();
        if current.is_some_and(|task| Rc::ptr_eq(&task.scheduler, &self.scheduler)) {
            return work();
        }
        let mut stage = self.stage();
        // Another runtime's code lies between, and a task cannot run on top of itself.
        let is_stand_in = stage.is_running.get();
        if is_stand_in {
            stage = self.new_task(Phase::Body);
        }
        let outcome = running::visit(&stage, work);
        if is_stand_in || (stage.is_interrupted.get() && scope::is_cancelled(&stage)) {
            let _entry = self.bounds.enter();
            running::settle(&self.scheduler.shared, || {
                running::run(&stage, || Err(scope::unwind_all()));
            });
        }
        self.hand_back();
        outcome
    }

    /// Does what must not wait for the next step, which may never come.
    #[inline]
    pub(super) fn hand_back(&self) {
        heap::destructors::run_postponed();
        if self.scheduler.unseen.has_new() {
            // Showing an error may run its `$str`.
            let _entry = self.bounds.enter();
            self.scheduler.unseen.report_unreachable();
        }
        io::pause_for_host();
    }

    /// Moves the clock on by `skipped`, and runs all that is due by then.
    pub fn step(&self, skipped: Duration) -> Result<(), Halt> {
        let scheduler = &self.scheduler;
        let entry = self.bounds.enter();
        self.is_stepping.set(true);
        scheduler.note_change();
        scheduler.gather();
        scheduler.agenda.borrow_mut().begin_step(skipped);
        while !self.bounds.is_halted(false)
            && let Some(task) = scheduler.next_in_step()
        {
            running::settle(&scheduler.shared, || running::resume(&task));
        }
        scheduler.agenda.borrow_mut().end_step();
        self.is_stepping.set(false);
        self.hand_back();
        entry.halt().map_or(Ok(()), Err)
    }

    /// How long until a task is due, by the runtime's clock.
    pub fn until_due(&self) -> Option<Duration> {
        self.scheduler.agenda.borrow_mut().until_due()
    }

    /// Whether a task waits for a handle or a future.
    pub fn awaits_news(&self) -> bool {
        !self.scheduler.has_nothing_to_watch()
    }

    /// How long a host that nothing wakes may leave it alone.
    pub fn until_next_step(&self) -> Option<Duration> {
        let polling = self.awaits_news().then(|| match self.scheduler.has_news() {
            true => Duration::ZERO,
            false => POLLING,
        });
        self.until_due().into_iter().chain(polling).min()
    }

    /// Has the bell rung by whatever would need a step, other than time.
    fn watch_for_news(&self) {
        let scheduler = &self.scheduler;
        scheduler.watch_backlogs();
        scheduler.is_awaited.set(true);
        (scheduler.readiness.borrow_mut()).report_to(|| scheduler.bell().clone().into());
    }

    /// Blocks until a step may have something to do, or the time has passed.
    pub fn sleep(&self, limit: Option<Duration>) {
        self.watch_for_news();
        self.scheduler.bell().sleep(limit);
    }

    /// Steps, if there is cause, and has `waker` woken when there is cause again.
    pub fn poll(&self, listener: u64, waker: &Waker) -> Result<(), Halt> {
        let (scheduler, mut stepped) = (&self.scheduler, Ok(()));
        let bell = scheduler.bell();
        if !self.is_stepping() && (bell.has_rung() || !scheduler.is_awaited.get()) {
            scheduler.is_awaited.set(false);
            stepped = self.step(Duration::ZERO);
            self.watch_for_news();
            self.alarm.set(match self.until_due() {
                Some(Duration::ZERO) => {
                    bell.ring();
                    None
                }
                Some(_) if self.is_time_given() => None,
                delay => delay.and_then(|delay| Alarm::set(delay, bell.clone().into())),
            });
        }
        bell.listen(listener, waker);
        stepped
    }

    /// Has each awaited task polled again.
    pub fn wake_awaiters(&self) {
        let tasks = Vec::from_iter(self.root.children.borrow().values().cloned());
        (tasks.iter().filter_map(|task| task.held.get())).for_each(|held| held.wake());
    }

    pub fn stop_polling(&self, listener: u64) {
        self.scheduler.bell().stop_listening(listener);
    }

    /// The stage goes first, as a program does, so that its clean-ups can still use the others.
    pub fn cancel_all(&self) {
        let _entry = self.bounds.enter();
        let stage = self.stage.borrow().clone();
        running::settle(&self.scheduler.shared, || {
            stage.iter().for_each(scope::cancel)
        });
        program::cancel_children(&self.root, |_| true);
        self.hand_back();
    }

    /// Ends every task without blocking: time is skipped, and any other wait of a clean-up is cut short.
    pub fn close(&self) {
        let scheduler = &self.scheduler;
        let _entry = self.bounds.enter();
        let mut turns = scheduler.count.get().saturating_mul(LAST_TURNS);
        self.cancel_all();
        while scheduler.count.get() > 0 {
            match self.until_due().filter(|_| turns > 0) {
                Some(delay) => {
                    turns -= 1;
                    let _ = self.step(delay);
                }
                None if program::end_stuck_tasks(&self.root) => {}
                // It is being dropped by one of its own tasks.
                None => return,
            }
        }
        self.alarm.take();
        self.stage.take();
        scheduler.unseen.report_all();
        scheduler.unseen.reporter.take();
        scheduler.dismantle();
    }
}
