//! A paused function.

use std::mem;

use super::{flight, generator};
use crate::core::{Res, Tracer, Unwind, Value};

type Resume = fn(&mut Frame) -> Res;

/// Where a function paused, and the locals that it still needs.
pub struct Frame {
    /// `None` from when it is re-entered until it is saved again.
    resume: Option<Resume>,
    slots: Vec<Value>,
    state: u32,
    marks: u32,
    /// Whether its call has already given a generator.
    is_base: bool,
}

impl Frame {
    #[inline]
    pub fn state(&self) -> u32 {
        self.state
    }

    /// Takes a saved local.
    #[inline]
    pub fn take(&mut self, slot: usize) -> Value {
        self.slots.get_mut(slot).map_or(Value::UNSET, mem::take)
    }

    /// Brings its locals into the cache, with the objects whose counts they hold.
    #[inline]
    pub(crate) fn fetch(&self) {
        self.slots
            .iter()
            .for_each(|it| drop(std::hint::black_box(it.clone())));
    }

    /// How many marks it has open.
    #[inline]
    pub(super) fn marks(&self) -> usize {
        self.marks as usize
    }

    #[inline]
    pub(super) fn is_base(&self) -> bool {
        self.is_base
    }

    pub(super) fn become_base(&mut self) {
        self.is_base = true;
    }

    /// Re-enters the function.
    #[inline]
    pub(super) fn run(&mut self, outcome: Res) -> Res {
        let Some(resume) = self.resume.take() else {
            return outcome;
        };
        flight::deliver(outcome);
        resume(self)
    }

    /// Whether the function has more to do. One that paused in a tail call has not.
    #[inline]
    pub(super) fn is_saved(&self) -> bool {
        self.resume.is_some()
    }

    pub(super) fn trace(&self, tracer: &mut Tracer) {
        self.slots.iter().for_each(|value| tracer.visit(value));
    }
}

/// Saves a function that a pause has come back through, reusing its `frame` if it has one.
/// If the pause is its first yield, this gives the generator.
#[inline]
pub fn suspend<const N: usize>(
    frame: Option<&mut Frame>,
    resume: Resume,
    state: u32,
    marks: u32,
    slots: [Value; N],
) -> Res {
    let Some(frame) = frame else {
        return suspend_new(resume, state, marks, Vec::from(slots));
    };
    (frame.resume, frame.state, frame.marks) = (Some(resume), state, marks);
    frame.slots.clear();
    frame.slots.extend(slots);
    // The driver that re-entered the frame sees whom the pause is for.
    Err(Unwind)
}

#[inline(never)]
fn suspend_new(resume: Resume, state: u32, marks: u32, slots: Vec<Value>) -> Res {
    let frame = Frame {
        resume: Some(resume),
        slots,
        state,
        marks,
        is_base: false,
    };
    let has_arrived = flight::arrives_at(&frame);
    flight::gather(frame);
    if !has_arrived {
        return Err(Unwind);
    }
    let mut frames = Vec::new();
    flight::unload(&mut frames);
    Ok(generator::capture(frames))
}
