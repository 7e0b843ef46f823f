//! When foreign code runs: the `Drop` of a host's closure, a Python finaliser, the closing of a file.
//!
//! Such code may change any box, so it must not run under an operation that has read a box's layout.
//! Freeing therefore only puts the object in a queue, where the collector takes it for a free block,
//! and what it holds for alive.
//!
//! - Dropping a value runs the destructors that it released, once all the freeing is over. So a
//!   store drops the old value last, and an object goes in the statement that lets go of it.
//! - What is released under [`postponing`], as in every collection, waits for a safe point: a call
//!   of [`run_postponed`]. Allocation thus never runs foreign code.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::{mem, ptr};

use crate::core::hooks::{Above, ThreadState};
use crate::core::local::Lasting;
use crate::core::value::container::{self, Header};

/// Dead objects, oldest first, linked through their counts.
struct Queue {
    first: Cell<*mut Header>,
    last: Cell<*mut Header>,
}

struct Destructors {
    released: Queue,
    postponed: Queue,
    is_postponing: Cell<bool>,
    /// What one destructor releases runs after it, so a chain of them needs no stack.
    is_running: Cell<bool>,
}

thread_local! {
    static DESTRUCTORS: Destructors = const {
        Destructors {
            released: Queue::new(),
            postponed: Queue::new(),
            is_postponing: Cell::new(false),
            is_running: Cell::new(false),
        }
    };
}

impl Queue {
    const fn new() -> Queue {
        Queue {
            first: Cell::new(ptr::null_mut()),
            last: Cell::new(ptr::null_mut()),
        }
    }

    #[inline]
    fn is_empty(&self) -> bool {
        self.first.get().is_null()
    }

    fn pop(&self) -> Option<*mut Header> {
        let object = (!self.is_empty()).then(|| self.first.get())?;
        // SAFETY: an object keeps its block while it is in a queue.
        self.first
            .set(unsafe { (*object).count.get() } as *mut Header);
        Some(object)
    }
}

/// Takes over a foreign object, to drop and free it later.
///
/// # Safety
/// Nothing refers to the object, and its header is marked as free.
pub(crate) unsafe fn enqueue(object: *mut Header) {
    DESTRUCTORS.reach(|all| {
        let queue = match all.is_postponing.get() {
            true => &all.postponed,
            false => &all.released,
        };
        let last = queue.last.replace(object);
        // SAFETY: by the contract; and unless the queue is empty, `last` is still in it.
        unsafe {
            (*object).count.set(0);
            match queue.is_empty() {
                true => queue.first.set(object),
                false => (*last).count.set(object as usize),
            }
        }
    });
}

/// Runs `work`, in which dropping a value runs no foreign code.
pub(crate) fn postponing<T>(work: impl FnOnce() -> T) -> T {
    let outer = DESTRUCTORS.reach(|all| all.is_postponing.replace(true));
    let outcome = work();
    DESTRUCTORS.reach(|all| all.is_postponing.set(outer));
    outcome
}

/// Ends the dropping of a value.
#[inline]
pub(crate) fn run_released() {
    if DESTRUCTORS.reach(|all| !all.released.is_empty()) {
        run(false);
    }
}

/// A safe point: the caller holds no layout and no borrow, and may see any value change.
#[inline]
pub(crate) fn run_postponed() {
    if are_postponed() {
        run(true);
    }
}

#[inline]
pub(super) fn are_postponed() -> bool {
    DESTRUCTORS.reach(|all| !all.postponed.is_empty())
}

#[cold]
#[inline(never)]
fn run(with_postponed: bool) {
    DESTRUCTORS.reach(|all| {
        if all.is_postponing.get() || all.is_running.replace(true) {
            return;
        }
        let postponed = || with_postponed.then(|| all.postponed.pop())?;
        while let Some(object) = all.released.pop().or_else(postponed) {
            // SAFETY: `enqueue` took it over, and it has just left its queue.
            Above::set_aside(|| unsafe { container::finish_foreign(object) });
        }
        all.is_running.set(false);
    });
}

/// Runs a destructor. A panic, which the panic hook has reported, ends only that: its caller is
/// whichever code happened to let go last.
pub(crate) fn contain(destructor: impl FnOnce()) {
    if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(destructor)) {
        // The payload has a destructor too.
        let _ = panic::catch_unwind(AssertUnwindSafe(|| drop(payload))).map_err(mem::forget);
    }
}
