//! The stack on which the passes recurse.
//!
//! Only the pages that they touch cost memory, but all of it counts against a limit on the address
//! space, such as `ulimit -v`.

use memmap2::MmapMut;

use crate::base::limits::{LEAST_STACK_SIZE, STACK_SIZE};

/// Runs `work` on the largest stack that there is room for. `None` if there is room for none.
pub(crate) fn on_large<T>(work: impl FnOnce() -> T) -> Option<T> {
    let sizes = std::iter::successors(Some(STACK_SIZE), |size| Some(size / 2));
    let mut sizes = sizes.take_while(|&size| size >= LEAST_STACK_SIZE);
    let size = sizes.find(|&size| has_room_for(size))?;
    Some(stacker::grow(size, work))
}

/// Whether a stack of `size` would leave as much again for the heap.
pub(crate) fn has_room_for(size: usize) -> bool {
    MmapMut::map_anon(2 * size).is_ok()
}
