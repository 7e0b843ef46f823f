//! The pause in flight: how far it goes, and the frames that it has gathered.

use std::cell::{Cell, RefCell};
use std::mem::{self, ManuallyDrop};

use super::Frame;
use crate::core::hooks::{Above, ThreadState};
use crate::core::local::Lasting;
use crate::core::{Global, Res, Unwind, Value};
use crate::object::error::signal::{self, InFlight, Signal};
use crate::object::{marks, types};

/// The `floor` of a wait, which no frame reaches.
const BELOW_ALL: isize = -1;

struct Flight {
    /// Innermost first.
    frames: RefCell<ManuallyDrop<Vec<Frame>>>,
    /// How many marks are open outside the frames that the pause has passed.
    height: Cell<isize>,
    /// The pause is for the first frame that brings `height` down to this.
    floor: Cell<isize>,
    /// A yield's message on the way out. On the way in, what the paused operation gives, or unset
    /// if that is a signal.
    message: Global,
}

thread_local! {
    static FLIGHT: Flight = const {
        Flight {
            frames: RefCell::new(ManuallyDrop::new(Vec::new())),
            height: Cell::new(0),
            floor: Cell::new(BELOW_ALL),
            message: Global::new(),
        }
    };
}

#[inline]
pub fn is_pausing() -> bool {
    signal::in_flight() == InFlight::Pause
}

/// Whether this outcome is a pause, and so no outcome yet.
#[inline]
pub(crate) fn is_paused<T>(outcome: &Res<T>) -> bool {
    outcome.is_err() && is_pausing()
}

#[inline]
pub(crate) fn start_wait() -> Unwind {
    FLIGHT.reach(|flight| flight.floor.set(BELOW_ALL));
    signal::raise(Signal::Pause)
}

/// Starts a yield with `height` marks open, for the frame that opened the one at `floor`. If the
/// two are equal, it is for the first frame that it meets.
#[inline]
pub(super) fn start_yield(message: Value, height: usize, floor: usize) -> Unwind {
    FLIGHT.reach(|flight| {
        flight.height.set(height as isize);
        flight.floor.set(floor as isize);
        flight.message.set(message);
    });
    signal::raise(Signal::Pause)
}

#[inline]
pub(super) fn is_wait() -> bool {
    FLIGHT.reach(|flight| flight.floor.get() == BELOW_ALL)
}

/// Takes the pause past a frame, and tells whether it is a yield for that frame.
#[inline]
pub(super) fn arrives_at(frame: &Frame) -> bool {
    FLIGHT.reach(|flight| {
        flight
            .height
            .update(|height| (height - frame.marks() as isize).max(0));
        flight.height.get() <= flight.floor.get()
    })
}

/// How many marks stay open when a yield has arrived.
#[inline]
pub(super) fn height() -> usize {
    FLIGHT.reach(|flight| flight.height.get() as usize)
}

pub(super) fn set_height(height: usize) {
    FLIGHT.reach(|flight| flight.height.set(height as isize));
}

/// Ends the pause, and gives its message.
#[inline]
pub(super) fn land() -> Value {
    signal::end_pause();
    FLIGHT.reach(|flight| flight.message.take())
}

pub(super) fn gather(frame: Frame) {
    FLIGHT.reach(|flight| flight.frames.borrow_mut().push(frame));
}

/// Moves the gathered frames to the inner end of `stack`.
#[inline]
pub(super) fn unload(stack: &mut Vec<Frame>) {
    if FLIGHT.reach(|flight| !flight.frames.borrow().is_empty()) {
        unload_some(stack);
    }
}

#[inline(never)]
fn unload_some(stack: &mut Vec<Frame>) {
    FLIGHT.reach(|flight| {
        let mut frames = flight.frames.borrow_mut();
        // Most stacks never grow again, and a program may have very many.
        if stack.is_empty() {
            stack.reserve_exact(frames.len());
        }
        stack.extend(frames.drain(..).rev());
    });
}

/// Sets what [`resumed`] will give.
#[inline]
pub(super) fn deliver(outcome: Res) {
    FLIGHT.reach(|flight| flight.message.set(outcome.unwrap_or(Value::UNSET)));
}

/// What the paused operation gives: a value, or a signal that is now in flight.
#[inline]
pub fn resumed() -> Res {
    let value = FLIGHT.reach(|flight| flight.message.take());
    if value.is_unset() && signal::in_flight() != InFlight::Nothing {
        Err(Unwind)
    } else {
        Ok(value)
    }
}

/// Gives back the memory that this thread keeps between pauses.
pub(crate) fn release_buffers() {
    FLIGHT.reach(|flight| mem::take(&mut **flight.frames.borrow_mut()));
}

impl ThreadState for Above {
    fn set_aside(interruption: impl FnOnce()) {
        FLIGHT.reach(|flight| {
            let frames = mem::take(&mut **flight.frames.borrow_mut());
            let (height, floor) = (flight.height.get(), flight.floor.get());
            let (message, signal) = (flight.message.take(), signal::take());
            interruption();
            **flight.frames.borrow_mut() = frames;
            flight.height.set(height);
            flight.floor.set(floor);
            flight.message.set(message);
            signal.map(signal::raise);
        });
    }

    fn forget() {
        release_buffers();
        marks::with(mem::take);
        signal::forget();
        types::forget_builtins();
    }
}
