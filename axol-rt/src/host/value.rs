//! Reading a value from Rust.

use std::fmt;

use super::entering::enter_to_wait;
use super::{Error, FromValue, ToValue};
use crate::core::{Value, View, equality};
use crate::object::boxes::access;
use crate::object::{error, show};
use crate::primitives;

impl Value {
    /// Copies the value into a Rust type.
    ///
    /// ```
    /// # use axol_rt::Value;
    /// let pair = Value::from(("gills", 300));
    /// assert_eq!(pair.to::<(String, u16)>()?, ("gills".to_owned(), 300));
    /// let mismatch = pair.to::<(String, u8)>().unwrap_err();
    /// assert_eq!(mismatch.to_string(), "expected a whole number that fits in u8, found 300");
    /// # Ok::<(), axol_rt::Error>(())
    /// ```
    pub fn to<T: FromValue>(&self) -> Result<T, Error> {
        T::from_value(self)
    }

    /// The item at a position or under a key, as axol's `get` gives it: a missing one is a
    /// `KeyError`, and a method comes bound to this box.
    pub fn get(&self, key: impl ToValue) -> Result<Value, Error> {
        crate::core::heap::destructors::run_postponed();
        let key = key.to_value();
        let found = access::lookup(self.view(), key.view());
        found
            .and_then(|found| found.ok_or_else(|| error::key_error(key.view())))
            .map_err(Error::from_thrown)
    }

    /// Sets an item of a box, as axol's `set` does.
    pub fn set(&self, key: impl ToValue, value: impl ToValue) -> Result<(), Error> {
        crate::core::heap::destructors::run_postponed();
        access::set(self.view(), key.to_value().view(), value.to_value())
            .map_err(Error::from_thrown)
    }

    /// The values that axol's `each` would walk: of a box, a string or a generator. It ends after an error.
    ///
    /// A generator that waits blocks the thread. In a [`Runtime`](crate::Runtime), or in a call from axol, it throws.
    pub fn iter(&self) -> Iter {
        Iter {
            walked: self.clone(),
            stage: Stage::Start,
        }
    }
}

/// The iterator of [`Value::iter`].
#[derive(Debug)]
pub struct Iter {
    walked: Value,
    stage: Stage,
}

#[derive(Debug)]
enum Stage {
    Start,
    Position(i64),
    Cursor(Value),
    End,
}

impl Iter {
    fn step(&mut self) -> Result<Option<Value>, Error> {
        let walked = self.walked.view();
        let position = match std::mem::replace(&mut self.stage, Stage::End) {
            Stage::Start => primitives::walk_start(walked).map_err(Error::from_thrown)?,
            Stage::Position(position) => position,
            Stage::Cursor(cursor) => return self.step_cursor(cursor),
            Stage::End => return Ok(None),
        };
        if !primitives::has_item(walked, View::int(position)) {
            return self.step_cursor(Value::NULL);
        }
        self.stage = Stage::Position(position + 1);
        Ok(Some(primitives::item(walked, View::int(position))))
    }

    fn step_cursor(&mut self, cursor: Value) -> Result<Option<Value>, Error> {
        let cursor = enter_to_wait(|| primitives::walk_on(self.walked.view(), cursor))?;
        if cursor.is_null() {
            return Ok(None);
        }
        let value = primitives::walk_val(self.walked.view(), cursor.view());
        self.stage = Stage::Cursor(cursor);
        Ok(Some(value))
    }
}

impl Iterator for Iter {
    type Item = Result<Value, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.step().transpose()
    }
}

impl IntoIterator for &Value {
    type Item = Result<Value, Error>;
    type IntoIter = Iter;

    fn into_iter(self) -> Iter {
        self.iter()
    }
}

/// axol's `eq`.
impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        equality::equal(self.view(), other.view())
    }
}

/// As `print` shows it.
impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(&show::to_string_surely(self.view(), false))
    }
}

/// As `repr` shows it.
impl fmt::Debug for Value {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(&show::to_string_surely(self.view(), true))
    }
}
