//! An axol error in the hands of Rust.

use std::{fmt, io};

use crate::core::{Unwind, Value, View, list};
use crate::object::error::signal::{self, Held};
use crate::object::error::{self, Trace};
use crate::sys::errors;

/// An error that axol threw and nothing caught, or a value that did not convert.
///
/// `Display` gives the message, and `Debug` the trace as well. It holds a [`Value`], so it is
/// neither `Send` nor `Sync`: to pass it to another thread, or to `anyhow`, call `to_string`.
#[derive(Clone)]
pub struct Error(Box<Details>);

#[derive(Clone)]
struct Details {
    /// The signal, which goes on from where it was if a Rust function returns this error.
    held: Value,
    thrown: Value,
    message: String,
}

/// A statement that was running when an error was thrown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The file, as it was given to the compiler.
    pub path: &'static str,
    /// The line, from 1.
    pub line: u32,
    /// The column, from 1.
    pub column: u32,
    /// That line's text, trimmed.
    pub text: &'static str,
}

impl Error {
    /// Takes the signal in flight.
    pub(crate) fn take() -> Error {
        let held = signal::hold();
        let thrown = held.view().downcast().and_then(Held::error);
        let thrown = thrown.unwrap_or_else(|| {
            list([Value::string(
                "a `return` or a cancellation is leaving this call",
            )])
        });
        let message = error::describe(thrown.view());
        Error(Box::new(Details {
            held,
            thrown,
            message,
        }))
    }

    /// Puts it in flight again.
    pub(crate) fn raise(self) -> Unwind {
        match self.0.held.view().downcast().and_then(Held::take) {
            Some(signal) => signal::raise(signal),
            None => error::throw(self.0.thrown),
        }
    }

    /// The `TypeError` for a value that is not what Rust asked for.
    pub(super) fn mismatch(expected: &str, found: View) -> Error {
        Error::from_thrown(error::about(
            &format!("expected {expected}, found "),
            found,
            "",
        ))
    }

    pub(crate) fn from_thrown(_: Unwind) -> Error {
        Error::take()
    }

    /// A `TypeError` for Rust code to return: an argument is of the wrong type.
    pub fn type_error(message: impl fmt::Display) -> Error {
        Error::from_thrown(error::type_error(&message.to_string()))
    }

    /// A `ValueError` for Rust code to return: an argument's type is right, and its value is not.
    ///
    /// ```
    /// # use axol_rt::{Error, Value};
    /// let half = Value::func(|n: i64| match n % 2 {
    ///     0 => Ok(n / 2),
    ///     _ => Err(Error::value_error(format!("{n} is odd"))),
    /// });
    /// assert_eq!(half.call([3]).unwrap_err().to_string(), "3 is odd");
    /// ```
    pub fn value_error(message: impl fmt::Display) -> Error {
        Error::from_thrown(error::value_error(&message.to_string()))
    }

    /// An `OsError` for Rust code to return. Its message is `context` and then the cause, whose name is its `.code`.
    ///
    /// ```
    /// # use axol_rt::{Error, Value};
    /// let cause = std::fs::read("no such book").unwrap_err();
    /// let error = Error::os_error("cannot load the book", &cause);
    /// assert_eq!(error.to_string(), "cannot load the book: No such file or directory");
    /// assert_eq!(error.value().get(0)?.get("code")?.to::<String>()?, "ENOENT");
    /// # Ok::<(), Error>(())
    /// ```
    pub fn os_error(context: impl fmt::Display, cause: &io::Error) -> Error {
        let message = format!("{context}: {}", errors::words_of(cause));
        Error::from_thrown(error::os_error(errors::code_of(cause), &message))
    }

    /// A `LimitError` for Rust code to return: the input is past a stated limit.
    pub fn limit_error(message: impl fmt::Display) -> Error {
        Error::from_thrown(error::limit_error(&message.to_string()))
    }

    /// The box that was thrown, as `catch` would give it.
    pub fn value(&self) -> &Value {
        &self.0.thrown
    }

    /// The statements that were running, from the outermost down to the throw.
    pub fn trace(&self) -> Vec<Place> {
        let trace = error::trace_of(self.0.thrown.view()).unwrap_or_default();
        let sites = trace.view().downcast().into_iter().flat_map(Trace::sites);
        sites
            .map(|site| Place {
                path: site.path(),
                line: site.line(),
                column: site.column(),
                text: site.text(),
            })
            .collect()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0.message)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let whereabouts = error::whereabouts(self.0.thrown.view());
        write!(out, "{}", format!("{self}\n{whereabouts}").trim_end())
    }
}

impl std::error::Error for Error {}
