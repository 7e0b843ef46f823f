//! `import("python")`: CPython in this process, through pyo3.
//!
//! The interpreter is attached only for the length of each operation, so Python's own threads run
//! while axol does. What is simpler to say in Python is in `glue.py` and `ending.py`.

pub(crate) mod context;
mod convert;
mod exception;
mod loan;
mod proxy;

use pyo3::exceptions::PyBrokenPipeError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyCFunction;
use pyo3::{call::PyCallArgs, ffi::c_str};

use crate::core::{Res, Unwind, View};
use crate::io::{self, Failure, stop};
use crate::object::call::rust_function;
use crate::object::error;
use crate::{sys, task};

/// Why an operation on the Python side did not finish.
enum Fault {
    Python(PyErr),
    /// An axol signal is in flight.
    Axol,
}

impl From<PyErr> for Fault {
    fn from(exception: PyErr) -> Fault {
        Fault::Python(exception)
    }
}

impl From<Unwind> for Fault {
    fn from(_: Unwind) -> Fault {
        Fault::Axol
    }
}

type Attempt<T> = Result<T, Fault>;

/// Runs an operation in Python, and throws what it raises.
fn in_python<T>(operation: impl for<'py> FnOnce(Python<'py>) -> Attempt<T>) -> Res<T> {
    // Python's stdout has no buffer, so this keeps the two sides in order.
    io::flush_before_wait();
    Python::attach(|py| {
        operation(py).map_err(|fault| match fault {
            // A closed stdout cancels the program, whichever side wrote to it.
            Fault::Python(raised)
                if raised.is_instance_of::<PyBrokenPipeError>(py)
                    && task::after_output().is_err() =>
            {
                Unwind
            }
            Fault::Python(raised) => exception::throw(py, raised),
            Fault::Axol => Unwind,
        })
    })
}

fn glue(py: Python<'_>) -> PyResult<&Bound<'_, PyModule>> {
    static GLUE: PyOnceLock<Py<PyModule>> = PyOnceLock::new();
    let load = || {
        PyModule::from_code(py, c_str!(include_str!("glue.py")), c"<axol>", c"axol")
            .map(Bound::unbind)
    };
    Ok(GLUE.get_or_try_init(py, load)?.bind(py))
}

/// Calls a function of `glue.py`.
fn call_glue<'py>(
    py: Python<'py>,
    name: &str,
    arguments: impl PyCallArgs<'py>,
) -> PyResult<Bound<'py, PyAny>> {
    glue(py)?.call_method1(name, arguments)
}

fn start() -> Res<()> {
    let is_ours = sys::python::start(env!("AXOL_PYTHON"))
        .map_err(|why| error::os_error("ENOEXEC", &format!("cannot start Python: {why}")))?;
    if !is_ours {
        return Ok(());
    }
    let is_hosted = io::console::is_hosted();
    if !is_hosted {
        io::at_exit(finish);
    }
    in_python(|py| {
        let note_closed_stdout = PyCFunction::new_closure(py, None, None, move |_, _| {
            if !is_hosted {
                stop::note_closed_stdout();
            }
            stop::is_heeded()
        })?;
        Ok(call_glue(py, "start", (note_closed_stdout,)).map(drop)?)
    })
}

fn finish() -> Result<(), Failure> {
    let _ = io::console::send();
    Python::attach(|py| {
        run_ending(py).map_err(|raised| Failure {
            code: "EIO",
            message: format!("cannot flush Python's files: {raised}"),
        })
    })
}

fn run_ending(py: Python<'_>) -> PyResult<()> {
    let source = c_str!(include_str!("ending.py"));
    let ending = PyModule::from_code(py, source, c"<axol>", c"axol_ending")?;
    let finalize = PyCFunction::new_closure(py, None, None, |objects, _| {
        objects
            .iter()
            .for_each(|object| sys::python::finalize(&object));
    })?;
    ending.call_method1("finish", (finalize,)).map(drop)
}

/// One of Python's built-ins, or `toBox`. The first call starts the interpreter.
pub fn python_name(name: View) -> Res {
    start()?;
    match name.as_str().unwrap_or_default() {
        "toBox" => Ok(rust_function(Vec::new(), |_, args| match args.vals {
            [value] if args.keys.is_empty() => convert::to_box(*value),
            _ => Err(error::cannot_with("toBox", args.to_box().view())),
        })),
        name => in_python(|py| Ok(convert::from_python(call_glue(py, "builtin", (name,))?)?)),
    }
}

/// Generated code that imports Python invokes this.
#[doc(hidden)]
#[macro_export]
macro_rules! require_feature {
    (python) => {};
}
