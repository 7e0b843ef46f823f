//! Broadcasts through the tree of tasks.

use std::iter;
use std::rc::Rc;

use super::record::{Task, Waits};
use super::scheduler::{self, Scheduler};
use super::{running, scope, waiting};
use crate::core::{Res, View};
use crate::object::call::check_stack;

pub fn next_event(is_new: View) -> Res {
    let task = waiting::begin()?;
    if !is_new.is(View::bool(false)) {
        task.listens_since
            .set(task.scheduler.shared.broadcasts_begun.get());
    }
    task.waits.set(Waits::ForEvent);
    waiting::suspend(&task)
}

pub fn broadcast(event: View, within: View) -> Res<()> {
    check_stack()?;
    let sender = running::current()?;
    let shared = &sender.scheduler.shared;
    let order = if within.is_null() {
        order_of_all(&sender.scheduler)
    } else {
        order_below(shared.task_of(within))
    };
    let begun_before = shared
        .broadcasts_begun
        .replace(shared.broadcasts_begun.get() + 1);
    shared.broadcasts_running.update(|count| count + 1);
    let halts = shared.halts.get();
    // A halt unwinds the sender too, and must not take the other listeners with it.
    for task in order.iter().take_while(|_| shared.halts.get() == halts) {
        // The handlers so far may have ended it, toggled it, or woken it with a broadcast of their own.
        let is_listening =
            task.waits.get() == Waits::ForEvent && task.listens_since.get() <= begun_before;
        if is_listening && (shared.deaf.get() == 0 || !is_toggled_off(task)) {
            task.answer.set(event.own());
            running::settle(shared, || running::resume(task));
        }
    }
    shared.broadcasts_running.update(|count| count - 1);
    scope::check_interrupt_of(&sender)
}

/// Tasks in the order in which they hear a broadcast. It is a copy, since their handlers may change the tree.
pub(super) type Order = Rc<Vec<Rc<Task>>>;

/// Walking the tree costs as much as waking it, so the order is kept until a task starts or ends.
fn order_of_all(scheduler: &Scheduler) -> Order {
    let order = scheduler
        .order
        .take()
        .unwrap_or_else(|| order_below(scheduler.root()));
    scheduler.order.set(Some(order.clone()));
    order
}

/// The reverse of "children in order, then the parent" is "the parent, then children last first",
/// which takes only a stack.
fn order_below(top: Option<Rc<Task>>) -> Order {
    let (mut order, mut unvisited) = (Vec::new(), Vec::from_iter(top));
    while let Some(task) = unvisited.pop() {
        unvisited.extend(task.children.borrow().values().cloned());
        order.push(task);
    }
    order.reverse();
    Rc::new(order)
}

fn is_toggled_off(task: &Rc<Task>) -> bool {
    iter::successors(Some(task.clone()), |task| task.parent.borrow().clone())
        .any(|task| task.is_deaf.get())
}

pub(super) fn set_deaf(task: &Task, is_deaf: bool) {
    let was_deaf = task.is_deaf.replace(is_deaf);
    task.scheduler
        .shared
        .deaf
        .update(|count| count + usize::from(is_deaf) - usize::from(was_deaf));
}

pub fn toggle_task(instance: View, is_on: View) {
    if let Some(task) = scheduler::live_task(instance) {
        set_deaf(&task, !is_on.is(View::bool(true)));
    }
}
