//! Cancelling a program that has been [asked to stop](crate::io::stop).
//!
//! It goes as it does after an error: the program's own task is unwound first, so that its
//! clean-ups can still use the others, and then the rest.

use super::scheduler::Scheduler;
use super::{running, scope};
use crate::core::Res;
use crate::io::{self, stop};

#[cold]
pub(super) fn begin(scheduler: &Scheduler) {
    stop::heed();
    scheduler.stopped_at.set(Some(scheduler.shared.next_id()));
    match scheduler.root() {
        Some(root) if root.is_done() => {
            let children: Vec<_> = root.children.borrow().values().cloned().collect();
            children.iter().for_each(scope::cancel);
        }
        root => root.iter().for_each(scope::cancel),
    }
}

/// Follows each write to stdout, so that a loop which only prints is cancelled too.
#[inline]
pub(crate) fn after_output() -> Res<()> {
    if stop::is_urgent() {
        return cancel_writer();
    }
    Ok(())
}

#[cold]
#[inline(never)]
fn cancel_writer() -> Res<()> {
    let Some(task) = running::current_if_any().filter(|_| !io::console::is_hosted()) else {
        return Ok(());
    };
    let scheduler = &task.scheduler;
    if !scheduler.owns_process() {
        // Rust code lies between this task and the program. It gets an error to pass on.
        return Err(crate::object::error::os_error(
            "EINTR",
            "cannot write to stdout: the program is being stopped",
        ));
    }
    if scheduler.stopped_at.get().is_none() {
        begin(scheduler);
    }
    // A task that a clean-up has started is left to finish.
    if Some(task.id) < scheduler.stopped_at.get() {
        scope::cancel(&task);
    }
    scope::check_interrupt_of(&task)
}
