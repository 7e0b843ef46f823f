//! Rust code that is kept between calls, with the borrows that it took at its start: an iterator or a future.
//!
//! Such a borrow must not outlive a [loan](crate::Loan), so the end of a loan *recalls* the code that has one.

use std::cell::RefCell;
use std::future::poll_fn;
use std::pin::Pin;
use std::rc::{Rc, Weak};
use std::task::{Context, Poll, Waker};

use super::guard::{guarded, in_order};
use crate::core::heap::destructors::contain;
use crate::core::{Res, Value};
use crate::object::error;
use crate::sys::berth::Ledger;
use crate::task::await_future;

type Block = Pin<Box<dyn Future<Output = Res>>>;

pub(super) struct Suspended {
    /// `None` once it has ended, which also ends its borrows.
    block: RefCell<Option<Block>>,
    prints: bool,
    /// `None` until it has started.
    waker: RefCell<Option<Waker>>,
}

struct Lease {
    ledger: Rc<dyn Ledger>,
    borrowers: Vec<Weak<Suspended>>,
}

thread_local! {
    /// The loans that are running, outermost first.
    static LEASES: RefCell<Vec<Lease>> = const { RefCell::new(Vec::new()) };
}

/// Runs the body of a loan, and then recalls what still borrows from it.
pub(crate) fn recalling<R>(ledger: Rc<dyn Ledger>, body: impl FnOnce() -> R) -> R {
    struct End;

    impl Drop for End {
        fn drop(&mut self) {
            let lease = LEASES.try_with(|leases| leases.borrow_mut().pop());
            let borrowers = lease.ok().flatten().into_iter().flat_map(|it| it.borrowers);
            (borrowers.filter_map(|it| it.upgrade())).for_each(|it| contain(|| it.recall()));
        }
    }

    let borrowers = Vec::new();
    let _ = LEASES.try_with(|leases| leases.borrow_mut().push(Lease { ledger, borrowers }));
    let _end = End;
    body()
}

impl Suspended {
    pub fn new(prints: bool, block: impl Future<Output = Res> + 'static) -> Rc<Suspended> {
        Rc::new(Suspended {
            block: RefCell::new(Some(Box::pin(block))),
            prints,
            waker: RefCell::new(None),
        })
    }

    fn with_block<T>(&self, verb: &str, work: impl FnOnce(&mut Option<Block>) -> Res<T>) -> Res<T> {
        let Ok(mut block) = self.block.try_borrow_mut() else {
            let message = format!("cannot {verb} a generator that is running");
            return Err(error::value_error(&message));
        };
        match self.prints {
            true => in_order(|| guarded(|| work(&mut block))),
            false => guarded(|| work(&mut block)),
        }
    }

    /// Once it has ended, this gives `null`.
    pub fn poll(self: &Rc<Self>, waker: &Waker) -> Res<Poll<Value>> {
        let is_start = self.waker.borrow().is_none();
        if !is_start {
            return self.poll_block(waker);
        }
        self.waker.replace(Some(waker.clone()));
        let outstanding = |leases: &RefCell<Vec<Lease>>| {
            Vec::from_iter(leases.borrow().iter().map(|it| it.ledger.outstanding()))
        };
        let before = LEASES.try_with(outstanding).unwrap_or_default();
        let polled = self.poll_block(waker);
        let _ = LEASES.try_with(|leases| {
            for (lease, before) in leases.borrow_mut().iter_mut().zip(before) {
                if lease
                    .ledger
                    .outstanding()
                    .is_some_and(|now| Some(now) != before)
                {
                    if lease.borrowers.len() == lease.borrowers.capacity() {
                        lease.borrowers.retain(|it| it.strong_count() > 0);
                    }
                    lease.borrowers.push(Rc::downgrade(self));
                }
            }
        });
        polled
    }

    fn poll_block(&self, waker: &Waker) -> Res<Poll<Value>> {
        self.with_block("resume", |place| {
            let Some(mut block) = place.take() else {
                return Ok(Poll::Ready(Value::NULL));
            };
            let polled = block.as_mut().poll(&mut Context::from_waker(waker))?;
            *place = polled.is_pending().then_some(block);
            Ok(polled)
        })
    }

    pub fn cancel(&self) -> Res<()> {
        self.with_block("cancel", |block| {
            *block = None;
            Ok(())
        })
    }

    /// It is not running: it began inside the loan, and so did any call that resumed it.
    fn recall(&self) {
        let message = "cannot go on with this Rust code: the loan of what it borrowed has ended";
        let refusal: Block = Box::pin(async move { Err(error::value_error(message)) });
        let _borrower = (self.block.borrow_mut().as_mut()).map(|it| std::mem::replace(it, refusal));
        self.waker.borrow().as_ref().map(Waker::wake_by_ref);
    }
}

impl Drop for Suspended {
    fn drop(&mut self) {
        if let Some(block) = self.block.take().filter(|_| self.prints) {
            in_order(|| drop(block));
        }
    }
}

/// Has the running task wait for `block`. Cancelling the task drops it.
pub fn awaited(prints: bool, block: impl Future<Output = Res> + 'static) -> Res {
    let suspended = Suspended::new(prints, block);
    await_future(poll_fn(move |context| {
        match suspended.poll(context.waker()) {
            Ok(polled) => polled.map(Ok),
            Err(unwind) => Poll::Ready(Err(unwind)),
        }
    }))
}
