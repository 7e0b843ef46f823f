//! Keeps track of the tasks that a test case starts, directly or through others.

use std::cell::RefCell;

use super::record::Task;
use super::running;
use crate::core::{Res, Value, View};

/// The instances that have been started under each watch. Watches are numbered from 1.
#[derive(Default)]
pub(super) struct Watches(RefCell<Vec<Vec<Value>>>);

impl Watches {
    fn with<T>(&self, watch: u32, action: impl FnOnce(&mut Vec<Value>) -> T) -> Option<T> {
        let index = watch.checked_sub(1)? as usize;
        self.0.borrow_mut().get_mut(index).map(action)
    }

    /// Puts a new task under the watch that its starter is under.
    #[inline]
    pub fn note(&self, starter: &Task, task: &Task) {
        task.watch.set(starter.watch.get());
        self.with(task.watch.get(), |started| {
            started.push(task.instance.get())
        });
    }
}

pub fn watch_tasks() -> Res<i64> {
    let task = running::current()?;
    let mut watches = task.scheduler.watches.0.borrow_mut();
    watches.push(Vec::new());
    task.watch.set(watches.len() as u32);
    Ok(watches.len() as i64)
}

pub fn take_watched(watch: View) -> Res {
    let watch = watch.as_whole().and_then(|it| it.try_into().ok());
    let task = running::current()?;
    let started = (task.scheduler.watches).with(watch.unwrap_or(0), std::mem::take);
    Value::list_of(started.unwrap_or_default())
}

pub fn take_unseen(error: View) -> Res<bool> {
    Ok(running::current()?.scheduler.unseen.remove(error))
}
