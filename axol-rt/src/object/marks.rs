//! The stretches of code that the running task is inside, innermost last.

use std::cell::{Cell, RefCell};
use std::mem::{self, ManuallyDrop};

use crate::core::local::Lasting;
use crate::core::{Res, Tracer, Unwind, Value, View};
use crate::object::error;

pub(crate) enum Mark {
    /// A run of `function`, or with `null` a call that was given a yielding block.
    Run {
        token: i64,
        function: Value,
        in_file: bool,
    },
    /// Code that no pause may leave.
    Barrier(Barrier),
    /// A scope of `sync`. This is `null` until the scope has something to clean up.
    Scope(Value),
}

/// The words that name a barrier.
pub(crate) enum Barrier {
    Runtime(&'static str),
    Library(Value),
}

impl Mark {
    #[inline]
    pub fn has_token(&self, wanted: i64) -> bool {
        matches!(self, Mark::Run { token, .. } if *token == wanted)
    }

    pub fn trace(&self, tracer: &mut Tracer) {
        if let Mark::Run {
            function: value, ..
        }
        | Mark::Scope(value) = self
        {
            tracer.visit(value);
        }
    }
}

struct Marks {
    open: RefCell<ManuallyDrop<Vec<Mark>>>,
    /// How many of them are barriers, so that a pause need not look.
    barriers: Cell<u32>,
    last_token: Cell<i64>,
}

thread_local! {
    static MARKS: Marks = const {
        Marks {
            open: RefCell::new(ManuallyDrop::new(Vec::new())),
            barriers: Cell::new(0),
            last_token: Cell::new(0),
        }
    };
}

/// Lends the open marks to code that neither makes nor frees a value, since either can run a callback.
#[inline]
pub(crate) fn with<T>(action: impl FnOnce(&mut Vec<Mark>) -> T) -> T {
    MARKS.reach(|marks| action(&mut marks.open.borrow_mut()))
}

#[inline]
pub(crate) fn height() -> usize {
    with(|open| open.len())
}

#[inline]
pub(crate) fn push(mark: Mark) {
    with(|open| open.push(mark));
}

/// Opens a mark, and gives a token that is never used again.
#[inline]
pub fn open_mark(function: View, in_file: bool) -> i64 {
    let token = MARKS.reach(|marks| {
        marks.last_token.update(|token| token + 1);
        marks.last_token.get()
    });
    push(Mark::Run {
        token,
        function: function.own(),
        in_file,
    });
    token
}

#[inline]
pub fn close_mark() {
    with(Vec::pop);
}

pub fn is_open(token: i64) -> bool {
    with(|open| position(open, token).is_some())
}

#[inline]
pub(crate) fn position(open: &[Mark], token: i64) -> Option<usize> {
    open.iter().rposition(|mark| mark.has_token(token))
}

/// Trades the open marks and their count of barriers for those of another task.
#[inline]
pub(crate) fn swap(other: &mut Vec<Mark>, barriers: u32) -> u32 {
    with(|open| mem::swap(open, other));
    MARKS.reach(|marks| marks.barriers.replace(barriers))
}

/// Recursion through a `sort` key holds several boxes a level, and far more memory than its stack.
pub(crate) fn check_barrier_depth() -> Res<()> {
    const MOST_BARRIERS: u32 = 100_000;
    if MARKS.reach(|marks| marks.barriers.get()) >= MOST_BARRIERS {
        return Err(error::limit_error("recursion is too deep"));
    }
    Ok(())
}

#[inline(always)]
pub(crate) fn raise_barrier(barrier: Barrier) {
    // `push` would build the mark on the stack and copy it, which stalls on its parts.
    with(|open| open.extend(std::iter::once_with(|| Mark::Barrier(barrier))));
    MARKS.reach(|marks| marks.barriers.update(|count| count + 1));
}

#[inline]
pub(crate) fn lower_barrier() {
    if with(|open| open.pop_if(|mark| matches!(mark, Mark::Barrier(_)))).is_some() {
        MARKS.reach(|marks| marks.barriers.update(|count| count - 1));
    }
}

/// Runs code that no pause may leave. `what` names it in the error.
#[inline]
pub(crate) fn barred<T>(what: &'static str, run: impl FnOnce() -> Res<T>) -> Res<T> {
    raise_barrier(Barrier::Runtime(what));
    let outcome = run();
    lower_barrier();
    outcome
}

/// Throws if a pause would meet a barrier among the marks from `floor` on.
#[inline]
pub(crate) fn check_barriers(floor: usize) -> Res<()> {
    if MARKS.reach(|marks| marks.barriers.get()) == 0 {
        return Ok(());
    }
    refusal(floor).map_or(Ok(()), Err)
}

#[cold]
#[inline(never)]
fn refusal(floor: usize) -> Option<Unwind> {
    let message = with(|open| {
        let what = open.iter().skip(floor).rev().find_map(|mark| match mark {
            Mark::Barrier(Barrier::Runtime(what)) => Some(*what),
            Mark::Barrier(Barrier::Library(what)) => what.as_str(),
            _ => None,
        })?;
        Some(format!(
            "cannot pause inside {what}: wait or yield before it, or start a Task"
        ))
    })?;
    Some(error::value_error(&message))
}
