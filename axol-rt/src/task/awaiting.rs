//! Waiting for other tasks to end. Each end is counted when it happens, so the waiter wakes only once.

use std::cell::Cell;
use std::rc::Rc;

use super::record::{ERR, Task, Ticket};
use super::{running, scope, waiting};
use crate::core::{Res, Value, View};
use crate::object::call::check_stack;
use crate::object::error;

/// How many more ends of each kind would finish a wait.
#[derive(Clone, Copy)]
struct Needed {
    all: i64,
    done: i64,
    err: i64,
    ok: i64,
}

const NO_LIMIT: i64 = i64::MAX;

impl Needed {
    /// Counts a task that ended with this error or `null`. If that finishes the wait, gives the error to throw or `null`.
    fn count(&mut self, error: View) -> Option<Value> {
        let kind = if error.is_null() {
            &mut self.ok
        } else {
            &mut self.err
        };
        *kind -= 1;
        let is_reached = *kind <= 0;
        self.done -= 1;
        self.all -= 1;
        if is_reached && self.done > 0 {
            return Some(error.own());
        }
        (self.done <= 0 || self.all <= 0).then_some(Value::NULL)
    }
}

pub(super) struct Awaiter {
    ticket: Ticket,
    /// `None` for a `cancel`, which does not look at errors.
    needed: Option<Cell<Needed>>,
}

fn enlist(awaited: &Task, awaiter: Rc<Awaiter>) {
    let mut awaiters = awaited.awaiters.borrow_mut();
    // A long task may be awaited again and again by waits that end for other reasons.
    if awaiters.len() == awaiters.capacity() {
        awaiters.retain(|awaiter| awaiter.ticket.is_valid());
        let room = awaiters.len().max(1);
        awaiters.reserve_exact(room);
    }
    awaiters.push(awaiter);
}

pub(super) fn tell_awaiters(ended: &Task, error: View) {
    let is_synchronous =
        ended.spawned.is_some() || ended.scheduler.shared.broadcasts_running.get() > 0;
    for awaiter in ended
        .awaiters
        .take()
        .iter()
        .filter(|awaiter| awaiter.ticket.is_valid())
    {
        let Some(needed) = &awaiter.needed else {
            running::wake(&awaiter.ticket.task, Value::NULL, true);
            continue;
        };
        ended.scheduler.unseen.remove(error);
        let mut left = needed.get();
        match left.count(error) {
            Some(answer) => running::wake(&awaiter.ticket.task, answer, is_synchronous),
            None => needed.set(left),
        }
    }
}

fn limit(name: &str, count: View) -> Res<i64> {
    match count.as_whole() {
        Some(count) => Ok(count.max(0)),
        None if count.is_nothing() => Ok(NO_LIMIT),
        None => Err(error::about(
            &format!("`{name}` of await must be a whole number or null, not "),
            count,
            "",
        )),
    }
}

pub fn await_tasks(tasks: View, done: View, err: View, ok: View) -> Res {
    let Some(instances) = tasks.as_box() else {
        return Err(error::cannot("await", &[tasks]));
    };
    let all = instances.pos_len() as i64;
    let mut needed = Needed {
        all,
        done: limit("done", done)?,
        err: limit("err", err)?,
        ok: limit("ok", ok)?,
    };
    if [all, needed.done, needed.ok].contains(&0) {
        return Ok(Value::NULL);
    }
    let scheduler = running::current()?.scheduler.clone();
    let mut unfinished = Vec::new();
    for instance in instances.items() {
        if let Some(task) = scheduler.shared.task_of(instance.view()) {
            unfinished.push(task);
            continue;
        }
        let error = instance.view().method(&ERR)?;
        scheduler.unseen.remove(error.view());
        if let Some(answer) = needed.count(error.view()) {
            return Ok(answer);
        }
    }
    wait_for(&unfinished, Some(needed))
}

fn wait_for(tasks: &[Rc<Task>], needed: Option<Needed>) -> Res {
    let waiter = waiting::begin()?;
    let awaiter = Rc::new(Awaiter {
        ticket: waiter.ticket(),
        needed: needed.map(Cell::new),
    });
    tasks.iter().for_each(|task| enlist(task, awaiter.clone()));
    waiting::suspend(&waiter)
}

pub fn cancel_task(instance: View, waits: View) -> Res<()> {
    check_stack()?;
    let canceller = running::current()?;
    let shared = &canceller.scheduler.shared;
    let Some(task) = shared.task_of(instance) else {
        return Ok(());
    };
    running::settle(shared, || scope::cancel(&task));
    scope::check_interrupt_of(&canceller)?;
    // A task that cancels itself gets this far only in a clean-up, and is on its way out already.
    if waits.is(View::bool(true)) && !task.is_done() && !Rc::ptr_eq(&task, &canceller) {
        wait_for(&[task], None)?;
    }
    Ok(())
}
