//! Running the saved frames of a generator or a task.

use super::hooks::Tasks;
use super::{Frame, flight, generator};
use crate::core::hooks::Above;
use crate::core::{Res, Unwind, Value};
use crate::object::error;

/// Frames on the heap escape the check of the stack, so endless recursion needs a limit here too.
const MAX_FRAMES: usize = 1_000_000;

/// Why the frames stopped running.
pub(crate) enum Stop {
    /// The outermost has ended.
    Ended(Res),
    /// The outermost has yielded this.
    Yielded(Value),
    /// A pause for something further out is in flight.
    Paused,
}

/// Hands `outcome` to the innermost of `frames`, which is the last, and runs them until they stop.
/// The outcome may be a pause, whose frames then join these.
#[inline(always)]
pub(crate) fn drive(frames: &mut Vec<Frame>, mut outcome: Res) -> Stop {
    loop {
        if flight::is_paused(&outcome) {
            let unpassed = frames.len();
            flight::unload(frames);
            outcome = if frames.len() > MAX_FRAMES {
                Err(too_deep())
            } else {
                match target_among(&frames[..unpassed]) {
                    None => return Stop::Paused,
                    Some(index) if frames[index].is_base() => return Stop::Yielded(flight::land()),
                    Some(index) => Ok(split(frames, index)),
                }
            };
        }
        let Some(frame) = frames.last_mut() else {
            return Stop::Ended(outcome);
        };
        outcome = frame.run(outcome);
        if !frame.is_saved() {
            frames.pop();
        }
    }
}

#[inline]
fn target_among(frames: &[Frame]) -> Option<usize> {
    if flight::is_wait() {
        None
    } else {
        frames.iter().rposition(flight::arrives_at)
    }
}

/// The first yield of a function that had already waited.
#[inline(never)]
fn split(frames: &mut Vec<Frame>, index: usize) -> Value {
    generator::capture(frames.split_off(index))
}

#[cold]
fn too_deep() -> Unwind {
    flight::land();
    Above::give_up_wait();
    error::limit_error("recursion is too deep")
}
