//! The outcome of one try at something that may have to wait.

use std::io::{self, ErrorKind};
use std::time::{Duration, Instant};

use axol_rt::abi::streams::Wait;
use axol_rt::{Error, Value};

/// `?` passes on a wait just as it does a failure.
pub(crate) type Step<T> = Result<T, Stall>;

pub(crate) enum Stall {
    Wait(Wait),
    Failed(io::Error),
}

impl From<io::Error> for Stall {
    fn from(cause: io::Error) -> Stall {
        Stall::Failed(cause)
    }
}

/// Gives `wait` for an operation that would block.
pub(crate) fn or_wait<T>(outcome: io::Result<T>, wait: impl FnOnce() -> Wait) -> Step<T> {
    outcome.map_err(|cause| match cause.kind() {
        ErrorKind::WouldBlock | ErrorKind::Interrupted => Stall::Wait(wait()),
        _ => Stall::Failed(cause),
    })
}

/// What the library gets of a step. `what` completes "cannot ..." if it has failed.
pub(crate) fn conclude(step: Step<Value>, what: impl FnOnce() -> String) -> Result<Value, Error> {
    match step {
        Ok(value) => Ok(value),
        Err(Stall::Wait(wait)) => Ok(wait.into()),
        Err(Stall::Failed(cause)) => Err(failure(what(), &cause)),
    }
}

pub(crate) fn failure(what: String, cause: &io::Error) -> Error {
    Error::os_error(format_args!("cannot {what}"), cause)
}

pub(crate) fn closed() -> io::Error {
    io::Error::new(ErrorKind::NotConnected, "it is closed")
}

/// The time that an option allows, where `null` and `infinity` mean no limit.
pub(crate) fn time_limit(seconds: Option<f64>) -> Result<Option<Duration>, Error> {
    /// Beyond any program's life, and within what every system's clock can add.
    const FOR_EVER: f64 = 1e9;
    match seconds {
        None | Some(FOR_EVER..) => Ok(None),
        Some(seconds @ 0.0..) => Ok(Some(Duration::from_secs_f64(seconds))),
        Some(seconds) => Err(Error::value_error(format!(
            "`timeout` takes zero or more seconds, not {seconds}"
        ))),
    }
}

pub(crate) fn timed_out(after: Duration) -> io::Error {
    let why = format!("timed out after {} s", after.as_secs_f64());
    io::Error::new(ErrorKind::TimedOut, why)
}

/// When a job must be done, if ever.
#[derive(Clone, Copy, Default)]
pub(crate) struct Deadline(Option<(Instant, Duration)>);

impl Deadline {
    pub fn after(limit: Option<Duration>) -> Deadline {
        Deadline(limit.map(|limit| (Instant::now() + limit, limit)))
    }

    /// Ends a step's wait in time, and fails one that would begin too late.
    pub fn bound<T>(self, step: Step<T>) -> Step<T> {
        match (step, self.0) {
            (Err(Stall::Wait(_)), Some((end, limit))) if Instant::now() >= end => {
                Err(timed_out(limit).into())
            }
            (Err(Stall::Wait(wait)), Some((end, _))) => Err(Stall::Wait(wait.until(end))),
            (step, _) => step,
        }
    }
}
