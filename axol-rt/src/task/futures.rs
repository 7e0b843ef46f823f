//! A task's wait for a Rust future. The task polls it, and its waker rings the scheduler's bell.

use std::cell::{Cell, RefCell};
use std::pin::Pin;
use std::rc::{Rc, Weak};
use std::task::{Context, Poll};

use super::scheduler::Scheduler;
use super::waiting;
use crate::core::{Foreign, Res, Value};
use crate::pause::{Frame, is_paused, resumed, suspend};

/// Lives in the task's frame, so unwinding the task drops the future.
struct Pending {
    id: u64,
    scheduler: Weak<Scheduler>,
    future: RefCell<Pin<Box<dyn Future<Output = Res>>>>,
    waker: std::task::Waker,
    has_ticket: Cell<bool>,
}

impl Foreign for Pending {}

impl Drop for Pending {
    fn drop(&mut self) {
        if let Some(scheduler) = self.scheduler.upgrade().filter(|_| self.has_ticket.get()) {
            let _ticket = scheduler.futures.borrow_mut().remove(&self.id);
        }
    }
}

/// Waits until `future` is ready, and gives its output.
pub(crate) fn await_future(future: impl Future<Output = Res> + 'static) -> Res {
    let scheduler = waiting::begin()?.scheduler.clone();
    let id = scheduler.shared.next_id();
    poll(Value::foreign(Pending {
        id,
        waker: scheduler.bell().waker_of(id),
        scheduler: Rc::downgrade(&scheduler),
        future: RefCell::new(Box::pin(future)),
        has_ticket: Cell::new(false),
    }))
}

fn poll(handle: Value) -> Res {
    let Some(pending) = handle.view().downcast::<Pending>() else {
        return Ok(Value::NULL);
    };
    loop {
        let mut context = Context::from_waker(&pending.waker);
        if let Poll::Ready(outcome) = pending.future.borrow_mut().as_mut().poll(&mut context) {
            return outcome;
        }
        let task = waiting::begin()?;
        pending.has_ticket.set(true);
        let _last = (task.scheduler.futures.borrow_mut()).insert(pending.id, task.ticket());
        crate::io::flush_before_wait();
        let woken = waiting::suspend(&task);
        if is_paused(&woken) {
            let resume = |frame: &mut Frame| {
                let handle = frame.take(0);
                resumed().and_then(|_| poll(handle))
            };
            return suspend(None, resume, 0, 0, [handle]);
        }
        woken?;
    }
}
