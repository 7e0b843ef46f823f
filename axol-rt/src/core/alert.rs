//! The one word that stoppable code reads at the head of each loop and function.
//!
//! It counts the reasons, on any thread, to look closer. Being a plain static it costs one load, and
//! another thread can set it.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

static REASONS: AtomicUsize = AtomicUsize::new(0);

#[inline(always)]
pub(crate) fn is_raised() -> bool {
    REASONS.load(Relaxed) != 0
}

pub(crate) fn raise() {
    REASONS.fetch_add(1, Relaxed);
}

/// Undoes one [`raise`].
pub(crate) fn lower() {
    REASONS.fetch_sub(1, Relaxed);
}
