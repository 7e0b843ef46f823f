//! The limit on recursion, which is a place on the thread's stack.

use std::cell::Cell;

use crate::core::Res;
use crate::core::local::Lasting;
use crate::object::error;
use crate::sys::stack::{stack_end, stack_pointer};

/// The limit before it is known. Every check fails against it, so the first finds the real one.
const UNKNOWN: usize = usize::MAX;
/// Assumed where the system does not tell.
const LEAST_STACK: usize = 256 << 10;
/// A stack may be unlimited, but memory is not.
const MOST_STACK: usize = 1 << 30;

thread_local! {
    static LIMIT: Cell<usize> = const { Cell::new(UNKNOWN) };
}

/// Throws `LimitError` when the stack is nearly used up.
#[inline]
pub fn check_stack() -> Res<()> {
    if stack_pointer() < LIMIT.reach(Cell::get) {
        past_limit()
    } else {
        Ok(())
    }
}

/// Says how much stack this thread has left. Without it, the first check asks the system.
pub(crate) fn set_stack_size(size: usize) {
    // Room for the frames between two checks, and for making the error, unoptimised too.
    let margin = (size / 8).clamp(96 << 10, 4 << 20);
    LIMIT.set(stack_pointer().saturating_sub(size.min(MOST_STACK)) + margin);
}

#[cold]
#[inline(never)]
fn past_limit() -> Res<()> {
    if LIMIT.get() != UNKNOWN {
        return Err(error::limit_error("recursion is too deep"));
    }
    set_stack_size(stack_end().map_or(LEAST_STACK, |end| stack_pointer().saturating_sub(end)));
    check_stack()
}
