//! An axol error in the hands of Rust.

use std::error::Error as StdError;
use std::sync::Arc;
use std::{fmt, io};

use super::cause::{self, Cause};
use crate::core::{Unwind, Value, View, list};
use crate::object::error::signal::{self, Held};
use crate::object::error::{self, Trace};
use crate::object::types::{self, Builtin};
use crate::sys::bound::Bound;
use crate::sys::errors;
use crate::task;

/// An error that axol threw and nothing caught, or a value that did not convert.
///
/// `Display` gives the message, and `Debug` the trace as well. It is `Send` and `Sync`, so `?` turns
/// it into `anyhow::Error` or `Box<dyn Error + Send + Sync>`. Only its [`value`](Error::value) stays
/// on the thread that threw it.
///
/// Its `source()` is the Rust error that it [began as](Error::new). Otherwise that is the trace, so
/// that a report which prints the chain of causes shows where the error was thrown.
///
/// ```
/// # use axol_rt::Value;
/// fn double(text: &str) -> Result<i64, Box<dyn std::error::Error + Send + Sync>> {
///     Ok(Value::from(text).to::<i64>()? * 2)
/// }
/// let error = std::thread::spawn(|| double("four")).join().unwrap().unwrap_err();
/// assert!(error.to_string().ends_with(r#"found "four""#));
/// ```
#[derive(Clone)]
pub struct Error(Arc<Details>);

struct Details {
    message: String,
    trace: Vec<Place>,
    whereabouts: Whereabouts,
    cause: Option<Arc<Cause>>,
    halt: Option<task::Cause>,
    values: Bound<Values>,
}

struct Values {
    /// The signal, which goes on from where it was if a Rust function returns this error.
    held: Value,
    thrown: Value,
}

/// The trace and any notes, as they are printed.
#[derive(Debug)]
struct Whereabouts(String);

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
        let signal = held.view().downcast::<Held>();
        let thrown = signal.and_then(|it| it.error().or_else(|| task::scope::failure_behind(it)));
        match (thrown, task::halt_cause()) {
            (Some(thrown), _) => Error::of(held, thrown, None),
            (None, Some(halt)) => Error::of(held, box_of_halt(halt), Some(halt)),
            (None, None) => {
                let message = "a `return` or a cancellation is leaving this call";
                Error::of(held, list([Value::string(message)]), None)
            }
        }
    }

    pub(super) fn of_halt(halt: task::Cause) -> Error {
        Error::of(Value::NULL, box_of_halt(halt), Some(halt))
    }

    /// The error of a box that has ended a task.
    pub(super) fn of_box(thrown: Value) -> Error {
        Error::from_thrown(error::throw(thrown))
    }

    fn of(held: Value, thrown: Value, halt: Option<task::Cause>) -> Error {
        let trace = error::trace_of(thrown.view()).unwrap_or_default();
        let sites = trace.view().downcast().into_iter().flat_map(Trace::sites);
        let places = sites.map(|site| Place {
            path: site.path(),
            line: site.line(),
            column: site.column(),
            text: site.text(),
        });
        Error(Arc::new(Details {
            trace: places.collect(),
            message: error::describe(thrown.view()),
            whereabouts: Whereabouts(error::whereabouts(thrown.view())),
            cause: cause::behind(thrown.view()),
            halt,
            values: Bound::new(Values { held, thrown }),
        }))
    }

    /// Puts it in flight again. On another thread, it is thrown as any Rust error is.
    pub(crate) fn raise(self) -> Unwind {
        let Some(Values { held, thrown }) = self.0.values.get() else {
            return Cause::Sendable(Box::new(self.clone())).throw(&self.0.message);
        };
        match held.view().downcast().and_then(Held::take) {
            Some(signal) => signal::raise(signal),
            None => error::throw(thrown.clone()),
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

    /// Wraps a Rust error, for a Rust function to return. axol sees an `Error` with its text. If that comes
    /// back to Rust, even after a `catch` and a `throw`, `cause` is its `source()`.
    ///
    /// ```
    /// # use axol_rt::{Error, Value};
    /// use std::error::Error as _;
    /// use std::num::ParseIntError;
    ///
    /// let parse = Value::func(|text: &str| text.parse::<u8>().map_err(Error::new));
    /// let error = parse.call(["x"]).unwrap_err();
    /// assert!(error.source().unwrap().is::<ParseIntError>());
    /// ```
    pub fn new(cause: impl Into<Box<dyn StdError + Send + Sync>>) -> Error {
        let cause = cause.into();
        let message = cause.to_string();
        Error::from_thrown(cause::throw(cause, &message))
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

    /// The box that was thrown, as `catch` would give it. On any other thread this is `null`.
    pub fn value(&self) -> &Value {
        const ELSEWHERE: &Value = &Value::NULL;
        self.0.values.get().map_or(ELSEWHERE, |it| &it.thrown)
    }

    /// The statements that were running, from the outermost down to the throw.
    pub fn trace(&self) -> Vec<Place> {
        self.0.trace.clone()
    }

    /// The Rust error that it began as, if that is an `E`.
    ///
    /// An error that is not known to be `Send`, as one that a closure returns without [`Error::new`], is
    /// found only on the thread that threw it.
    ///
    /// ```
    /// # use axol_rt::Value;
    /// use std::num::{IntErrorKind, ParseIntError};
    ///
    /// let error = Value::func(|text: &str| text.parse::<u8>()).call(["300"]).unwrap_err();
    /// let cause = error.downcast_ref::<ParseIntError>().unwrap();
    /// assert_eq!(*cause.kind(), IntErrorKind::PosOverflow);
    /// ```
    pub fn downcast_ref<E: StdError + 'static>(&self) -> Option<&E> {
        self.0.cause.as_ref()?.downcast_ref()
    }

    /// Whether an [`Interrupter`](crate::Interrupter) stopped the code.
    pub fn is_interrupt(&self) -> bool {
        self.0.halt == Some(task::Cause::Interrupt)
    }
}

fn box_of_halt(halt: task::Cause) -> Value {
    let message = Value::string(&match halt {
        task::Cause::Interrupt => "the host has interrupted this code".to_owned(),
        task::Cause::Memory(limit) => format!("out of memory: the limit is {limit} bytes"),
    });
    let instance = types::new_error(Builtin::LimitError, message.clone(), View::NULL);
    let _ = error::throw(list([instance.unwrap_or(message)]));
    signal::catch(View::NULL)
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0.message)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(format!("{self}\n{}", self.0.whereabouts).trim_end())
    }
}

impl StdError for Error {
    fn source(&self) -> Option<&(dyn StdError + 'static)> {
        let cause = self.0.cause.as_ref().and_then(|cause| cause.as_error());
        cause.or((!self.0.trace.is_empty()).then_some(&self.0.whereabouts))
    }
}

impl fmt::Display for Whereabouts {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.0.trim_end())
    }
}

impl StdError for Whereabouts {}
