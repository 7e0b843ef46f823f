//! A place for a Rust value that is owned or only lent, with borrows checked at run time.
//!
//! Unlike those of a `RefCell`, its guards have no lifetime, so an iterator or a future can keep one.

use std::cell::Cell;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;
use std::rc::Rc;

pub struct Berth<T: ?Sized + 'static> {
    /// The pointer is valid, and nothing outside uses it in a way that its tenure rules out.
    target: Cell<Result<(NonNull<T>, Tenure), Denial>>,
    /// The count of shared guards, or `EXCLUSIVE`.
    guards: Cell<isize>,
    granted: Cell<u64>,
}

const EXCLUSIVE: isize = -1;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Tenure {
    /// It came from a `Box`.
    Owned,
    LentMutably,
    Lent,
}

/// Why there is no guard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Denial {
    Borrowed,
    BorrowedMutably,
    Moved,
    NotLent,
    ReadOnly,
    NotOwned,
}

/// A berth, whatever it holds.
pub(crate) trait Ledger {
    fn release(&self);

    /// How many guards it has ever given, if any of them still lives.
    fn outstanding(&self) -> Option<u64>;
}

impl<T: ?Sized> Ledger for Berth<T> {
    fn release(&self) {
        self.guards.update(|guards| (guards - 1).max(0));
    }

    fn outstanding(&self) -> Option<u64> {
        (self.guards.get() != 0).then(|| self.granted.get())
    }
}

impl<T: ?Sized> Berth<T> {
    /// One that is to be lent to.
    pub(crate) fn empty() -> Berth<T> {
        Berth {
            target: Cell::new(Err(Denial::NotLent)),
            guards: Cell::new(0),
            granted: Cell::new(0),
        }
    }

    pub(crate) fn owning(contents: Box<T>) -> Berth<T> {
        let berth = Berth::empty();
        let target = NonNull::from(Box::leak(contents));
        berth.target.set(Ok((target, Tenure::Owned)));
        berth
    }

    #[inline]
    fn grant(self: &Rc<Self>, guards: isize) -> Claim {
        self.guards.set(guards);
        self.granted.update(|count| count.wrapping_add(1));
        Claim(self.clone())
    }

    #[inline]
    pub(crate) fn shared(self: &Rc<Self>) -> Result<Shared<T>, Denial> {
        let (target, _) = self.target.get()?;
        match self.guards.get() {
            EXCLUSIVE => Err(Denial::BorrowedMutably),
            // Each guard also holds the `Rc`, whose count cannot overflow.
            guards => Ok(Shared(target, self.grant(guards + 1))),
        }
    }

    #[inline]
    fn unguarded(&self) -> Result<(NonNull<T>, Tenure), Denial> {
        match self.guards.get() {
            0 => self.target.get(),
            EXCLUSIVE => Err(Denial::BorrowedMutably),
            _ => Err(Denial::Borrowed),
        }
    }

    #[inline]
    pub(crate) fn exclusive(self: &Rc<Self>) -> Result<Exclusive<T>, Denial> {
        match self.unguarded()? {
            (_, Tenure::Lent) => Err(Denial::ReadOnly),
            (target, _) => Ok(Exclusive(target, self.grant(EXCLUSIVE), PhantomData)),
        }
    }

    /// Whether it holds a value of its own, or once did.
    pub(crate) fn is_owner(&self) -> bool {
        matches!(
            self.target.get(),
            Ok((_, Tenure::Owned)) | Err(Denial::Moved)
        )
    }

    /// Moves out what it owns.
    pub(crate) fn take(&self) -> Result<Box<T>, Denial> {
        let (target, Tenure::Owned) = self.unguarded()? else {
            return Err(Denial::NotOwned);
        };
        self.target.set(Err(Denial::Moved));
        // SAFETY: it came from a `Box`, no guard lives, and the pointer has just been forgotten.
        Ok(unsafe { Box::from_raw(target.as_ptr()) })
    }

    /// Holds `target` while `body` runs. A guard that outlives `body` ends the process.
    pub(crate) fn lend_mut<R>(&self, target: &mut T, body: impl FnOnce() -> R) -> R {
        self.hold(NonNull::from(target), Tenure::LentMutably, body)
    }

    /// The same, for reading only.
    pub(crate) fn lend<R>(&self, target: &T, body: impl FnOnce() -> R) -> R {
        self.hold(NonNull::from(target), Tenure::Lent, body)
    }

    fn hold<R>(&self, target: NonNull<T>, tenure: Tenure, body: impl FnOnce() -> R) -> R {
        struct End<'a, T: ?Sized + 'static>(&'a Berth<T>);

        impl<T: ?Sized> Drop for End<'_, T> {
            fn drop(&mut self) {
                if self.0.guards.get() != 0 {
                    eprintln!("a borrow has outlived the loan that it was taken from");
                    std::process::abort();
                }
                self.0.target.set(Err(Denial::NotLent));
            }
        }

        let is_free = matches!(self.target.get(), Err(Denial::NotLent));
        assert!(is_free, "this `Loan` is already in use");
        self.target.set(Ok((target, tenure)));
        let _end = End(self);
        body()
    }
}

impl<T: ?Sized> Drop for Berth<T> {
    fn drop(&mut self) {
        drop(self.take());
    }
}

/// One guard's entry in a berth's count. While it lives, the berth's target stays valid.
struct Claim(Rc<dyn Ledger>);

impl Drop for Claim {
    #[inline]
    fn drop(&mut self) {
        self.0.release();
    }
}

/// A shared borrow of a Rust value that axol holds too. It ends when this is dropped.
pub struct Shared<T: ?Sized>(NonNull<T>, Claim);

/// A mutable borrow of a Rust value that axol holds too. It ends when this is dropped.
pub struct Exclusive<T: ?Sized>(NonNull<T>, Claim, PhantomData<*mut T>);

impl<T> Shared<[T]> {
    pub(crate) fn item(self, index: usize) -> Option<Shared<T>> {
        Some(Shared(NonNull::from(self.get(index)?), self.1))
    }
}

impl<T> Exclusive<[T]> {
    pub(crate) fn item(mut self, index: usize) -> Option<Exclusive<T>> {
        let item = NonNull::from(self.get_mut(index)?);
        Some(Exclusive(item, self.1, PhantomData))
    }
}

impl<T: ?Sized> Deref for Shared<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        // SAFETY: the claim keeps the target valid, and rules out an exclusive guard.
        unsafe { self.0.as_ref() }
    }
}

impl<T: ?Sized> Deref for Exclusive<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        // SAFETY: the claim keeps the target valid, and rules out any other guard.
        unsafe { self.0.as_ref() }
    }
}

impl<T: ?Sized> DerefMut for Exclusive<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: as above; and a target that may only be read gets no such guard.
        unsafe { self.0.as_mut() }
    }
}

#[cfg(test)]
mod tests {
    use std::rc::Rc;

    use super::{Berth, Denial};

    #[test]
    fn guards_follow_the_rules_of_references() {
        let berth = Rc::new(Berth::owning(Box::new(1)));
        let (first, second) = (berth.shared().unwrap(), berth.shared().unwrap());
        assert_eq!(berth.exclusive().err(), Some(Denial::Borrowed));
        assert_eq!(*first + *second, 2);
        drop((first, second));
        let mut only = berth.exclusive().unwrap();
        *only = 5;
        assert_eq!(berth.take(), Err(Denial::BorrowedMutably));
        drop(only);
        assert_eq!(berth.take(), Ok(Box::new(5)));
        assert_eq!(berth.shared().err(), Some(Denial::Moved));
    }

    #[test]
    fn a_loan_ends_with_its_body() {
        let (berth, mut items) = (Rc::new(Berth::<[u8]>::empty()), [1, 2]);
        berth.lend_mut(&mut items, || {
            *berth.exclusive().unwrap().item(1).unwrap() = 7;
            assert_eq!(berth.take(), Err(Denial::NotOwned));
        });
        berth.lend(&items, || {
            assert_eq!(berth.exclusive().err(), Some(Denial::ReadOnly));
            assert_eq!(*berth.shared().unwrap(), [1, 7]);
        });
        assert_eq!(berth.shared().err(), Some(Denial::NotLent));
    }
}
