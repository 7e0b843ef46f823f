//! Tasks that outlive a call, and that the host steps.

use std::cell::Cell;
use std::fmt;
use std::future::poll_fn;
use std::rc::Rc;
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use super::{Arguments, Error, Task, ToValue, enter};
use crate::core::heap::destructors::contain;
use crate::core::{Value, View};
use crate::io;
use crate::task::{self, Driven, Halt, Handle, Request};

/// A set of tasks that lasts from one call to the next, and runs only when the host says so.
///
/// A thread may have any number. Values pass freely between them.
///
/// Dropping it cancels its tasks and runs their clean-ups, without blocking: a `sleep` in one ends at
/// once, and any other wait is cut short. To give them time, [`cancel_all`](Runtime::cancel_all) and step on.
///
/// ```
/// # use axol_macros::axol;
/// # use axol_rt::Runtime;
/// # use std::time::Duration;
/// let runtime = Runtime::with_given_time();
/// let egg = runtime.spawn(&axol! { {sleep($.0) "boiled"} }?, [180]);
/// assert_eq!(runtime.next_step(), Some(Duration::from_secs(180)));
///
/// runtime.step_by(Duration::from_secs(180))?;
/// assert_eq!(egg.outcome().unwrap()?.to_string(), "boiled");
/// # Ok::<(), axol_rt::Error>(())
/// ```
pub struct Runtime(Rc<Inner>);

pub(super) struct Inner {
    pub driven: Rc<Driven>,
    /// How many futures of `run_async` or `keep_running` are stepping it.
    pub drivers: Cell<usize>,
}

impl Runtime {
    /// One whose timers follow the real clock.
    pub fn new() -> Runtime {
        Runtime::of(Driven::new(false))
    }

    /// One whose time starts at zero, and passes only by [`step_by`](Runtime::step_by). It reads no clock,
    /// so the same calls and steps run its tasks in the same order.
    pub fn with_given_time() -> Runtime {
        Runtime::of(Driven::new(true))
    }

    fn of(driven: Driven) -> Runtime {
        Runtime(Rc::new(Inner {
            driven: Rc::new(driven),
            drivers: Cell::new(0),
        }))
    }

    fn driven(&self) -> &Rc<Driven> {
        &self.0.driven
    }

    /// Runs Rust code whose macros, calls and iterators belong to this runtime.
    ///
    /// They return without waiting for the tasks that they start, and cannot wait themselves. What they
    /// `spawn` or `defer` outside any `scope` lasts as long as the runtime.
    ///
    /// ```
    /// # use axol_macros::axol;
    /// # use axol_rt::Runtime;
    /// let runtime = Runtime::new();
    /// let task = runtime.enter(|| axol! { Task({import("sync").when()|upper}) })?;
    /// runtime.broadcast("hello")?;
    /// assert_eq!(task.get("result")?.to_string(), "HELLO");
    /// # Ok::<(), axol_rt::Error>(())
    /// ```
    #[inline]
    pub fn enter<T>(&self, work: impl FnOnce() -> T) -> T {
        self.driven().enter(work)
    }

    /// [`Value::call`], [in](Runtime::enter) this runtime.
    #[inline]
    pub fn call(&self, function: &Value, arguments: impl Arguments) -> Result<Value, Error> {
        self.enter(|| function.call(arguments))
    }

    /// Calls a function as a new task, which runs at once, up to its first wait.
    pub fn spawn(&self, function: &Value, arguments: impl Arguments) -> Task {
        let call = || arguments.pass_to(function.view());
        let handle = Handle::start(self.driven(), function.view(), call);
        Task::new(handle, self.0.clone())
    }

    /// Wakes the tasks that wait for this event, as `broadcast` of `import("sync")` does.
    pub fn broadcast(&self, event: impl ToValue) -> Result<(), Error> {
        let event = event.to_value();
        self.enter(|| enter(|| task::primitives::broadcast(event.view(), View::NULL)))
    }

    /// Runs the tasks that are due, and never blocks. A task that calls `sleep(0)` goes on in the next step.
    ///
    /// # Errors
    ///
    /// If it was interrupted or passed its memory limit, or is in a step already. The errors of tasks go
    /// to their [`Task`]s, or to [`on_error`](Runtime::on_error).
    pub fn step(&self) -> Result<(), Error> {
        self.step_by(Duration::ZERO)
    }

    /// Moves its clock on, and [steps](Runtime::step). Given time stops at each timer on the way, so a
    /// task that sleeps for a second in a loop wakes ten times in a step of ten.
    pub fn step_by(&self, time: Duration) -> Result<(), Error> {
        if self.driven().is_stepping() {
            return Err(Error::value_error(
                "cannot step a `Runtime` from inside its own step",
            ));
        }
        self.driven().step(time).map_err(halted)
    }

    /// How long until it next needs a step, or `None` if only a call or a broadcast can wake a task.
    ///
    /// While a task waits for a handle or for a Rust future, this is at most 5 ms.
    pub fn next_step(&self) -> Option<Duration> {
        self.driven().until_next_step()
    }

    /// Steps until it [needs no more steps](Runtime::next_step), and blocks in between. Given time is skipped.
    pub fn run(&self) -> Result<(), Error> {
        let driven = self.driven();
        self.step()?;
        loop {
            match driven.until_due() {
                None if !driven.awaits_news() => return Ok(()),
                Some(delay) if driven.is_time_given() => self.step_by(delay)?,
                delay => {
                    driven.sleep(delay);
                    self.step()?;
                }
            }
        }
    }

    /// As [`run`](Runtime::run), on any executor. Given time does not pass by itself.
    pub async fn run_async(&self) -> Result<(), Error> {
        self.drive(|it| it.until_due().is_none() && !it.awaits_news())
            .await
    }

    /// Steps whenever there is need, until code is interrupted or passes the memory limit.
    ///
    /// An awaited [`Task`] steps its runtime by itself. With thousands of them it is quicker to leave that to
    /// this future, and then other tasks also run while none is awaited.
    pub async fn keep_running(&self) -> Error {
        loop {
            if let Err(error) = self.drive(|_| false).await {
                return error;
            }
        }
    }

    async fn drive(&self, is_over: impl Fn(&Driven) -> bool) -> Result<(), Error> {
        let driver = Driver::of(&self.0);
        poll_fn(
            |context| match self.driven().poll(driver.id, context.waker()) {
                Ok(()) if !is_over(self.driven()) => Poll::Pending,
                stepped => Poll::Ready(stepped.map_err(halted)),
            },
        )
        .await
    }

    /// How many of its tasks have not ended.
    pub fn task_count(&self) -> usize {
        self.driven().task_count()
    }

    /// Cancels every task. Clean-ups that wait go on in later steps.
    pub fn cancel_all(&self) {
        self.driven().cancel_all();
    }

    /// Gives `report` each error of a task that nothing can await any more. They otherwise go to stderr.
    pub fn on_error(&self, report: impl Fn(Error) + 'static) {
        let report = move |thrown| contain(|| report(Error::of_box(thrown)));
        self.driven().on_error(Rc::new(report));
    }

    /// A handle by which any thread can stop this runtime's `#![stoppable]` code.
    ///
    /// ```
    /// # use axol_macros::axol;
    /// # use axol_rt::Runtime;
    /// let runtime = Runtime::new();
    /// let interrupter = runtime.interrupter();
    /// std::thread::spawn(move || interrupter.interrupt());
    ///
    /// let outcome = runtime.enter(|| axol! { #![stoppable] loop({catch({loop({})})}) });
    /// assert!(outcome.unwrap_err().is_interrupt());
    /// ```
    pub fn interrupter(&self) -> Interrupter {
        Interrupter(self.driven().request())
    }

    /// Stops this runtime's `#![stoppable]` code, with a `LimitError`, if the thread's axol values take more
    /// than so many bytes. The values of the thread's other runtimes count too.
    ///
    /// ```
    /// # use axol_macros::axol;
    /// # use axol_rt::Runtime;
    /// let runtime = Runtime::new();
    /// runtime.set_memory_limit(Some(1 << 20));
    /// let outcome = runtime.enter(|| axol! { #![stoppable] all=[] loop({all|add([1])}) });
    /// assert_eq!(outcome.unwrap_err().to_string(), "out of memory: the limit is 1048576 bytes");
    /// ```
    pub fn set_memory_limit(&self, bytes: Option<usize>) {
        self.driven().bounds.memory.set(bytes);
    }
}

fn halted(halt: Halt) -> Error {
    Error::of_halt(halt.cause)
}

impl Default for Runtime {
    fn default() -> Runtime {
        Runtime::new()
    }
}

impl fmt::Debug for Runtime {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut shown = out.debug_struct("Runtime");
        shown
            .field("tasks", &self.task_count())
            .finish_non_exhaustive()
    }
}

impl Drop for Runtime {
    fn drop(&mut self) {
        self.driven().close();
        if let Err(failure) = io::flush_all() {
            io::complain(&format!("Error: {}", failure.message));
        }
    }
}

/// While one lives, awaited tasks leave the stepping to it.
struct Driver<'a> {
    runtime: &'a Inner,
    id: u64,
}

impl Driver<'_> {
    fn of(runtime: &Inner) -> Driver<'_> {
        runtime.drivers.update(|count| count + 1);
        let id = runtime.driven.new_id();
        Driver { runtime, id }
    }
}

impl Drop for Driver<'_> {
    fn drop(&mut self) {
        let Inner { driven, drivers } = self.runtime;
        drivers.update(|count| count - 1);
        driven.stop_polling(self.id);
        if drivers.get() == 0 {
            driven.wake_awaiters();
        }
    }
}

/// Stops the code of a [`Runtime`], from any thread.
#[derive(Clone)]
pub struct Interrupter(Arc<Request>);

impl Interrupter {
    /// Unwinds the `#![stoppable]` code that is running, past every `catch`, and makes the host's call or
    /// step return an [error](Error::is_interrupt). A task that is hit is cancelled, and the others stay.
    ///
    /// If nothing is running, this stops the next call or step instead.
    pub fn interrupt(&self) {
        self.0.make();
    }

    /// Takes back an interrupt that has stopped nothing yet, and tells whether there was one.
    pub fn withdraw(&self) -> bool {
        self.0.withdraw()
    }
}

impl fmt::Debug for Interrupter {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("Interrupter")
    }
}
