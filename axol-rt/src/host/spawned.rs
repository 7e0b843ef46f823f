//! A task in the hands of Rust, which is a future too.

use std::fmt;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll};

use super::runtime::Inner;
use super::{Arguments, Error, Runtime};
use crate::core::Value;
use crate::task::{Ending, Halt, Handle};

/// A task that [`Runtime::spawn`] has started. Dropping this lets it run on.
///
/// It can be awaited on any executor, and steps its runtime meanwhile, unless that has given time.
pub struct Task {
    handle: Handle,
    runtime: Rc<Inner>,
    is_cancelled_on_drop: bool,
    is_polling: bool,
}

impl Task {
    pub(super) fn new(handle: Handle, runtime: Rc<Inner>) -> Task {
        Task {
            handle,
            runtime,
            is_cancelled_on_drop: false,
            is_polling: false,
        }
    }

    /// Whether it has ended, in any way.
    pub fn is_done(&self) -> bool {
        self.handle.is_done()
    }

    /// What it gave or threw, once it has ended. Being cancelled is an error too.
    pub fn outcome(&self) -> Option<Result<Value, Error>> {
        Some(match self.handle.ending()? {
            Ending::Gave(result) => Ok(result),
            Ending::Threw(thrown) => {
                // Its message may come from a `$str`.
                let _entry = self.runtime.driven.bounds.enter();
                Err(Error::of_box(thrown))
            }
            Ending::Cancelled => Err(Error::value_error("the task was cancelled")),
            Ending::Halted(cause) => Err(Error::of_halt(cause)),
        })
    }

    /// Unwinds it, as axol's `cancel` does. Clean-ups that wait go on in later steps.
    pub fn cancel(&self) {
        self.handle.cancel(None);
    }

    /// Has it cancelled when this is dropped, as other futures are.
    pub fn cancel_on_drop(mut self) -> Task {
        self.is_cancelled_on_drop = true;
        self
    }
}

impl Future for Task {
    type Output = Result<Value, Error>;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<Self::Output> {
        let (driven, drivers) = (&self.runtime.driven, self.runtime.drivers.get());
        if !self.is_done() && drivers == 0 && !driven.is_time_given() {
            // An interrupt that found all tasks waiting is meant for this one.
            if let Err(Halt {
                cause,
                has_victim: false,
            }) = driven.poll(self.handle.id(), context.waker())
            {
                self.handle.cancel(Some(cause));
            }
            self.is_polling = true;
        }
        self.handle.wake_at_end(context.waker());
        self.outcome().map_or(Poll::Pending, Poll::Ready)
    }
}

impl Drop for Task {
    fn drop(&mut self) {
        if self.is_polling {
            self.runtime.driven.stop_polling(self.handle.id());
        }
        if self.is_cancelled_on_drop {
            self.cancel();
        }
    }
}

impl fmt::Debug for Task {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut shown = out.debug_struct("Task");
        shown
            .field("is_done", &self.is_done())
            .finish_non_exhaustive()
    }
}

impl Value {
    /// Calls a function that may wait, as a future for any executor. Like the value, it is not `Send`.
    ///
    /// The call has a [`Runtime`] of its own. Dropping the future cancels the call, and its end cancels any
    /// task that it has left running. To share one runtime among calls, await what [`Runtime::spawn`] gives.
    ///
    /// ```
    /// # use axol_macros::axol;
    /// # tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(async {
    /// let echo = axol! { {sleep(0.01) $.0} }?;
    /// let (first, second) = tokio::join!(echo.call_async([1]), echo.call_async([2]));
    /// assert_eq!(first?.to::<i64>()? + second?.to::<i64>()?, 3);
    /// # Ok::<(), axol_rt::Error>(()) }).unwrap();
    /// ```
    pub fn call_async<A: Arguments>(
        &self,
        arguments: A,
    ) -> impl Future<Output = Result<Value, Error>> + use<A> {
        let function = self.clone();
        async move {
            let runtime = Runtime::new();
            runtime.spawn(&function, arguments).await
        }
    }
}
