//! Bytes that are joined to in place, as [long strings](super::long_text) are.

use std::cell::UnsafeCell;
use std::rc::Rc;
use std::slice;

/// The start of a buffer that never moves, and whose contents only grow at their end.
pub(crate) struct SharedBytes {
    buffer: Rc<UnsafeCell<Vec<u8>>>,
    len: usize,
}

impl SharedBytes {
    /// The vector's spare capacity is the room for joins.
    pub fn new(bytes: Vec<u8>) -> SharedBytes {
        SharedBytes {
            len: bytes.len(),
            buffer: Rc::new(bytes.into()),
        }
    }

    #[inline]
    pub fn as_slice(&self) -> &[u8] {
        // SAFETY: the first `len` bytes are set and never written again, and `self` keeps them alive.
        unsafe { slice::from_raw_parts((*self.buffer.get()).as_ptr(), self.len) }
    }

    /// Whether nothing has been joined to these bytes yet.
    pub fn is_last(&self) -> bool {
        // SAFETY: no reference to the vector outlives a method.
        self.len == unsafe { &*self.buffer.get() }.len()
    }

    /// These and then `more`, if there is room just after them.
    pub fn extended(&self, more: &[u8]) -> Option<SharedBytes> {
        if !self.is_last() {
            return None;
        }
        let len = self.len + more.len();
        // SAFETY: no other reference to the vector is alive. Only its spare capacity is written,
        // which no slice covers, and `as_mut_ptr` makes no reference to the rest.
        unsafe {
            let buffer = &mut *self.buffer.get();
            if len > buffer.capacity() {
                return None;
            }
            let end = buffer.as_mut_ptr().add(self.len);
            end.copy_from_nonoverlapping(more.as_ptr(), more.len());
            buffer.set_len(len);
        }
        let buffer = self.buffer.clone();
        Some(SharedBytes { buffer, len })
    }
}
