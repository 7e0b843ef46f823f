//! Errors across the boundary. Each comes back as what it was when it left.

use std::cell::RefCell;

use pyo3::prelude::*;

use super::proxy::Proxy;
use super::{call_glue, glue, loan};
use crate::core::{Unwind, Value, View, list};
use crate::object::error;
use crate::object::error::signal::{self, Held};

/// The attribute under which an `AxolError` carries its signal.
const CARRIED: &str = "_axol_signal";

thread_local! {
    /// The signal of the Python exception that last went back to Python. As an attribute it would
    /// make a cycle that neither collector can see whole.
    static RETURNED: RefCell<Value> = RefCell::default();
}

fn error_in(held: &Value) -> Option<Value> {
    held.view().downcast().and_then(Held::error)
}

/// The exception that a thrown box was made from.
fn origin_of(py: Python<'_>, error: &Value) -> Option<PyErr> {
    Some(
        error
            .view()
            .as_box()?
            .at(0)?
            .view()
            .downcast::<Proxy>()?
            .raised()?
            .clone_ref(py),
    )
}

/// Throws `[class message]`, or goes on with the axol signal that the exception stands for.
pub fn throw(py: Python<'_>, raised: PyErr) -> Unwind {
    let exception = raised.value(py);
    let is_returned = |held: &Value| {
        error_in(held)
            .and_then(|error| origin_of(py, &error))
            .is_some_and(|origin| origin.value(py).is(exception))
    };
    let carried = exception
        .getattr(CARRIED)
        .ok()
        .and_then(|ticket| loan::lent_as(&ticket));
    let held = carried.or_else(|| Some(RETURNED.take()).filter(is_returned));
    if let Some(signal) = held.and_then(|held| held.view().downcast().and_then(Held::take)) {
        return signal::raise(signal);
    }
    let message = exception
        .str()
        .map(|text| text.to_string_lossy().into_owned())
        .unwrap_or_default();
    match Value::try_string(&message) {
        Ok(message) => error::throw(list([Proxy::of_exception(py, raised), message])),
        Err(unwind) => unwind,
    }
}

/// Takes the signal in flight, as an exception.
pub fn raise(py: Python<'_>) -> PyErr {
    let held = signal::hold();
    if let Some(origin) = error_in(&held).and_then(|error| origin_of(py, &error)) {
        drop(RETURNED.replace(held));
        return origin;
    }
    let carrier = standing_for(py, error_in(&held)).and_then(|exception| {
        exception.setattr(CARRIED, loan::lend(py, held)?)?;
        Ok(exception)
    });
    carrier.map_or_else(|failure| failure, PyErr::from_value)
}

/// A new exception for a thrown box, or for a jump if there is none.
fn standing_for(py: Python<'_>, error: Option<Value>) -> PyResult<Bound<'_, PyAny>> {
    match error.filter(|error| signal::jump_of(error.view()).is_none()) {
        Some(error) => call_glue(py, "AxolError", (error::describe(error.view()),)),
        None => glue(py)?.call_method0("AxolJump"),
    }
}

/// What a context manager is told of the box that its block threw.
pub fn for_exit<'py>(py: Python<'py>, error: View) -> PyResult<Option<Bound<'py, PyAny>>> {
    if error.is_null() {
        return Ok(None);
    }
    match origin_of(py, &error) {
        Some(origin) => Ok(Some(origin.into_value(py).into_bound(py).into_any())),
        None => standing_for(py, Some(error.own())).map(Some),
    }
}
