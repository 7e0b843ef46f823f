//! Scopes, and unwinding a task up to one of them.
//!
//! A task is a scope, and `sync` opens more as marks. Cancelling a task aborts its outermost
//! scope, and the failure of a spawned task aborts the scope that it belongs to. The task that
//! runs an aborted scope gets a `Cancel` signal at its next wait, or at once if it is waiting.
//!
//! Clean-ups must not be cut short, so a scope shields the task from the scopes around it while it
//! is ending, and while a `Cancel` is on its way to or through it. Each scope that a `Cancel`
//! reaches drops it, cleans up, and then looks for an aborted scope again.

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};

use super::record::{Spawned, Task};
use super::running;
use crate::core::{Args, Foreign, Res, Tracer, Unwind, Value, ValueCell, View};
use crate::key;
use crate::object::call::call;
use crate::object::error::signal::{self, Held, Signal};
use crate::object::marks::{self, Mark};
use crate::pause::{self, Frame, raise_again, resumed, suspend};

#[derive(Default)]
struct Scope {
    /// What the library gave it to call at its end, or `null`.
    owner: ValueCell,
    /// The task in which it is open. There is none while it is in a paused generator.
    runner: RefCell<Option<Rc<Task>>>,
    /// What goes on from its end.
    failure: RefCell<Option<Signal>>,
    is_aborted: Cell<bool>,
    is_ending: Cell<bool>,
    /// It was in a paused generator, which has been freed.
    is_abandoned: Cell<bool>,
    unwinding: RefCell<Weak<()>>,
}

impl Foreign for Scope {
    fn trace(&self, tracer: &mut Tracer) {
        self.owner.trace(tracer);
        if let Ok(Some(failure)) = self.failure.try_borrow().as_deref() {
            failure.trace(tracer);
        }
    }

    fn clear(&self) {
        self.owner.take();
        self.failure.take();
    }
}

/// Rides on a `Cancel`. Once it is freed, the scopes no longer shield the task, which can be unwound again.
struct Unwinding {
    /// The aborted scope.
    target: Value,
    _alive: Rc<()>,
}

impl Foreign for Unwinding {}

fn is_error(signal: &Signal) -> bool {
    matches!(signal, Signal::Throw(thrown) if signal::jump_of(thrown.error()).is_none())
}

impl Scope {
    fn run_by(task: Rc<Task>) -> Value {
        Value::foreign(Scope {
            runner: RefCell::new(Some(task)),
            ..Scope::default()
        })
    }

    fn shields(&self) -> bool {
        self.is_ending.get() || self.unwinding.borrow().strong_count() > 0
    }

    fn fails_with(&self, error: View) -> bool {
        matches!(&*self.failure.borrow(), Some(Signal::Throw(first)) if first.error().is(error))
    }

    /// Keeps the first error, or else the first jump. Later errors are reported as unseen.
    fn record(&self, signal: Option<Signal>) {
        let Some(signal) = signal.filter(|signal| !matches!(signal, Signal::Cancel(_))) else {
            return;
        };
        let takes_over = self
            .failure
            .borrow()
            .as_ref()
            .is_none_or(|first| !is_error(first) && is_error(&signal));
        if takes_over {
            self.failure.replace(Some(signal));
        } else if is_error(&signal)
            && let (Signal::Throw(thrown), Some(task)) = (signal, running::current_if_any())
            && !self.fails_with(thrown.error())
        {
            task.scheduler.unseen.release(thrown.finish());
        }
    }
}

/// The scopes among these marks, innermost first.
fn scopes_in(marks: &[Mark]) -> impl Iterator<Item = &Value> {
    marks.iter().rev().filter_map(|mark| match mark {
        Mark::Scope(scope) if !scope.is_null() => Some(scope),
        _ => None,
    })
}

fn as_scope(value: &Value) -> Option<&Scope> {
    value.view().downcast()
}

pub(super) fn put_aside(marks: &[Mark]) {
    scopes_in(marks)
        .filter_map(as_scope)
        .for_each(|scope| drop(scope.runner.take()));
}

#[inline]
pub(super) fn abandon(marks: &[Mark]) {
    (scopes_in(marks).filter_map(as_scope)).for_each(|scope| scope.is_abandoned.set(true));
}

/// Whether a task's scope is in a generator that can still be resumed.
pub(super) fn is_paused(spawned: &Spawned) -> bool {
    as_scope(&spawned.scope.get()).is_some_and(|scope| {
        scope.runner.borrow().is_none() && !scope.is_ending.get() && !scope.is_abandoned.get()
    })
}

pub(super) fn take_up(marks: &[Mark]) -> bool {
    let mut is_aborted = false;
    for scope in scopes_in(marks).filter_map(as_scope) {
        scope.runner.replace(running::current_if_any());
        is_aborted |= scope.is_aborted.get();
    }
    if is_aborted && let Some(task) = running::current_if_any() {
        task.is_interrupted.set(true);
    }
    is_aborted
}

pub(super) fn runner_of(scope: View) -> Option<Rc<Task>> {
    scope.downcast::<Scope>()?.runner.borrow().clone()
}

/// The scopes that a `Cancel` would leave now, ending with the aborted one that it is for.
#[cold]
fn to_unwind(task: &Task, marks: &[Mark]) -> Vec<Value> {
    let own = task.own_scope.get();
    let scopes = || {
        scopes_in(marks)
            .chain([&own])
            .filter_map(|value| Some((value, as_scope(value)?)))
    };
    task.is_interrupted
        .set(scopes().any(|(_, scope)| scope.is_aborted.get()));
    let mut reached: Vec<_> = scopes().take_while(|(_, scope)| !scope.shields()).collect();
    while reached
        .pop_if(|(_, scope)| !scope.is_aborted.get())
        .is_some()
    {}
    reached
        .into_iter()
        .map(|(value, _)| value.clone())
        .collect()
}

#[inline]
pub(super) fn can_interrupt_current(task: &Task) -> bool {
    task.is_interrupted.get() && !marks::with(|open| to_unwind(task, open)).is_empty()
}

/// Starts to unwind the running task if one of its scopes has been aborted, and gives that scope.
#[cold]
#[inline(never)]
fn start_unwinding(task: &Task) -> Option<(Value, Signal)> {
    let mut scopes = marks::with(|open| to_unwind(task, open));
    let alive = Rc::new(());
    scopes
        .iter()
        .filter_map(as_scope)
        .for_each(|scope| drop(scope.unwinding.replace(Rc::downgrade(&alive))));
    let target = scopes.pop()?;
    let cause = Unwinding {
        target: target.clone(),
        _alive: alive,
    };
    Some((target, Signal::Cancel(Value::foreign(cause))))
}

/// Unwinds `task`, which is the running one, if it is due for that.
#[inline]
pub(super) fn check_interrupt_of(task: &Task) -> Res<()> {
    if task.is_interrupted.get()
        && let Some((_, cancel)) = start_unwinding(task)
    {
        return Err(signal::raise(cancel));
    }
    Ok(())
}

/// Unwinds the running code past every `catch`, with no scope as its goal. A clean-up that throws does not stop it.
pub(super) fn unwind_all() -> Unwind {
    signal::raise(Signal::Cancel(Value::foreign(Unwinding {
        target: Value::NULL,
        _alive: Rc::new(()),
    })))
}

/// The error of the spawned task that is the cause of a held cancellation, if one is.
pub(crate) fn failure_behind(held: &Held) -> Option<Value> {
    let cause = held.cancel_cause()?;
    let scope = as_scope(&cause.view().downcast::<Unwinding>()?.target)?;
    match &*scope.failure.borrow() {
        Some(Signal::Throw(thrown)) => Some(thrown.error().own()),
        _ => None,
    }
}

/// Has a scope unwound, and `failure` go on from its end.
pub(super) fn abort(scope: View, failure: Option<Signal>) {
    let Some(scope) = scope.downcast::<Scope>() else {
        return;
    };
    scope.record(failure);
    scope.is_aborted.set(true);
    let Some(task) = scope.runner.borrow().clone() else {
        return;
    };
    task.is_interrupted.set(true);
    if !task.is_running.get() && !to_unwind(&task, &task.marks.borrow()).is_empty() {
        running::wake(&task, Value::NULL, true);
    }
}

fn own_scope_of(task: &Rc<Task>) -> Value {
    if task.own_scope.get().is_null() {
        task.own_scope.set(Scope::run_by(task.clone()));
    }
    task.own_scope.get()
}

pub(super) fn cancel(task: &Rc<Task>) {
    abort(own_scope_of(task).view(), None);
}

pub(super) fn is_cancelled(task: &Task) -> bool {
    as_scope(&task.own_scope.get()).is_some_and(|scope| scope.is_aborted.get())
}

/// Lends the place of the innermost scope that is a mark.
fn with_innermost_mark<T>(action: impl FnOnce(&mut Value) -> T) -> Option<T> {
    marks::with(|open| {
        let place = open.iter_mut().rev().find_map(|mark| {
            if let Mark::Scope(scope) = mark {
                Some(scope)
            } else {
                None
            }
        });
        place.map(action)
    })
}

pub fn scope_owner() -> Res {
    let task = running::current()?;
    let scope = with_innermost_mark(|scope| scope.clone()).unwrap_or_else(|| task.own_scope.get());
    Ok(as_scope(&scope).map_or(Value::NULL, |scope| scope.owner.get()))
}

pub fn claim_scope(owner: View) -> Res {
    let task = running::current()?;
    let scope = match with_innermost_mark(|scope| scope.clone()) {
        None => own_scope_of(&task),
        Some(scope) if !scope.is_null() => scope,
        Some(_) => {
            let scope = Scope::run_by(task);
            with_innermost_mark(|place| *place = scope.clone());
            scope
        }
    };
    as_scope(&scope).inspect(|scope| scope.owner.set(owner.own()));
    Ok(scope)
}

pub fn fail_scope(scope: View, held: View) {
    if let Some(scope) = scope.downcast::<Scope>() {
        scope.record(held.downcast().and_then(Held::take));
    }
}

pub fn supersede(held: View, failure: View) -> Value {
    let cause = held
        .downcast()
        .and_then(Held::cancel_cause)
        .unwrap_or_default();
    let Some(unwinding) = cause.view().downcast::<Unwinding>() else {
        return failure.own();
    };
    fail_scope(unwinding.target.view(), failure);
    held.own()
}

pub fn scoped(body: View, value: View) -> Res {
    let (values, keys) = ([value], [key!("val")]);
    let count = usize::from(!value.is_unset());
    marks::push(Mark::Scope(Value::NULL));
    after_body(call(body, &Args::new(&values[..count], &keys[..count])))
}

#[inline]
fn after_body(outcome: Res) -> Res {
    if pause::is_paused(&outcome) {
        return suspend(None, |_| after_body(resumed()), 0, 1, []);
    }
    let unclaimed = marks::with(|open| {
        open.pop_if(|mark| matches!(mark, Mark::Scope(scope) if scope.is_null()))
    });
    if unclaimed.is_some() {
        return outcome;
    }
    end(
        with_innermost_mark(|scope| scope.clone()).unwrap_or_default(),
        1,
        outcome,
    )
}

/// Ends the scope that the running task is.
pub(super) fn end_own(task: &Task, outcome: Res) -> Res {
    end(task.own_scope.get(), 0, outcome)
}

/// Runs the clean-ups of a scope that is `marks` marks: one, or none if it is a task.
#[inline(never)]
fn end(handle: Value, marks: u32, outcome: Res) -> Res {
    let Some(scope) = as_scope(&handle) else {
        return outcome;
    };
    scope.is_ending.set(true);
    let result = outcome.unwrap_or_else(|_| {
        scope.record(signal::take());
        Value::UNSET
    });
    let owner = scope.owner.take();
    let cleaned = if owner.is_null() {
        Ok(owner)
    } else {
        call(owner.view(), &Args::new(&[], &[]))
    };
    after_clean_ups(handle, marks, result, cleaned)
}

/// `result` is unset if the scope's body was unwound.
fn after_clean_ups(handle: Value, marks: u32, result: Value, cleaned: Res) -> Res {
    if pause::is_paused(&cleaned) {
        let resume = |frame: &mut Frame| {
            after_clean_ups(frame.take(0), frame.state(), frame.take(1), resumed())
        };
        return suspend(None, resume, marks, marks, [handle, result]);
    }
    let Some(scope) = as_scope(&handle) else {
        return cleaned;
    };
    if cleaned.is_err() {
        scope.record(signal::take());
    }
    (0..marks).for_each(|_| marks::close_mark());
    let (runner, failure) = (scope.runner.take(), scope.failure.take());
    if let Some((outer, cancel)) = runner
        .as_ref()
        .filter(|task| task.is_interrupted.get())
        .and_then(|task| start_unwinding(task))
    {
        as_scope(&outer).inspect(|outer| outer.record(failure));
        return Err(signal::raise(cancel));
    }
    match failure {
        Some(failure) => Err(go_on_with(failure, runner)),
        None if result.is_unset() || scope.is_aborted.get() => {
            Err(signal::raise(Signal::Cancel(Value::NULL)))
        }
        None => Ok(result),
    }
}

fn go_on_with(failure: Signal, runner: Option<Rc<Task>>) -> Unwind {
    if let (Signal::Throw(thrown), Some(task)) = (&failure, runner) {
        task.scheduler.unseen.remove(thrown.error());
    }
    raise_again(failure)
}
