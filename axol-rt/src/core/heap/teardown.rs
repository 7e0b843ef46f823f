//! The start and the end of a thread's heap.
//!
//! The runtime's thread-locals have no destructors. One guard lets go of what they hold, collects
//! the cycles and gives back the pages. A value that outlives it, in a thread-local of the host,
//! keeps its page, which is given back when its last block is freed.

use std::cell::Cell;
use std::{env, mem, ptr};

use super::{HEAP, Heap, MAX_SMALL, Phase, collector, destructors};
use crate::core::hooks::{Above, ThreadState};

#[derive(Default)]
struct Guard {
    is_skipped: Cell<bool>,
}

thread_local! {
    static GUARD: Guard = Guard::default();
}

pub(super) fn open(heap: &Heap) {
    if GUARD.try_with(|_| ()).is_err() {
        return heap.phase.set(Phase::Closed);
    }
    heap.phase.set(Phase::Open);
    let stress = env::var("AXOL_STRESS").ok();
    if let Some(megabytes) = stress.and_then(|text| text.parse::<usize>().ok()) {
        heap.stress.set(megabytes.saturating_mul(1 << 20));
        heap.set_threshold();
    } else if env::var_os("AXOL_HEAP").is_none_or(|mode| mode != "system") {
        heap.pooled.set(MAX_SMALL);
    }
}

/// Leaves this thread's heap as it is when the thread ends, because the process is about to.
pub(crate) fn skip_teardown() {
    let _ = GUARD.try_with(|guard| guard.is_skipped.set(true));
}

impl Drop for Guard {
    fn drop(&mut self) {
        if self.is_skipped.get() {
            return;
        }
        // A destructor may use the runtime again, and may hold the last reference to another cycle.
        loop {
            destructors::postponing(Above::forget);
            collector::free_cycles();
            if !destructors::are_postponed() {
                break;
            }
            destructors::run_postponed();
        }
        HEAP.with(|heap| {
            heap.release_empty_pages();
            heap.pages.borrow_mut().shrink_to_fit();
            heap.free
                .as_flattened()
                .iter()
                .for_each(|list| list.set(ptr::null_mut()));
            mem::take(&mut **heap.large_containers.borrow_mut());
            heap.pooled.set(0);
            heap.threshold.set(usize::MAX);
            heap.phase.set(Phase::Closed);
        });
    }
}
