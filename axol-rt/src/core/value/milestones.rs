//! Where the characters of a long text that is not ASCII start.

use std::ptr;
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::{AcqRel, Acquire};
use std::sync::{Mutex, PoisonError};

/// The characters from one milestone to the next.
pub(super) const STRIDE: usize = 32;

/// The byte offset of every [`STRIDE`]th character, as far as any has been asked for. Texts that
/// start one another can share them. It is one word until used, and a constant's serves all threads.
pub(super) struct Milestones(AtomicPtr<Mutex<Vec<u32>>>);

impl Milestones {
    pub const fn new() -> Milestones {
        Milestones(AtomicPtr::new(ptr::null_mut()))
    }

    /// The last milestone up to a character of `bytes`: its number and its offset.
    pub fn before(&self, bytes: &[u8], index: usize) -> (usize, usize) {
        let mut offsets = self.table().lock().unwrap_or_else(PoisonError::into_inner);
        let wanted = index / STRIDE;
        for known in offsets.len() - 1..wanted {
            let next = seek(bytes, (0, offsets[known] as usize), STRIDE);
            offsets.push(next as u32);
        }
        (wanted * STRIDE, offsets[wanted] as usize)
    }

    fn table(&self) -> &Mutex<Vec<u32>> {
        if self.0.load(Acquire).is_null() {
            let new = Box::into_raw(Box::new(Mutex::new(vec![0])));
            let swap = self
                .0
                .compare_exchange(ptr::null_mut(), new, AcqRel, Acquire);
            if swap.is_err() {
                // SAFETY: another thread was first, so nothing else has seen this one.
                drop(unsafe { Box::from_raw(new) });
            }
        }
        // SAFETY: once set, it is a box that lives as long as `self`.
        unsafe { &*self.0.load(Acquire) }
    }
}

impl Drop for Milestones {
    #[inline]
    fn drop(&mut self) {
        let table = *self.0.get_mut();
        if !table.is_null() {
            // SAFETY: `table` made it from a box.
            drop(unsafe { Box::from_raw(table) });
        }
    }
}

/// The byte offset of a character, found by stepping from one whose number and offset are known.
#[inline]
pub(super) fn seek(bytes: &[u8], (mut at, mut offset): (usize, usize), index: usize) -> usize {
    let step = if at < index { 1 } else { -1 };
    while at != index {
        at = at.wrapping_add_signed(step);
        offset = offset.wrapping_add_signed(step);
        while bytes.get(offset).is_some_and(|&byte| !starts_char(byte)) {
            offset = offset.wrapping_add_signed(step);
        }
    }
    offset
}

pub(super) const fn starts_char(byte: u8) -> bool {
    byte as i8 >= -0x40
}
