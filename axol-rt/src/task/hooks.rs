//! The scheduler's side of a pause.

use super::{running, scope, waiting};
use crate::core::hooks::Above;
use crate::core::{Res, Value};
use crate::object::marks::Mark;
use crate::pause::hooks::Tasks;

impl Tasks for Above {
    fn turn(message: Value) -> Res {
        waiting::turn(message)
    }

    fn give_up_wait() {
        running::current_if_any().map(|task| task.end_wait());
    }

    #[inline]
    fn put_aside(marks: &[Mark]) {
        scope::put_aside(marks);
    }

    #[inline]
    fn take_up(marks: &[Mark]) -> bool {
        scope::take_up(marks)
    }

    #[inline]
    fn abandon(marks: &[Mark]) {
        scope::abandon(marks);
    }

    fn check_interrupt() -> Res<()> {
        running::current_if_any().map_or(Ok(()), |task| scope::check_interrupt_of(&task))
    }
}
