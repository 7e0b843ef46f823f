//! The memory of a box's positional items.
//!
//! They are a growable run that can also have vacant slots before it, so that adding and taking at
//! the front are as cheap as at the back. Nothing here looks at an item, only at how wide it is.

use std::ptr;

use super::box_layout::drop_values;
use super::container::{OWNS_ITEMS, PACKED, PACKS_FLAGS};
use super::packed::Preamble;
use super::{Boxed, Role, Value};
use crate::core::heap::{self, Space};
use crate::core::hooks::{Above, Errors};
use crate::core::{Res, limits};

/// The most items of either kind that a box can have.
pub(crate) const MAX_ITEMS: usize = 1 << 28;
const MIN_CAPACITY: usize = 4;
/// Moving this many items costs less than making room in front of them.
const FEW: usize = 16;

/// The bytes of an item, and those before the run in its block, by the flags of [`PACKED`].
#[inline]
fn measures(packing: u8) -> (usize, usize) {
    match packing {
        0 => (size_of::<Value>(), 0),
        PACKS_FLAGS => (size_of::<u8>(), size_of::<Preamble>()),
        _ => (size_of::<u64>(), size_of::<Preamble>()),
    }
}

/// A run as it was when its box let go of it.
pub(super) struct Run {
    pub items: *mut u8,
    pub len: usize,
    packing: u8,
    /// Its block and that block's size, if it has one of its own.
    block: Option<(*mut u8, usize)>,
}

impl Run {
    /// Frees its memory, and drops no item.
    pub fn free(self) {
        let Some((block, size)) = self.block else {
            return;
        };
        // SAFETY: a run is taken from its box once, and with it the right to its block.
        unsafe {
            match self.packing {
                0 => heap::free(Space::Plain, block, size),
                _ => Preamble::release(block.cast()),
            }
        }
    }
}

impl Boxed<'_> {
    #[inline]
    pub fn pos_len(self) -> usize {
        self.object().len.get() as usize
    }

    #[inline]
    pub(super) fn packing(self) -> u8 {
        self.object().header.flags.get() & PACKED
    }

    #[inline]
    pub(super) fn width(self) -> usize {
        measures(self.packing()).0
    }

    /// Where an item is or would be.
    #[inline]
    pub(super) fn address(self, index: usize) -> *mut u8 {
        (self.object().items.get().cast::<u8>()).wrapping_add(index * self.width())
    }

    /// The run's block, or where that would start, and its size.
    #[inline]
    pub(super) fn block(self) -> (*mut u8, usize) {
        let (head, (width, preamble)) = (self.object(), measures(self.packing()));
        let before = preamble + head.header.extra.get() as usize * width;
        let size = before + head.capacity.get() as usize * width;
        (self.address(0).wrapping_sub(before), size)
    }

    /// Makes room for this many more items, or throws `LimitError`.
    #[inline]
    pub fn reserve(self, additional: usize) -> Res<()> {
        let spare = self.object().capacity.get() as usize - self.pos_len();
        if additional <= spare {
            Ok(())
        } else {
            self.grow(additional)
        }
    }

    /// The length that it is about to grow to, if it may.
    fn start_growing(self, additional: usize) -> Res<usize> {
        if self.role() == Role::Module {
            return Err(Above::type_error("cannot add an item to a module"));
        }
        heap::collect_if_due();
        let needed = self.pos_len().saturating_add(additional);
        if needed > MAX_ITEMS {
            return Err(limits::too_many());
        }
        Ok(needed)
    }

    fn grow(self, additional: usize) -> Res<()> {
        let needed = self.start_growing(additional)?;
        let (head, len) = (self.object(), self.pos_len());
        let front = head.header.extra.get() as usize;
        // Sliding down is paid for by the deletions that left the front vacant.
        if needed <= front + head.capacity.get() as usize && front >= len / 2 {
            let items = self.address(0);
            self.shift_front(-(front as isize));
            // SAFETY: the items move within their run.
            unsafe { self.address(0).copy_from(items, len * self.width()) };
            return Ok(());
        }
        let capacity = needed.max((len * 2).clamp(MIN_CAPACITY, MAX_ITEMS));
        if front > 0 || !head.header.has(OWNS_ITEMS) || self.is_lent() {
            return self.move_items(0, capacity);
        }
        let ((block, old_size), (width, preamble)) = (self.block(), measures(self.packing()));
        // SAFETY: the block is the box's alone, and nothing runs before the box has the new one.
        unsafe {
            let block = heap::try_resize(block, old_size, preamble + capacity * width);
            self.adopt(block.ok_or_else(limits::out_of_memory)?, 0, capacity);
        }
        Ok(())
    }

    /// Makes room for this many items before the first. It leaves more at both ends, so that adding
    /// at each in turn does not move the items each time.
    #[cold]
    fn grow_in_front(self, additional: usize) -> Res<()> {
        let needed = self.start_growing(additional)?;
        let spare = needed.min(MAX_ITEMS - needed) / 2;
        self.move_items(additional + spare, self.pos_len() + spare)
    }

    /// Moves the items to a new block, with `front` vacant slots before them.
    fn move_items(self, front: usize, capacity: usize) -> Res<()> {
        assert!(capacity >= self.pos_len());
        let old = self.replace_run(self.packing(), front, capacity)?;
        // SAFETY: the items fit the new run, which is empty.
        unsafe { (self.address(0)).copy_from_nonoverlapping(old.items, old.len * self.width()) };
        self.object().len.set(old.len as u32);
        old.free();
        Ok(())
    }

    /// Gives the box a new, empty run, and the caller the old one.
    pub(super) fn replace_run(self, packing: u8, front: usize, capacity: usize) -> Res<Run> {
        let (width, preamble) = measures(packing);
        let size = (preamble + (front + capacity) * width).max(1);
        let block = heap::try_allocate(Space::Plain, size).ok_or_else(limits::out_of_memory)?;
        let old = self.take_run();
        self.object().header.set(packing, true);
        // SAFETY: the block is fresh, and of that size.
        unsafe { self.adopt(block, front, capacity) };
        Ok(old)
    }

    /// # Safety
    /// The block is the box's alone, and has the size for this many items.
    unsafe fn adopt(self, block: *mut u8, front: usize, capacity: usize) {
        let (head, (width, preamble)) = (self.object(), measures(self.packing()));
        (head.items).set(block.wrapping_add(preamble + front * width).cast());
        head.capacity.set(capacity as u32);
        head.header.extra.set(front as u32);
        head.header.set(OWNS_ITEMS, true);
        if self.is_packed() {
            // SAFETY: by the contract.
            unsafe { block.cast::<Preamble>().write(Preamble::of(self.block().1)) };
        }
    }

    #[inline]
    fn take_run(self) -> Run {
        let head = self.object();
        let run = Run {
            items: self.address(0),
            len: self.pos_len(),
            packing: self.packing(),
            block: head.header.has(OWNS_ITEMS).then(|| self.block()),
        };
        head.items.set(ptr::dangling_mut());
        head.len.set(0);
        head.capacity.set(0);
        head.header.extra.set(0);
        head.header.set(OWNS_ITEMS | PACKED, false);
        run
    }

    /// Moves the start of the run, keeping its end.
    fn shift_front(self, by: isize) {
        let head = self.object();
        let items = self.address(0).wrapping_offset(by * self.width() as isize);
        head.items.set(items.cast());
        (head.header.extra).update(|front| front.wrapping_add_signed(by as i32));
        (head.capacity).update(|capacity| capacity.wrapping_add_signed(-by as i32));
    }

    /// Puts `count` placeholders before a position, or at the end if it is past that. The shorter side moves.
    pub fn open_gap(self, index: usize, count: usize) -> Res<()> {
        let (head, len, width) = (self.object(), self.pos_len(), self.width());
        let index = index.min(len);
        let moves_front = len - index > index.max(FEW);
        if !moves_front {
            self.reserve(count)?;
        } else if count > head.header.extra.get() as usize {
            self.grow_in_front(count)?;
        }
        // SAFETY: there is room for `count` more items on that side. The gap is filled at once with
        // zeros, which are an item in every packing.
        unsafe {
            if moves_front {
                self.shift_front(-(count as isize));
                self.address(0)
                    .copy_from(self.address(count), index * width);
            } else {
                (self.address(index + count)).copy_from(self.address(index), (len - index) * width);
            }
            self.address(index).write_bytes(0, count * width);
        }
        head.len.set((len + count) as u32);
        Ok(())
    }

    /// Closes up over `count` slots whose values have been moved out, from the shorter side.
    ///
    /// # Safety
    /// `index + count` is at most the length.
    pub(super) unsafe fn close_gap(self, index: usize, count: usize) {
        let (after, width) = (self.pos_len() - index - count, self.width());
        // SAFETY: both moves stay within the run.
        unsafe {
            if index < after {
                self.address(count)
                    .copy_from(self.address(0), index * width);
                self.shift_front(count as isize);
            } else {
                (self.address(index)).copy_from(self.address(index + count), after * width);
            }
        }
        self.object().len.set((index + after) as u32);
    }

    /// Drops all the items, and their block. The caller sees to it that this runs no destructor.
    pub(super) fn release_items(self) {
        let run = self.take_run();
        if run.packing == 0 {
            // SAFETY: nothing refers to the run any more.
            unsafe { drop_values(run.items.cast(), run.len) };
        }
        run.free();
    }
}
