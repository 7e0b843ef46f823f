//! `Bytes`: immutable binary data.

use std::fmt::Write;

use crate::core::{Foreign, Res, Value, View, check_text_size};

struct Bytes(Box<[u8]>);

impl Foreign for Bytes {
    fn is_inert(&self) -> bool {
        true
    }

    fn len(&self, _: View) -> Res<i64> {
        Ok(self.0.len() as i64)
    }

    fn equals(&self, other: View) -> bool {
        other.as_bytes() == Some(&self.0)
    }

    fn truthy(&self) -> bool {
        !self.0.is_empty()
    }

    fn show(&self, out: &mut String, _: bool) -> Res<()> {
        out.push_str("Bytes([");
        for (index, byte) in self.0.iter().enumerate() {
            _ = write!(out, "{}{byte}", if index == 0 { "" } else { " " });
        }
        out.push_str("])");
        Ok(())
    }
}

impl Value {
    pub(crate) fn try_bytes(bytes: Vec<u8>) -> Res {
        check_text_size(bytes.len())?;
        Ok(Value::foreign(Bytes(bytes.into())))
    }

    /// The contents, if this is `Bytes`.
    pub fn as_bytes(&self) -> Option<&[u8]> {
        self.view().downcast::<Bytes>().map(|bytes| &*bytes.0)
    }
}
