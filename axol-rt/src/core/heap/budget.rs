//! A host's limit on the size of the thread's heap.
//!
//! Most allocations cannot fail, so passing the limit only raises the [alert], and the code is stopped
//! at its next check. What can ask for any amount in one step [asks first](admit).

use std::cell::Cell;

use super::{HEAP, collect};
use crate::core::local::Lasting;
use crate::core::{Res, alert, limits};

pub(crate) const UNLIMITED: usize = usize::MAX;

thread_local! {
    static LIMIT: Cell<usize> = const { Cell::new(UNLIMITED) };
    /// Whether this thread has raised the alert.
    static IS_PASSED: Cell<bool> = const { Cell::new(false) };
}

fn footprint() -> usize {
    HEAP.reach(|heap| heap.footprint.get())
}

pub(crate) fn limit() -> usize {
    LIMIT.reach(Cell::get)
}

pub(crate) fn set_limit(bytes: usize) {
    LIMIT.set(bytes);
    calm_down();
    note_growth(footprint());
}

#[inline]
pub(super) fn note_growth(footprint: usize) {
    if footprint > LIMIT.reach(Cell::get) && !IS_PASSED.replace(true) {
        alert::raise();
    }
}

fn calm_down() {
    if IS_PASSED.replace(false) {
        alert::lower();
    }
}

/// Whether the heap has passed the limit, and is past it without its garbage too. This is a safe point.
pub(crate) fn is_exceeded() -> bool {
    if !IS_PASSED.get() {
        return false;
    }
    collect();
    calm_down();
    footprint() > limit()
}

/// Throws if so many bytes could not fit, however little else there was.
#[inline]
pub(crate) fn admit(bytes: usize) -> Res<()> {
    match LIMIT.reach(Cell::get) {
        limit if bytes > limit => Err(limits::over_budget(limit)),
        _ => Ok(()),
    }
}
