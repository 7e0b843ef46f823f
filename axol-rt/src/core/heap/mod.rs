//! Each thread's heap.
//!
//! Small blocks come from pages, each cut into blocks of one size, through a free list for each
//! size. Containers have pages of their own, so that the cycle collector can find them all without
//! their being listed anywhere. Large blocks come from the global allocator.
//!
//! With `AXOL_HEAP=system` in the environment every block is treated as large, which lets a tool
//! such as valgrind see each one. `AXOL_STRESS=N` does that too, and collects at every allocation
//! that may, until those collections have gone over N megabytes in all.

pub(crate) mod budget;
mod collector;
pub(crate) mod destructors;
mod pages;
mod teardown;

use std::alloc::{self, Layout};
use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::mem::ManuallyDrop;
use std::ptr;

use crate::core::local::Lasting;
pub(crate) use collector::collect;
use pages::Page;
pub(crate) use teardown::skip_teardown;

/// The alignment of every block, and the step between sizes.
pub(crate) const ALIGN: usize = 16;
const MAX_SMALL: usize = 1024;
const CLASSES: usize = MAX_SMALL / ALIGN + 1;
/// The least that the heap grows between collections.
const MIN_GROWTH: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Space {
    /// Objects that start with a [`Header`](crate::core::value::container::Header).
    Containers,
    /// Strings, and runs of values that a container owns.
    Plain,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Unused,
    Open,
    Collecting,
    /// The thread is ending. Only pages with blocks still in use are left.
    Closed,
}

/// It has no destructor, so that reaching it takes no check and it outlives every value.
struct Heap {
    /// Each free block starts with the address of the next.
    free: [[Cell<*mut u8>; CLASSES]; 2],
    /// The largest size that goes through the free lists; zero unless pages are in use.
    pooled: Cell<usize>,
    /// The bytes of all pages and large blocks.
    footprint: Cell<usize>,
    /// The footprint at which to collect next.
    threshold: Cell<usize>,
    /// The bytes that collections may still go over under `AXOL_STRESS`.
    stress: Cell<usize>,
    phase: Cell<Phase>,
    pages: RefCell<ManuallyDrop<Vec<Page>>>,
    large_containers: RefCell<ManuallyDrop<BTreeSet<*mut u8>>>,
}

thread_local! {
    static HEAP: Heap = const {
        Heap {
            free: [const { [const { Cell::new(ptr::null_mut()) }; _] }; _],
            pooled: Cell::new(0),
            footprint: Cell::new(0),
            threshold: Cell::new(MIN_GROWTH),
            stress: Cell::new(0),
            phase: Cell::new(Phase::Unused),
            pages: RefCell::new(ManuallyDrop::new(Vec::new())),
            large_containers: RefCell::new(ManuallyDrop::new(BTreeSet::new())),
        }
    };
}

fn layout(size: usize) -> Option<Layout> {
    Layout::from_size_align(size.max(ALIGN), ALIGN).ok()
}

impl Heap {
    #[inline]
    fn list(&self, space: Space, size: usize) -> Option<&Cell<*mut u8>> {
        let class = size.div_ceil(ALIGN).min(CLASSES - 1);
        (size <= self.pooled.get()).then(|| &self.free[space as usize][class])
    }

    #[inline]
    fn pop(&self, space: Space, size: usize) -> Option<*mut u8> {
        let list = self.list(space, size)?;
        let block = list.get();
        // SAFETY: a free block starts with the link.
        (!block.is_null()).then(|| list.replace(unsafe { block.cast::<*mut u8>().read() }))
    }

    #[cold]
    #[inline(never)]
    fn allocate_slowly(&self, space: Space, size: usize) -> Option<*mut u8> {
        if self.phase.get() == Phase::Unused {
            teardown::open(self);
        }
        if space == Space::Containers {
            collect_if_due();
        }
        if size <= self.pooled.get() {
            return self.pop(space, size).or_else(|| {
                self.add_page(space, size.next_multiple_of(ALIGN))?;
                self.pop(space, size)
            });
        }
        // SAFETY: the layout is not empty.
        let block = ptr::NonNull::new(unsafe { alloc::alloc(layout(size)?) })?.as_ptr();
        charge(size);
        if space == Space::Containers && self.phase.get() != Phase::Closed {
            self.large_containers.borrow_mut().insert(block);
        }
        Some(block)
    }

    /// # Safety
    /// As for [`free`].
    #[cold]
    #[inline(never)]
    unsafe fn free_slowly(&self, space: Space, block: *mut u8, size: usize) {
        if self.phase.get() == Phase::Closed && self.free_in_leftover_page(block) {
            return;
        }
        if space == Space::Containers {
            self.large_containers.borrow_mut().remove(&block);
        }
        refund(size);
        if let Some(layout) = layout(size) {
            // SAFETY: a block that is in no page came from the global allocator, with this layout.
            unsafe { alloc::dealloc(block, layout) };
        }
    }
}

/// A block of `size` bytes, which is not zero.
///
/// Asking for a container may first run a collection, and the caller must write its header before
/// it asks for another. No request runs foreign code, or changes an object that is alive.
#[inline]
pub(crate) fn try_allocate(space: Space, size: usize) -> Option<*mut u8> {
    HEAP.reach(|heap| {
        heap.pop(space, size)
            .or_else(|| heap.allocate_slowly(space, size))
    })
}

/// The same, for a size that the program does not choose.
#[inline]
pub(crate) fn allocate(space: Space, size: usize) -> *mut u8 {
    try_allocate(space, size).unwrap_or_else(|| exhausted(size))
}

/// Moves a plain block's contents to one of another size. On failure the block stays as it was.
///
/// # Safety
/// As for [`free`].
pub(crate) unsafe fn try_resize(block: *mut u8, old_size: usize, size: usize) -> Option<*mut u8> {
    // SAFETY: by the contract; a block above the small sizes is always the global allocator's.
    unsafe {
        if old_size.min(size) > MAX_SMALL {
            let moved = alloc::realloc(block, layout(old_size)?, layout(size)?.size());
            let moved = ptr::NonNull::new(moved)?.as_ptr();
            refund(old_size);
            charge(size);
            return Some(moved);
        }
        let moved = try_allocate(Space::Plain, size)?;
        moved.copy_from_nonoverlapping(block, old_size.min(size));
        free(Space::Plain, block, old_size);
        Some(moved)
    }
}

/// # Safety
/// The block was allocated on this thread with this space and size, and is not used again.
#[inline]
pub(crate) unsafe fn free(space: Space, block: *mut u8, size: usize) {
    // SAFETY: by the contract; every block has room for the link.
    HEAP.reach(|heap| unsafe {
        match heap.list(space, size) {
            Some(list) => block.cast::<*mut u8>().write(list.replace(block)),
            None => heap.free_slowly(space, block, size),
        }
    })
}

/// Counts memory that a value holds outside the heap towards the next collection.
#[inline]
pub(crate) fn charge(bytes: usize) {
    HEAP.reach(|heap| {
        heap.footprint.update(|old| old.saturating_add(bytes));
        budget::note_growth(heap.footprint.get());
    });
}

/// Undoes [`charge`].
#[inline]
pub(crate) fn refund(bytes: usize) {
    HEAP.reach(|heap| {
        heap.footprint
            .set(heap.footprint.get().saturating_sub(bytes))
    });
}

/// Collects cycles if the heap has grown enough. The [`destructors`] among them wait.
#[inline]
pub(crate) fn collect_if_due() {
    if HEAP.reach(|heap| heap.footprint.get() > heap.threshold.get()) {
        collector::free_cycles();
    }
}

/// Ends the process as Rust's own collections do, when not even a small block can be had.
#[cold]
pub(crate) fn exhausted(size: usize) -> ! {
    alloc::handle_alloc_error(layout(size).unwrap_or(Layout::new::<u8>()))
}
