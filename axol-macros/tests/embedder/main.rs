//! What a game or a server needs of the host API. It is one binary, which keeps the build short.

mod awaiting;
mod errors;
mod functions;
mod generators;
mod loans;
mod modules;
mod objects;
mod runtime;
mod stopping;

use std::cell::RefCell;
use std::rc::Rc;

use axol_rt::{Error, Rest, ToValue, Value};

type Outcome = Result<(), Error>;

/// A function that keeps what it is given.
#[derive(Clone, Default)]
struct Log(Rc<RefCell<Vec<String>>>);

impl Log {
    /// All since the last time.
    fn take(&self) -> String {
        self.0.take().join(" ")
    }
}

impl ToValue for Log {
    fn to_value(&self) -> Value {
        let log = self.0.clone();
        Value::func(move |all: Rest| log.borrow_mut().extend(all.iter().map(Value::to_string)))
    }
}

fn message<T: std::fmt::Debug>(outcome: Result<T, Error>) -> String {
    outcome.unwrap_err().to_string()
}
