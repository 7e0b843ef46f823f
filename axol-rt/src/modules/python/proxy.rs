//! Python objects in axol's hands.

use std::cell::{Cell, OnceCell};

use pyo3::exceptions::{PyAttributeError, PyLookupError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyIterator, PyMapping, PyTuple};

use super::convert::{from_python, hashable, to_python};
use super::{Attempt, call_glue, in_python, loan};
use crate::core::heap::destructors;
use crate::core::{Args, Foreign, Res, Value, View};
use crate::io;
use crate::object::error::signal;

/// Something of Python's that is released as soon as it is dropped, and not at pyo3's next chance.
struct Prompt<T>(Option<T>);

impl<T> Drop for Prompt<T> {
    fn drop(&mut self) {
        if let Some(held) = self.0.take() {
            Python::try_attach(|_| loan::releasing(|| drop(held)));
        }
    }
}

pub struct Proxy {
    object: Prompt<Py<PyAny>>,
    /// For the class in a thrown `[class message]`, the exception itself.
    raised: Prompt<Box<PyErr>>,
    /// Reading a signature is slow, and a walker asks for each item.
    takes_item: OnceCell<bool>,
}

impl Proxy {
    pub fn of(object: Bound<PyAny>) -> Value {
        Value::foreign(Proxy {
            object: Prompt(Some(object.unbind())),
            raised: Prompt(None),
            takes_item: OnceCell::new(),
        })
    }

    pub fn of_exception(py: Python<'_>, raised: PyErr) -> Value {
        let class = raised.get_type(py).into_any().unbind();
        Value::foreign(Proxy {
            object: Prompt(Some(class)),
            raised: Prompt(Some(Box::new(raised))),
            takes_item: OnceCell::new(),
        })
    }

    pub fn bind<'py>(&self, py: Python<'py>) -> &Bound<'py, PyAny> {
        self.object
            .0
            .as_ref()
            .expect("only `drop` takes it")
            .bind(py)
    }

    pub fn raised(&self) -> Option<&PyErr> {
        self.raised.0.as_deref()
    }

    pub fn with<T>(
        &self,
        operation: impl for<'py> FnOnce(&Bound<'py, PyAny>) -> Attempt<T>,
    ) -> Res<T> {
        destructors::run_postponed();
        in_python(|py| operation(self.bind(py)))
    }

    /// For what cannot throw in axol: a failure counts as `fallback`.
    fn ask(
        &self,
        fallback: bool,
        question: impl for<'py> FnOnce(&Bound<'py, PyAny>) -> Attempt<bool>,
    ) -> bool {
        self.with(question).unwrap_or_else(|_| {
            signal::take();
            fallback
        })
    }
}

/// A whole float is a whole number, and a positional box a tuple.
fn index<'py>(py: Python<'py>, key: View) -> Attempt<Bound<'py, PyAny>> {
    let index = to_python(py, key.as_whole().map_or(key, |whole| View::int(whole)))?;
    Ok(if key.is_box() { hashable(index) } else { index })
}

/// The name, if `get` and `set` mean an attribute: on an object that has no items.
fn attribute<'a>(object: &Bound<PyAny>, key: &'a Value) -> PyResult<Option<&'a str>> {
    let has_items = object
        .get_type()
        .hasattr(intern!(object.py(), "__getitem__"))?;
    Ok(key.as_str().filter(|_| !has_items))
}

fn item(object: &Bound<PyAny>, key: View) -> Attempt<Option<Value>> {
    let py = object.py();
    let found = match attribute(object, &key)? {
        Some(name) => object.getattr(name),
        None => object.get_item(index(py, key)?),
    };
    match found {
        Err(raised)
            if raised.is_instance_of::<PyLookupError>(py)
                || raised.is_instance_of::<PyAttributeError>(py) =>
        {
            Ok(None)
        }
        found => Ok(Some(from_python(found?)?)),
    }
}

impl Foreign for Proxy {
    fn field(&self, key: View) -> Res {
        self.with(|object| {
            let found = match key.as_str() {
                Some("handle") if object.hasattr("fileno")? => Some(object.call_method0("fileno")?),
                Some(name) => object.getattr_opt(name)?,
                None if object.hasattr(intern!(object.py(), "__getitem__"))? => {
                    return Ok(item(object, key)?.unwrap_or_default());
                }
                None => None,
            };
            Ok(found.map_or(Ok(Value::NULL), from_python)?)
        })
    }

    fn set_field(&self, _: View, key: View, value: Value) -> Res<()> {
        self.with(|object| {
            Ok(object.setattr(
                key.as_str().unwrap_or_default(),
                to_python(object.py(), value.view())?,
            )?)
        })
    }

    fn get(&self, _: View, key: View) -> Res<Option<Value>> {
        self.with(|object| item(object, key))
    }

    fn set(&self, _: View, key: View, value: Value) -> Res<()> {
        self.with(|object| {
            let value = to_python(object.py(), value.view())?;
            Ok(match attribute(object, &key)? {
                Some(name) => object.setattr(name, value),
                None => object.set_item(index(object.py(), key)?, value),
            }?)
        })
    }

    fn len(&self, _: View) -> Res<i64> {
        self.with(|object| Ok(object.len()? as i64))
    }

    fn contains(&self, wanted: View) -> Res<Option<bool>> {
        self.with(|object| {
            let py = object.py();
            // Python looks among a mapping's keys, and would take a box for a list.
            let is_alike = object.cast::<PyMapping>().is_err()
                && !wanted.is_box()
                && object.get_type().hasattr(intern!(py, "__contains__"))?;
            let found = is_alike.then(|| Attempt::Ok(object.contains(to_python(py, wanted)?)?));
            found.transpose()
        })
    }

    fn call(&self, _: View, args: &Args) -> Res {
        self.with(|object| {
            let py = object.py();
            let pos: Vec<_> = args
                .positional()
                .iter()
                .map(|&value| to_python(py, value))
                .collect::<Attempt<_>>()?;
            let kv = PyDict::new(py);
            for (key, value) in args.keyed() {
                kv.set_item(to_python(py, key)?, to_python(py, value)?)?;
            }
            Ok(from_python(object.call(
                PyTuple::new(py, pos)?,
                Some(&kv).filter(|kv| !kv.is_empty()),
            )?)?)
        })
    }

    fn takes_item(&self) -> bool {
        if let Some(&known) = self.takes_item.get() {
            return known;
        }
        let found = self.ask(true, |object| {
            Ok(call_glue(object.py(), "takes_item", (object,))?.is_truthy()?)
        });
        *self.takes_item.get_or_init(|| found)
    }

    fn walk(&self, _: View) -> Res {
        self.with(|object| {
            let is_keyed = object.cast::<PyMapping>().is_ok();
            let items = if is_keyed {
                object.call_method0("items")?.try_iter()
            } else {
                object.try_iter()
            }?;
            Ok(Value::foreign(Walk {
                items: Prompt(Some(items.unbind())),
                position: (!is_keyed).then(Cell::default),
            }))
        })
    }

    fn equals(&self, other: View) -> bool {
        // No proxy stands for `None` or a boolean, and some objects answer `==` with an array.
        !other.is_null()
            && self.ask(false, |object| {
                Ok(object.eq(to_python(object.py(), other)?)?)
            })
    }

    fn truthy(&self) -> bool {
        self.ask(true, |object| Ok(object.is_truthy()?))
    }

    fn show(&self, out: &mut String, quoted: bool) -> Res<()> {
        self.with(|object| {
            out.push_str(&if quoted { object.repr() } else { object.str() }?.to_string_lossy());
            Ok(())
        })
    }

    /// Shows Python's traceback. An uncaught `sys.exit` is no error, and ends an executable as it asks.
    fn explain_uncaught(&self, out: &mut String) {
        let Some(raised) = self.raised() else { return };
        let (status, traceback) = Python::attach(|py| {
            let ask = |name| call_glue(py, name, (raised.clone_ref(py).into_value(py),));
            let status = ask("exit_status").and_then(|status| status.extract::<u8>());
            (
                status.ok(),
                ask("explain")
                    .map(|text| text.to_string())
                    .unwrap_or_default(),
            )
        });
        match status {
            Some(status) if !io::console::is_hosted() => io::exit(status),
            _ => out.push_str(&traceback),
        }
    }
}

struct Walk {
    items: Prompt<Py<PyIterator>>,
    /// `None` for a mapping, whose items are pairs.
    position: Option<Cell<i64>>,
}

impl Foreign for Walk {
    fn is_keyed(&self) -> bool {
        self.position.is_none()
    }

    fn next(&self) -> Res<Option<(Value, Value)>> {
        destructors::run_postponed();
        in_python(|py| {
            let item = self
                .items
                .0
                .as_ref()
                .and_then(|items| items.bind(py).clone().next());
            let Some(item) = item.transpose()? else {
                return Ok(None);
            };
            Ok(Some(match &self.position {
                Some(position) => (
                    Value::int(position.replace(position.get() + 1)),
                    from_python(item)?,
                ),
                None => (
                    from_python(item.get_item(0)?)?,
                    from_python(item.get_item(1)?)?,
                ),
            }))
        })
    }
}
