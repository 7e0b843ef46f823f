//! A value that stays on its thread, inside something that may leave it.

use std::any::Any;
use std::cell::Cell;
use std::mem::{self, ManuallyDrop};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

/// Only the thread that made it can reach its contents, or drop them.
pub(crate) struct Bound<T: 'static> {
    contents: ManuallyDrop<Box<T>>,
    thread: u64,
    /// `None` if it was made while its thread was ending.
    returns: Option<Arc<Returns>>,
}

// SAFETY: other threads only move the pointer to the contents.
unsafe impl<T> Send for Bound<T> {}
// SAFETY: as above.
unsafe impl<T> Sync for Bound<T> {}

/// What other threads have let go of. It is leaked if its own thread never comes for it.
type Returns = Mutex<Vec<Returned>>;

struct Returned(ManuallyDrop<Box<dyn Any>>);

// SAFETY: only `drop_returned` opens it, on the thread that made the contents.
unsafe impl Send for Returned {}

struct Home(Arc<Returns>);

impl Home {
    fn drop_returned(&self) {
        let returned = mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner));
        (returned.into_iter()).for_each(|it| drop(ManuallyDrop::into_inner(it.0)));
    }
}

impl Drop for Home {
    fn drop(&mut self) {
        self.drop_returned();
    }
}

thread_local! {
    static HOME: Home = Home(Arc::default());
}

/// A number that no other thread ever has. Unlike a `ThreadId`, it can be read while the thread ends.
fn this_thread() -> u64 {
    static LAST: AtomicU64 = AtomicU64::new(0);
    thread_local! {
        static NUMBER: Cell<u64> = const { Cell::new(0) };
    }
    if NUMBER.get() == 0 {
        NUMBER.set(LAST.fetch_add(1, Relaxed) + 1);
    }
    NUMBER.get()
}

impl<T> Bound<T> {
    /// This also drops what has come back to the thread, so that does not pile up.
    pub fn new(contents: T) -> Bound<T> {
        let returns = HOME.try_with(|home| {
            home.drop_returned();
            home.0.clone()
        });
        Bound {
            contents: ManuallyDrop::new(Box::new(contents)),
            thread: this_thread(),
            returns: returns.ok(),
        }
    }

    pub fn get(&self) -> Option<&T> {
        (self.thread == this_thread()).then(|| &**self.contents)
    }
}

impl<T> Drop for Bound<T> {
    fn drop(&mut self) {
        // SAFETY: the field is not used again.
        let contents: Box<dyn Any> = unsafe { ManuallyDrop::<Box<T>>::take(&mut self.contents) };
        let returned = Returned(ManuallyDrop::new(contents));
        if self.thread == this_thread() {
            drop(ManuallyDrop::into_inner(returned.0));
        } else if let Some(returns) = &self.returns {
            (returns.lock().unwrap_or_else(PoisonError::into_inner)).push(returned);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::rc::Rc;
    use std::thread;

    use super::Bound;

    #[test]
    fn another_thread_neither_sees_the_contents_nor_drops_them() {
        let witness = Rc::new(());
        let bound = Bound::new(witness.clone());
        assert!(bound.get().is_some());
        assert!(thread::spawn(move || bound.get().is_none()).join().unwrap());
        assert_eq!(Rc::strong_count(&witness), 2);
        Bound::new(());
        assert_eq!(Rc::strong_count(&witness), 1);
    }
}
