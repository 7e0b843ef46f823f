//! What every exchange of boxes with another form of data shares: JSON, serde and Python.

use crate::core::{Res, Value, list};
use crate::object::call::check_stack;
use crate::object::error;

const MAX_DEPTH: usize = 10_000;

/// The depth of a box's items, given its own.
pub(crate) fn deeper(depth: usize) -> Res<usize> {
    if depth >= MAX_DEPTH {
        return Err(error::limit_error(&format!(
            "data can be nested at most {MAX_DEPTH} deep"
        )));
    }
    check_stack().map(|()| depth + 1)
}

impl Value {
    /// A map's key as a box's. A number would be a position, so it becomes `[n]`.
    pub(crate) fn into_key(self) -> Value {
        if self.is_number() { list([self]) } else { self }
    }

    /// The reverse of [`Value::into_key`].
    pub(crate) fn out_of_key(self) -> Value {
        let only = self
            .view()
            .as_box()
            .filter(|key| key.len() == 1)
            .and_then(|key| key.at(0));
        only.filter(Value::is_number).unwrap_or(self)
    }
}
