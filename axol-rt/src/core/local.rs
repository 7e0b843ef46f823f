//! Quick access to the thread-locals on hot paths.

use std::thread::LocalKey;

pub(crate) trait Lasting<T> {
    /// [`LocalKey::with`] for a value with no destructor. That one is not marked for inlining, and
    /// across codegen units it costs two calls where one instruction would do.
    fn reach<R>(&'static self, visit: impl FnOnce(&T) -> R) -> R;
}

impl<T> Lasting<T> for LocalKey<T> {
    #[inline(always)]
    fn reach<R>(&'static self, visit: impl FnOnce(&T) -> R) -> R {
        const { assert!(!std::mem::needs_drop::<T>()) };
        self.try_with(visit).unwrap_or_else(|_| unreachable!())
    }
}
