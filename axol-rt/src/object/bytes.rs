//! `Bytes`: immutable binary data, which reads as a string whose items are numbers.

use std::cell::Cell;

use super::boxes::access::index_in;
use super::error;
use super::types::Builtin;
use crate::core::{Foreign, Res, Value, View, check_text_size};

struct Bytes(Box<[u8]>);

impl Bytes {
    fn at(&self, position: View) -> Option<Value> {
        index_in(self.0.len(), position).map(|index| Value::int(self.0[index].into()))
    }
}

impl Foreign for Bytes {
    fn is_inert(&self) -> bool {
        true
    }

    fn type_of(&self) -> Value {
        Builtin::Bytes.get()
    }

    fn field(&self, key: View) -> Res {
        Ok(match key.as_str() {
            Some("$type") => self.type_of(),
            _ => self.at(key).unwrap_or_default(),
        })
    }

    fn get(&self, _: View, key: View) -> Res<Option<Value>> {
        match key.is_number() {
            true => Ok(self.at(key)),
            false => Err(error::about(
                "cannot get ",
                key,
                " from bytes: they have only positions",
            )),
        }
    }

    fn len(&self, _: View) -> Res<i64> {
        Ok(self.0.len() as i64)
    }

    fn walk(&self, this: View) -> Res {
        Ok(Value::foreign(Walk {
            bytes: this.own(),
            next: Cell::new(0),
        }))
    }

    fn content(&self) -> Option<&[u8]> {
        Some(&self.0)
    }

    fn truthy(&self) -> bool {
        !self.0.is_empty()
    }
}

struct Walk {
    bytes: Value,
    next: Cell<usize>,
}

impl Foreign for Walk {
    fn is_inert(&self) -> bool {
        true
    }

    fn next(&self) -> Res<Option<(Value, Value)>> {
        let index = self.next.replace(self.next.get() + 1);
        let byte = self.bytes.as_bytes().and_then(|bytes| bytes.get(index));
        Ok(byte.map(|&byte| (Value::int(index as i64), Value::int(byte.into()))))
    }
}

impl Value {
    pub(crate) fn try_bytes(bytes: Vec<u8>) -> Res {
        check_text_size(bytes.len())?;
        Ok(Value::foreign(Bytes(bytes.into())))
    }

    /// The contents, if this is `Bytes`.
    #[inline]
    pub fn as_bytes(&self) -> Option<&[u8]> {
        self.view().downcast::<Bytes>().map(|bytes| &*bytes.0)
    }
}
