//! What this layer needs from the scheduler. It is bound as [the core's hooks](crate::core::hooks) are.

use crate::core::{Res, Value};
use crate::object::marks::Mark;

pub(crate) trait Tasks {
    /// Yields for a file, which lets the other tasks run.
    fn turn(message: Value) -> Res;

    /// Withdraws the wait that the running task has just begun, if any.
    fn give_up_wait();

    /// Notes that these marks have left the running task with a generator.
    fn put_aside(marks: &[Mark]);

    /// Notes that these marks are open again, and tells whether a scope among them was aborted meanwhile.
    fn take_up(marks: &[Mark]) -> bool;

    /// Notes that these marks will never be open again, since their generator is being freed.
    fn abandon(marks: &[Mark]);

    /// Unwinds the running task, if it is due for that.
    fn check_interrupt() -> Res<()>;
}
