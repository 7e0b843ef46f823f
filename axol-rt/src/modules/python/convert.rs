//! Values to Python objects, and back.

use std::cell::RefCell;

use pyo3::prelude::*;
use pyo3::types::{
    PyBool, PyBytes, PyDict, PyFloat, PyFrozenSet, PyInt, PyList, PyMapping, PySet, PyString,
    PyTuple,
};

use super::proxy::Proxy;
use super::{Attempt, call_glue, in_python, loan};
use crate::core::{Boxed, Res, Value, ValueKind, View, list};
use crate::object::boxes::exchange::deeper;
use crate::object::call::rust_function;
use crate::object::marks::barred;
use crate::object::{error, show};
use crate::{key, pause};

/// Gives a proxy for what has no exact twin in axol, such as an integer past 64 bits.
pub fn from_python(object: Bound<PyAny>) -> Res {
    if object.is_none() {
        Ok(Value::NULL)
    } else if let Ok(truth) = object.cast::<PyBool>() {
        Ok(Value::bool(truth.is_true()))
    } else if let Some(whole) = object
        .cast::<PyInt>()
        .ok()
        .and_then(|whole| whole.extract().ok())
    {
        Ok(Value::int(whole))
    } else if let Ok(float) = object.cast::<PyFloat>() {
        Ok(Value::float(float.value()))
    } else if let Some(text) = object
        .cast::<PyString>()
        .ok()
        .and_then(|text| text.to_str().ok())
    {
        Value::try_string(text)
    } else {
        Ok(loan::lent_as(&object).unwrap_or_else(|| Proxy::of(object)))
    }
}

pub fn to_python<'py>(py: Python<'py>, value: View) -> Attempt<Bound<'py, PyAny>> {
    Exporter {
        py,
        open: Vec::new(),
    }
    .value(value)
}

struct Exporter<'py> {
    py: Python<'py>,
    /// The addresses of the boxes being copied.
    open: Vec<u64>,
}

fn unfit<T>(value: View, why: &str) -> Attempt<T> {
    let mut message = "cannot give Python ".to_owned();
    show::excerpt(&mut message, value)?;
    Err(error::value_error(&format!("{message}: {why}")).into())
}

impl<'py> Exporter<'py> {
    fn value(&mut self, value: View) -> Attempt<Bound<'py, PyAny>> {
        let py = self.py;
        let is_callable = |boxed: Boxed| {
            boxed
                .get(key!("$call").view())
                .is_some_and(|call| call.is_func())
        };
        Ok(match value.kind() {
            ValueKind::Bool(truth) => PyBool::new(py, truth).to_owned().into_any(),
            ValueKind::Int(number) => PyInt::new(py, number).into_any(),
            ValueKind::Float(number) => PyFloat::new(py, number).into_any(),
            ValueKind::Str(text) => PyString::new(py, text).into_any(),
            ValueKind::Func(_) => loan::lend(py, value.own())?,
            ValueKind::Box(boxed) if is_callable(boxed) => loan::lend(py, value.own())?,
            ValueKind::Box(boxed) if pause::is_generator(boxed) => iterator(py, value)?,
            ValueKind::Box(boxed) => self.boxed(boxed)?,
            ValueKind::Foreign(_) => match (value.downcast::<Proxy>(), value.as_bytes()) {
                (Some(proxy), _) => proxy.bind(py).clone(),
                (_, Some(bytes)) => PyBytes::new(py, bytes).into_any(),
                _ => loan::lend(py, value.own())?,
            },
            ValueKind::Null | ValueKind::Internal => py.None().into_bound(py),
        })
    }

    fn boxed(&mut self, boxed: Boxed) -> Attempt<Bound<'py, PyAny>> {
        if boxed.is_mixed() {
            return unfit(
                boxed.view(),
                "it has both positional and keyed items; `pos` gives a list, and `kv` a dict",
            );
        }
        if self.open.contains(&boxed.view().bits()) {
            return unfit(boxed.view(), "it holds itself");
        }
        deeper(self.open.len())?;
        self.open.push(boxed.view().bits());
        let copy = if boxed.kv_len() == 0 {
            self.list(boxed)
        } else {
            self.dict(boxed)
        };
        self.open.pop();
        copy
    }

    fn list(&mut self, boxed: Boxed) -> Attempt<Bound<'py, PyAny>> {
        let items: Vec<_> = boxed
            .items()
            .map(|item| self.value(item.view()))
            .collect::<Attempt<_>>()?;
        Ok(PyList::new(self.py, items)?.into_any())
    }

    fn dict(&mut self, boxed: Boxed) -> Attempt<Bound<'py, PyAny>> {
        let dict = PyDict::new(self.py);
        for (key, item) in boxed.entries() {
            dict.set_item(
                hashable(self.value(key.out_of_key().view())?),
                self.value(item.view())?,
            )?;
        }
        Ok(dict.into_any())
    }
}

/// A positional box is a tuple where it is a key or an index.
pub fn hashable(key: Bound<'_, PyAny>) -> Bound<'_, PyAny> {
    let tuple = key
        .cast_exact::<PyList>()
        .ok()
        .map(|items| PyTuple::new(key.py(), items.iter().map(hashable)));
    tuple.and_then(Result::ok).map_or(key, Bound::into_any)
}

fn iterator<'py>(py: Python<'py>, generator: View) -> PyResult<Bound<'py, PyAny>> {
    // The generator and its cursor, until it ends or throws.
    let walk = RefCell::new(Some((generator.own(), Value::NULL)));
    let step = rust_function(Vec::new(), move |_, _| {
        let mut walk = walk
            .try_borrow_mut()
            .map_err(|_| error::value_error("the generator is running already"))?;
        let Some((generator, cursor)) = walk.take() else {
            return Ok(list([]));
        };
        let cursor = barred("a call from Rust", || {
            pause::walk_generator(generator.view(), cursor)
        })?;
        if cursor.is_null() {
            return Ok(list([]));
        }
        let message = cursor.view().load();
        *walk = Some((generator, cursor));
        Ok(list([message]))
    });
    call_glue(py, "iterate", (loan::lend(py, step)?,))
}

/// `py.toBox`: copies lists, tuples, sets and mappings at any depth, and any other iterable at the top.
pub fn to_box(value: View) -> Res {
    let Some(proxy) = value.downcast::<Proxy>() else {
        return Ok(value.own());
    };
    in_python(|py| import(proxy.bind(py), &mut Vec::new()))
}

/// `open` has the addresses of the containers being copied.
fn import(object: &Bound<PyAny>, open: &mut Vec<usize>) -> Attempt<Value> {
    let mapping = object.cast::<PyMapping>().ok();
    let is_container = object.is_instance_of::<PyList>()
        || object.is_instance_of::<PyTuple>()
        || object.is_instance_of::<PySet>()
        || object.is_instance_of::<PyFrozenSet>()
        || (open.is_empty() && object.get_type().hasattr("__iter__")?);
    if mapping.is_none() && !is_container {
        return Ok(from_python(object.clone())?);
    }
    if open.contains(&object.as_ptr().addr()) {
        return Err(error::refuse(
            "toBox",
            &[Proxy::of(object.clone()).view()],
            "it holds itself",
        )
        .into());
    }
    deeper(open.len())?;
    open.push(object.as_ptr().addr());
    let copy = list([]);
    for item in object.try_iter()? {
        let item = item?;
        let imported = import(&item, open)?;
        match mapping {
            Some(mapping) => copy.boxed().set(
                imported.into_key().view(),
                import(&mapping.get_item(item)?, open)?,
            )?,
            None => copy.boxed().push(imported)?,
        }
    }
    if mapping.is_some() {
        copy.boxed().mark_as_object();
    }
    open.pop();
    Ok(copy)
}
