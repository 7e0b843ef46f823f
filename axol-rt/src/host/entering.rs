//! Running axol for the host, which may be outside any program, in a call from one, or in a runtime.

use std::rc::Rc;

use super::Error;
use crate::core::{Res, Value};
use crate::io;
use crate::object::error::value_error;
use crate::object::marks::barred;
use crate::task::{self, Bounds, Run, Surroundings};

const A_CALL: &str = "a call from Rust";

/// Runs a program on the host's stack, until it and its tasks have ended. In a runtime, they are left to that.
pub fn embed(program: impl FnOnce() -> Res) -> Result<Value, Error> {
    match task::surroundings() {
        Surroundings::Runtime(bounds) => within(&bounds, || {
            barred("a macro that runs in a `Runtime`", program)
        }),
        _ => run_to_end(Run::Program, program),
    }
}

/// Runs code of the runtime for the host, where it may run any axol function. Outside a program, it is one.
#[inline]
pub(super) fn enter<T>(run: impl FnOnce() -> Res<T>) -> Result<T, Error> {
    match task::surroundings() {
        Surroundings::Program => barred(A_CALL, run).map_err(Error::from_thrown),
        Surroundings::Runtime(bounds) => within(&bounds, || barred(A_CALL, run)),
        Surroundings::Nothing => {
            let mut outcome = None;
            run_to_end(Run::Call, || {
                outcome = Some(barred(A_CALL, run)?);
                Ok(Value::NULL)
            })?;
            outcome.ok_or_else(|| Error::from_thrown(value_error("the call was cancelled")))
        }
    }
}

/// As [`enter`], but outside a program the code may wait.
pub(super) fn enter_to_wait(run: impl FnOnce() -> Res) -> Result<Value, Error> {
    match task::surroundings() {
        Surroundings::Nothing => run_to_end(Run::Call, run),
        _ => enter(run),
    }
}

#[inline]
fn run_to_end(run: Run, program: impl FnOnce() -> Res) -> Result<Value, Error> {
    let outcome = task::run_to_end(run, program).map_err(Error::of_box);
    let flushed = io::flush_all().map_err(|failure| Error::from_thrown(failure.into()));
    outcome.and_then(|value| flushed.map(|()| value))
}

/// Whatever halted code goes on to do in its grace, the host is told of the halt.
#[inline]
fn within<T>(bounds: &Rc<Bounds>, run: impl FnOnce() -> Res<T>) -> Result<T, Error> {
    let entry = bounds.enter();
    let outcome = run().map_err(Error::from_thrown);
    match entry.halt() {
        Some(halt) if entry.is_outermost() => Err(Error::of_halt(halt.cause)),
        _ => outcome,
    }
}
