//! Python's context managers under `with`.

use pyo3::prelude::*;

use super::convert::from_python;
use super::proxy::Proxy;
use super::{call_glue, exception};
use crate::core::{Boxed, Foreign, Res, Value, View};
use crate::object::boxes::access;

/// The proxy of a manager that has been entered.
struct Context(Value);

impl Foreign for Context {}

pub fn enter_contexts(resources: View, opened: View) -> Res<()> {
    let (Some(keyed), Some(opened)) = (resources.as_box(), opened.as_box()) else {
        return Ok(());
    };
    for (position, resource) in opened.items().enumerate() {
        let Some(proxy) = resource.view().downcast::<Proxy>() else {
            continue;
        };
        let given = proxy
            .with(|manager| Ok(from_python(call_glue(manager.py(), "enter", (manager,))?)?))?;
        let _resource = opened.replace_at(position, Value::foreign(Context(resource)));
        let key = key_at(keyed, position);
        access::set(resources, key.view(), given)?;
    }
    Ok(())
}

/// The key of an item, counting through the positional ones and then the keyed.
fn key_at(boxed: Boxed, index: usize) -> Value {
    match index.checked_sub(boxed.pos_len()) {
        None => Value::int(index as i64),
        Some(index) => boxed.entries().nth(index).unwrap_or_default().0,
    }
}

pub fn is_context(value: View) -> bool {
    value.downcast::<Context>().is_some()
}

pub fn exit_context(context: View, error: View) -> Res<bool> {
    let proxy = context
        .downcast()
        .and_then(|Context(manager)| manager.view().downcast::<Proxy>());
    let Some(proxy) = proxy else { return Ok(false) };
    proxy.with(|manager| {
        let py = manager.py();
        Ok(call_glue(py, "leave", (manager, exception::for_exit(py, error)?))?.is_truthy()?)
    })
}
