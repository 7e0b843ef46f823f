//! Switching to a task, running it until it waits, and what follows when it ends.

use std::cell::RefCell;
use std::mem::{self, ManuallyDrop};
use std::rc::Rc;

use super::record::{DONE, ERR, Phase, RESULT, Task};
use super::scheduler::Shared;
use super::{awaiting, events, scope, turn};
use crate::core::local::Lasting;
use crate::core::{Args, Res, Unwind, Value};
use crate::object::call::call;
use crate::object::error;
use crate::object::error::signal::{self, Signal};
use crate::object::marks::{self, barred};
use crate::pause::Frame;
use crate::pause::driver::{Stop, drive};
use crate::pause::generator::{self, Adopted};

thread_local! {
    static CURRENT: RefCell<ManuallyDrop<Option<Rc<Task>>>> = const { RefCell::new(ManuallyDrop::new(None)) };
}

#[inline]
pub(super) fn current_if_any() -> Option<Rc<Task>> {
    CURRENT.reach(|current| Option::clone(&current.borrow()))
}

#[inline]
pub(super) fn current() -> Res<Rc<Task>> {
    current_if_any().ok_or_else(outside_a_program)
}

#[cold]
fn outside_a_program() -> Unwind {
    error::value_error("cannot use tasks here: no axol program is running on this thread")
}

/// While this lives, its task is the current one.
struct Turn<'a> {
    task: &'a Task,
    beneath: Option<Rc<Task>>,
    barriers_beneath: u32,
}

impl<'a> Turn<'a> {
    #[inline(always)]
    fn begin(task: &'a Rc<Task>) -> Turn<'a> {
        task.is_running.set(true);
        let beneath = CURRENT.reach(|current| current.borrow_mut().replace(task.clone()));
        Turn {
            task,
            beneath,
            barriers_beneath: marks::swap(&mut task.marks.borrow_mut(), 0),
        }
    }
}

impl Drop for Turn<'_> {
    #[inline]
    fn drop(&mut self) {
        marks::swap(&mut self.task.marks.borrow_mut(), self.barriers_beneath);
        CURRENT.reach(|current| mem::swap(&mut **current.borrow_mut(), &mut self.beneath));
        self.task.is_running.set(false);
    }
}

/// Ends a task's wait with this answer. It runs in its turn or, if urgent, as soon as the running one stops.
pub(super) fn wake(task: &Rc<Task>, answer: Value, is_urgent: bool) {
    task.void_tickets();
    task.answer.set(answer);
    if is_urgent {
        task.scheduler
            .shared
            .urgent
            .borrow_mut()
            .push(task.ticket());
    } else {
        task.scheduler.agenda.borrow_mut().add_ready(task.ticket());
        task.scheduler.note_change();
    }
}

/// Runs `action`, then the tasks that it woke urgently, each followed by those that it woke in turn.
#[inline]
pub(super) fn settle(shared: &Shared, action: impl FnOnce()) {
    let base = shared.urgent.borrow().len();
    action();
    if shared.urgent.borrow().len() > base {
        run_urgent(shared, base);
    }
}

/// A loop and not a recursion, since a chain of tasks that await each other can be very long.
#[inline(never)]
fn run_urgent(shared: &Shared, base: usize) {
    let mut ordered = base;
    loop {
        let ticket = {
            let mut urgent = shared.urgent.borrow_mut();
            urgent[ordered..].reverse();
            if urgent.len() == base {
                return;
            }
            ordered = urgent.len() - 1;
            urgent.remove(ordered)
        };
        if ticket.is_valid() {
            resume(&ticket.task);
        }
    }
}

/// Runs a waiting task on from its wait.
pub(super) fn resume(task: &Rc<Task>) {
    run(task, || {
        let answer = task.end_wait();
        scope::check_interrupt_of(task).map(|()| answer)
    });
}

/// Makes `task` the current one, gives its frames the outcome of `begin`, and runs it until it waits or ends.
#[inline]
pub(super) fn run(task: &Rc<Task>, begin: impl FnOnce() -> Res) {
    let _turn = Turn::begin(task);
    task.scheduler.note_change();
    advance(task, begin());
}

/// As [`run`], but if `begin` succeeds and the task `is_as_new`, this gives the result and does not end the task.
#[inline]
pub(super) fn run_unless(
    task: &Rc<Task>,
    begin: impl FnOnce() -> Res,
    is_as_new: impl FnOnce(&Task) -> bool,
) -> Option<Value> {
    let _turn = Turn::begin(task);
    match begin() {
        Ok(result) if is_as_new(task) => return Some(result),
        outcome => advance(task, outcome),
    }
    None
}

/// Makes `task` the current one for code that does not wait.
#[inline]
pub(super) fn visit<T>(task: &Rc<Task>, work: impl FnOnce() -> T) -> T {
    let _turn = Turn::begin(task);
    work()
}

fn advance(task: &Rc<Task>, mut outcome: Res) {
    let mut frames = task.frames.take();
    loop {
        outcome = match drive(&mut frames, outcome) {
            Stop::Paused => {
                signal::end_pause();
                if !scope::can_interrupt_current(task) {
                    return task.frames.set(frames);
                }
                let answer = task.end_wait();
                scope::check_interrupt_of(task).map(|()| answer)
            }
            Stop::Yielded(message) => turn(message),
            Stop::Ended(outcome) => match task.phase.get() {
                Phase::Yielding => take_over(task, &mut frames, outcome),
                Phase::Body => {
                    task.phase.set(Phase::Ending);
                    scope::end_own(task, outcome)
                }
                Phase::Ending | Phase::Done => return finish(task, outcome),
            },
        };
    }
}

/// Makes the generator that a task's function gave into the task's own frames.
fn take_over(task: &Task, frames: &mut Vec<Frame>, outcome: Res) -> Res {
    task.phase.set(Phase::Body);
    let given = outcome?;
    match generator::adopt(given.view()) {
        Some(Adopted::Yielded(own, message)) => {
            *frames = own;
            turn(message)
        }
        Some(Adopted::Ended(result)) => Ok(result),
        None => Ok(given),
    }
}

#[inline(never)]
fn finish(task: &Rc<Task>, outcome: Res) {
    let is_unwound = outcome.is_err();
    let outcome = outcome.or_else(|_| failure_of(task));
    let scheduler = &task.scheduler;
    let [result, error] = match outcome.clone() {
        Ok(result) => [result, Value::NULL],
        Err(error) => [Value::NULL, error],
    };
    task.phase.set(Phase::Done);
    task.void_tickets();
    task.show(&DONE, Value::bool(true));
    task.show(&RESULT, result);
    task.show(&ERR, error.clone());
    let is_taken = task
        .held
        .get()
        .is_some_and(|it| it.end(&outcome, is_unwound));
    if task.parent.borrow().is_none() {
        scheduler.outcome.replace(Some(outcome));
    } else if error.is_box()
        && !is_taken
        && !(task.spawned.is_some() && signal::jump_of(error.view()).is_some())
    {
        let is_passed_on = task.spawned.is_some();
        scheduler
            .unseen
            .add(error.clone(), task.instance.get(), is_passed_on);
    }

    scheduler.count.update(|count| count - 1);
    for instance in task.heirs.take().iter().chain([&task.instance.get()]) {
        scheduler.shared.live.borrow_mut().remove(&instance.bits());
    }
    events::set_deaf(task, false);
    task.leave_tree();
    tell_scope(task, &error);
    awaiting::tell_awaiters(task, error.view());
    // Void tickets may keep this record for a while, so it must keep nothing. The program's stays, for `current`.
    if scheduler
        .root()
        .is_some_and(|root| !Rc::ptr_eq(&root, task))
    {
        task.instance.take();
    }
}

/// Takes the signal that ended a task. A cancellation is no failure, and nor is a `return` that can go on elsewhere.
fn failure_of(task: &Task) -> Result<Value, Value> {
    match (signal::take(), &task.spawned) {
        (Some(Signal::Throw(thrown)), _) => Err(thrown.finish()),
        (Some(jump @ Signal::Return { .. }), Some(spawned)) => {
            scope::abort(spawned.scope.get().view(), Some(jump));
            Ok(Value::NULL)
        }
        (Some(Signal::Return { .. }), None) => {
            let _ = error::value_error(
                "`return` has nothing to leave: the function in `from=` is not running in this task",
            );
            failure_of(task)
        }
        _ => Ok(Value::NULL),
    }
}

fn tell_scope(task: &Task, error: &Value) {
    let Some(spawned) = &task.spawned else { return };
    let (owner, on_end) = (spawned.scope.take(), spawned.on_end.take());
    if error.is_box() {
        let _ = error::throw(error.clone());
        scope::abort(owner.view(), signal::take());
    }
    if barred("the end of a task", || {
        call(on_end.view(), &Args::new(&[], &[]))
    })
    .is_err()
    {
        scope::abort(owner.view(), signal::take());
    }
}
