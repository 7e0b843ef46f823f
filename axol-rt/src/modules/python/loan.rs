//! axol values in Python's hands.
//!
//! Python may use or drop an object on any thread, and a value belongs to one. So the value stays
//! in a table of its own thread, and Python gets a callable that holds only a ticket for it.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Weak};
use std::thread::{self, ThreadId};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::{PyCFunction, PyDict, PyTuple};

use super::convert::{from_python, to_python};
use super::{Attempt, Fault, exception};
use crate::core::{Value, View};
use crate::io;
use crate::object::call::{call_box, check_stack};
use crate::object::marks::barred;

struct Ticket {
    thread: ThreadId,
    /// That of the callable, which is the value's key in the table.
    address: AtomicUsize,
}

struct Loan {
    /// Dead if another thread dropped the callable.
    ticket: Weak<Ticket>,
    value: Value,
}

thread_local! {
    static LOANS: RefCell<HashMap<usize, Loan>> = RefCell::default();
    static IS_RELEASING: Cell<bool> = const { Cell::new(false) };
}

impl Drop for Ticket {
    fn drop(&mut self) {
        // On another thread this finds nothing, or a dead loan.
        let _returned = LOANS.try_with(|loans| loans.borrow_mut().remove(self.address.get_mut()));
    }
}

/// A Python callable that calls `value`, and that turns back into it.
pub fn lend(py: Python<'_>, value: Value) -> PyResult<Bound<'_, PyAny>> {
    let ticket = Arc::new(Ticket {
        thread: thread::current().id(),
        address: AtomicUsize::new(0),
    });
    let held = ticket.clone();
    let callable = PyCFunction::new_closure(py, Some(c"axol_function"), None, move |pos, kv| {
        held.call(pos, kv)
    })?;
    let address = callable.as_ptr().addr();
    ticket.address.store(address, Relaxed);
    let _dead = LOANS.with_borrow_mut(|loans| {
        loans.insert(
            address,
            Loan {
                ticket: Arc::downgrade(&ticket),
                value,
            },
        )
    });
    Ok(callable.into_any())
}

fn lent_at(address: usize) -> Option<Value> {
    let live = |loan: &Loan| (loan.ticket.strong_count() > 0).then(|| loan.value.clone());
    LOANS
        .try_with(|loans| loans.borrow().get(&address).and_then(live))
        .ok()?
}

/// The value that this object was lent for, if it was.
pub fn lent_as(object: &Bound<PyAny>) -> Option<Value> {
    object
        .is_instance_of::<PyCFunction>()
        .then(|| lent_at(object.as_ptr().addr()))?
}

/// Runs the release of a Python object. That can happen in the midst of the runtime's own work, so
/// a finaliser may not call back.
pub fn releasing(release: impl FnOnce()) {
    let outer = IS_RELEASING.replace(true);
    release();
    IS_RELEASING.set(outer);
}

impl Ticket {
    fn call(&self, pos: &Bound<PyTuple>, kv: Option<&Bound<PyDict>>) -> PyResult<Py<PyAny>> {
        let function =
            lent_at(self.address.load(Relaxed)).filter(|_| self.thread == thread::current().id());
        let Some(function) = function else {
            return Err(PyRuntimeError::new_err(
                "an axol function can be called only on the thread that made it",
            ));
        };
        if IS_RELEASING.get() {
            return Err(PyRuntimeError::new_err(
                "an axol function cannot be called while axol releases an object",
            ));
        }
        let outcome = call(function.view(), pos, kv).map_err(|fault| match fault {
            Fault::Python(raised) => raised,
            Fault::Axol => exception::raise(pos.py()),
        });
        io::flush_before_wait();
        outcome
    }
}

fn call(function: View, pos: &Bound<PyTuple>, kv: Option<&Bound<PyDict>>) -> Attempt<Py<PyAny>> {
    check_stack()?;
    let arguments = Value::box_with_capacity(pos.len())?;
    pos.iter()
        .try_for_each(|item| arguments.boxed().push(from_python(item)?))?;
    for (key, item) in kv.into_iter().flatten() {
        arguments
            .boxed()
            .set(from_python(key)?.view(), from_python(item)?)?;
    }
    let result = barred("a call from Python", || {
        call_box(function, arguments.view(), View::UNSET, false, View::NULL)
    })?;
    Ok(to_python(pos.py(), result.view())?.unbind())
}
