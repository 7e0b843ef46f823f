//! A buffer that one thread appends to without a lock, and that another can still read.
//!
//! An append copies into spare room and then publishes the new length, so the bytes below that
//! length never change while the lock is free. All else takes the lock.

use std::ptr;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError, Weak};

#[derive(Default)]
pub struct Contents {
    pub bytes: Vec<u8>,
    /// How many of them are done with.
    pub sent: usize,
}

#[derive(Default)]
struct Shared {
    /// The length of its vector lags behind `len`.
    contents: Mutex<Contents>,
    len: AtomicUsize,
}

pub struct Spool {
    shared: Arc<Shared>,
    /// Those of the vector.
    start: *mut u8,
    capacity: usize,
}

impl Spool {
    pub fn new() -> Spool {
        Spool {
            shared: Arc::default(),
            start: ptr::dangling_mut(),
            capacity: 0,
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.shared.len.load(Ordering::Relaxed)
    }

    /// Appends both or, if there is no room, neither.
    #[inline]
    pub fn try_append(&mut self, first: &[u8], second: &[u8]) -> bool {
        let (len, added) = (self.len(), first.len() + second.len());
        let fits = added <= self.capacity - len;
        if fits {
            // SAFETY: this is the vector's spare room, which no reader looks at.
            unsafe {
                let end = self.start.add(len);
                end.copy_from_nonoverlapping(first.as_ptr(), first.len());
                end.add(first.len())
                    .copy_from_nonoverlapping(second.as_ptr(), second.len());
            }
            self.shared.len.store(len + added, Ordering::Release);
        }
        fits
    }

    pub fn change<T>(&mut self, change: impl FnOnce(&mut Contents) -> T) -> T {
        let shared = &*self.shared;
        let mut contents = (shared.contents.lock()).unwrap_or_else(PoisonError::into_inner);
        // If `change` panics, the spool is left empty, with no stale pointer in use.
        let len = shared.len.swap(0, Ordering::Relaxed);
        (self.start, self.capacity) = (ptr::dangling_mut(), 0);
        // SAFETY: that many bytes have been written, within the capacity.
        unsafe { contents.bytes.set_len(len) };
        let outcome = change(&mut contents);
        (self.start, self.capacity) = (contents.bytes.as_mut_ptr(), contents.bytes.capacity());
        shared.len.store(contents.bytes.len(), Ordering::Release);
        outcome
    }

    pub fn reader(&self) -> Reader {
        Reader(Arc::downgrade(&self.shared))
    }
}

#[derive(Default)]
pub struct Reader(Weak<Shared>);

impl Reader {
    /// Shows `read` the bytes not yet sent, if any. Gives `false` if the spool is being changed.
    pub fn try_read(&self, read: impl FnOnce(&[u8])) -> bool {
        let Some(shared) = self.0.upgrade() else {
            return true;
        };
        let Ok(contents) = shared.contents.try_lock() else {
            return false;
        };
        let len = shared.len.load(Ordering::Acquire);
        // SAFETY: that many bytes have been written, and only the holder of the lock may change them.
        let bytes = unsafe { std::slice::from_raw_parts(contents.bytes.as_ptr(), len) };
        read(bytes.get(contents.sent..).unwrap_or_default());
        true
    }
}
