//! What can be wrong with a message that is received.

use std::fmt;
use std::io::{self, ErrorKind};

use axol_rt::{Error, Value};

use crate::net::step::{self, Stall, Step};

/// A server answers it with the status. A client throws the words.
#[derive(Debug)]
struct Fault {
    status: u16,
    why: String,
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.why)
    }
}

impl std::error::Error for Fault {}

pub(super) fn fault(status: u16, why: impl Into<String>) -> io::Error {
    let why = why.into();
    io::Error::other(Fault { status, why })
}

pub(super) fn malformed(why: impl Into<String>) -> io::Error {
    fault(400, why)
}

pub(super) fn past_limit(why: String) -> io::Error {
    fault(413, why)
}

/// The answer to a request that failed so, or `None` if the connection did.
pub(super) fn status_of(cause: &io::Error) -> Option<u16> {
    match cause.get_ref().and_then(|inner| inner.downcast_ref()) {
        Some(Fault { status, .. }) => Some(*status),
        None => (cause.kind() == ErrorKind::TimedOut).then_some(408),
    }
}

/// As that of `net`, but what is past a limit is a `LimitError`.
pub(super) fn conclude(step: Step<Value>, what: impl FnOnce() -> String) -> Result<Value, Error> {
    match step {
        Err(Stall::Failed(cause)) if matches!(status_of(&cause), Some(413 | 431)) => {
            Err(Error::limit_error(format!("cannot {}: {cause}", what())))
        }
        step => step::conclude(step, what),
    }
}
