//! Tasks, and the scheduler that takes turns among them on one thread.
//!
//! A [`record::Task`] is a stack of saved frames. To wait, it leaves a [`record::Ticket`] with each
//! thing that may wake it: the timer heap, a handle, another task. Waking it voids them all at
//! once, so nothing is searched, and whoever holds a void ticket drops it later.
//!
//! A task is run either in its turn, by the loop in [`program`], or at once, on top of the task
//! that started, cancelled or signalled it. That is what makes `sync` synchronous. A host may also
//! run that loop itself, a step at a time: see [`driven`].

mod agenda;
mod alarm;
mod awaiting;
mod bell;
mod driven;
mod events;
mod futures;
mod halting;
mod handle;
mod hooks;
mod program;
mod readiness;
mod record;
mod resting;
mod running;
mod scheduler;
pub(crate) mod scope;
mod starting;
mod stopping;
mod timers;
mod unseen;
mod waiting;
mod watching;

pub(crate) use driven::Driven;
pub(crate) use futures::await_future;
pub(crate) use halting::{Bounds, Cause, Halt, Request, halt_cause};
pub(crate) use handle::{Ending, Handle};
pub(crate) use program::{Run, Surroundings, main, report_unseen_errors, run_to_end, surroundings};
pub(crate) use scheduler::handle_read;
pub(crate) use stopping::after_output;
pub use waiting::{pause_with, turn, wait};
pub(crate) use waiting::{share_time, wait_briefly, wait_for, wait_or_block, wait_to_write};

/// The primitives of `stdlib/primitives/tasks.txt`, and the barriers.
pub(crate) mod primitives {
    pub use super::agenda::steady_micros;
    pub use super::awaiting::{await_tasks, cancel_task};
    pub use super::events::{broadcast, next_event, toggle_task};
    pub use super::halting::check_stop;
    pub use super::readiness::ready_handles;
    pub use super::scope::{claim_scope, fail_scope, scope_owner, scoped, supersede};
    pub use super::starting::{current_task, start_task};
    pub use super::waiting::{lower_barrier, park, raise_barrier, unpark};
    pub use super::watching::{take_unseen, take_watched, watch_tasks};
    pub use crate::pause::generator::cancel_generator;
}
