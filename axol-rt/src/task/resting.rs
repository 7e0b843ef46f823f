//! What a thread keeps between the programs and calls that its host runs to their end.
//!
//! A call that started no task leaves its scheduler for the next, which so needs no setting up.
//! And a task *rests* here if its scope is in a paused generator that the host may yet resume.

use std::cell::Cell;
use std::rc::Rc;

use super::record::{Phase, Task};
use super::scheduler::Scheduler;
use super::{running, scope};
use crate::core::Value;

/// The root for the next program.
struct Spare(Cell<Option<Rc<Task>>>);

impl Drop for Spare {
    fn drop(&mut self) {
        self.0.take().inspect(|root| root.scheduler.dismantle());
    }
}

thread_local! {
    static SPARE: Spare = const { Spare(Cell::new(None)) };
}

#[inline]
pub(super) fn take_root() -> Rc<Task> {
    let is_nested = running::current_if_any().is_some();
    let spare = SPARE.try_with(|spare| if is_nested { None } else { spare.0.take() });
    (spare.ok().flatten()).unwrap_or_else(|| new_root(Rc::new(Scheduler::new(is_nested))))
}

fn new_root(scheduler: Rc<Scheduler>) -> Rc<Task> {
    let root = Task::new(scheduler.clone(), Value::NULL, Phase::Body, None);
    scheduler.root.replace(Some(root.clone()));
    scheduler.count.update(|count| count + 1);
    root
}

/// Whether the program that is running as `root` has left nothing that an end would have to deal with.
#[inline]
pub(super) fn is_as_new(root: &Task) -> bool {
    let scheduler = &root.scheduler;
    scheduler.count.get() == 1
        && root.own_scope.get().is_null()
        && root.instance.get().is_null()
        && scheduler.unseen.is_empty()
        && scheduler.readiness.borrow().watcher().is_none()
}

#[inline]
pub(super) fn put_back(root: Rc<Task>) {
    let mut left = Spare(Cell::new(Some(root)));
    if left
        .0
        .get_mut()
        .as_ref()
        .is_some_and(|root| !root.scheduler.is_nested)
    {
        let _ = SPARE.try_with(|spare| spare.0.swap(&left.0));
    }
}

pub(super) fn is_resting(task: &Task) -> bool {
    let scheduler = &task.scheduler;
    let is_paused = |it: &_| scope::is_paused(it);
    task.spawned.as_deref().is_some_and(is_paused)
        && !scope::is_cancelled(task)
        && !scheduler.is_nested
        && !scheduler.owns_process()
}

/// Hands the children of a root that has ended to the next program.
pub(super) fn keep_children(ended: &Task) {
    let root = new_root(ended.scheduler.clone());
    (ended.children.take().values()).for_each(|child| child.join(&root));
    put_back(root);
}
