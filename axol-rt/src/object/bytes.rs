//! `Bytes`: immutable binary data, which reads as a string whose items are numbers.

use std::cell::Cell;

use super::boxes::access::index_in;
use super::error;
use super::types::Builtin;
use crate::core::{Foreign, Res, SharedBytes, Value, View, check_text_size, limits};

enum Bytes {
    Whole(Box<[u8]>),
    /// What `sum` gives, so that building bytes piece by piece is linear.
    Joined(SharedBytes),
}

impl Bytes {
    #[inline]
    fn as_slice(&self) -> &[u8] {
        match self {
            Bytes::Whole(bytes) => bytes,
            Bytes::Joined(bytes) => bytes.as_slice(),
        }
    }

    fn join(&self, right: &[u8]) -> Res<Bytes> {
        let left = self.as_slice();
        let len = left.len() + right.len();
        check_text_size(len)?;
        // Most joins happen once, so only a buffer that has filled up is doubled.
        let mut spare = 0;
        if let Bytes::Joined(shared) = self
            && shared.is_last()
        {
            match shared.extended(right) {
                Some(longer) => return Ok(Bytes::Joined(longer)),
                None => spare = left.len(),
            }
        }
        let mut bytes = Vec::new();
        (bytes.try_reserve_exact(len + spare)).map_err(|_| limits::out_of_memory())?;
        bytes.extend_from_slice(left);
        bytes.extend_from_slice(right);
        Ok(Bytes::Joined(SharedBytes::new(bytes)))
    }

    fn at(&self, position: View) -> Option<Value> {
        let bytes = self.as_slice();
        index_in(bytes.len(), position).map(|index| Value::int(bytes[index].into()))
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
        Ok(self.as_slice().len() as i64)
    }

    fn walk(&self, this: View) -> Res {
        Ok(Value::foreign(Walk {
            bytes: this.own(),
            next: Cell::new(0),
        }))
    }

    fn content(&self) -> Option<&[u8]> {
        Some(self.as_slice())
    }

    fn truthy(&self) -> bool {
        !self.as_slice().is_empty()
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

/// The two one after the other, if both are `Bytes`.
pub(crate) fn sum(left: View, right: View) -> Option<Res> {
    let (left, right) = (left.downcast::<Bytes>()?, right.downcast::<Bytes>()?);
    Some(left.join(right.as_slice()).map(Value::foreign))
}

impl Value {
    pub(crate) fn try_bytes(bytes: Vec<u8>) -> Res {
        check_text_size(bytes.len())?;
        Ok(Value::foreign(Bytes::Whole(bytes.into())))
    }

    /// The contents, if this is `Bytes`.
    #[inline]
    pub fn as_bytes(&self) -> Option<&[u8]> {
        self.view().downcast::<Bytes>().map(Bytes::as_slice)
    }
}
