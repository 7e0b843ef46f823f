//! Any serde type, to and from a value. The layout is that of JSON: a struct is a keyed box, a unit
//! variant is its name, and any other variant is a box with its name as the only key.

mod deserializer;
mod serializer;

use std::fmt::Display;

use serde_core::de::{self, DeserializeOwned, DeserializeSeed};
use serde_core::ser::{self, SerializeMap};
use serde_core::{Deserialize, Deserializer, Serialize, Serializer};

use super::Error;
use crate::core::{Value, ValueKind};
use crate::modules::json::read::Builder;
use crate::object::boxes::exchange::deeper;
use crate::object::error::{self, signal};

impl Value {
    /// Copies any serializable value into axol.
    pub fn from_serde(source: &(impl Serialize + ?Sized)) -> Result<Value, Error> {
        source.serialize(serializer::ValueMaker { depth: 0 })
    }

    /// Copies the value into any deserializable type.
    pub fn to_serde<T: DeserializeOwned>(&self) -> Result<T, Error> {
        T::deserialize(Nested::outermost(self))
    }
}

impl ser::Error for Error {
    fn custom<T: Display>(message: T) -> Error {
        Error::from_thrown(error::value_error(&message.to_string()))
    }
}

impl de::Error for Error {
    fn custom<T: Display>(message: T) -> Error {
        Error::from_thrown(error::type_error(&message.to_string()))
    }
}

/// A value and how deep it lies, which is what ends the walk of a box that holds itself.
struct Nested {
    value: Value,
    depth: usize,
}

impl Nested {
    fn outermost(value: &Value) -> Nested {
        Nested {
            value: value.clone(),
            depth: 0,
        }
    }

    /// What makes a `Nested` of each of its items.
    fn inner(&self) -> Result<impl Fn(Value) -> Nested + Copy + use<>, Error> {
        let depth = deeper(self.depth).map_err(Error::from_thrown)?;
        Ok(move |value| Nested { value, depth })
    }

    fn not_data(&self) -> Error {
        Error::mismatch(
            "null, a boolean, a number, a string or a box with items of one kind",
            self.value.view(),
        )
    }
}

impl Serialize for Nested {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self.value.kind() {
            ValueKind::Null => out.serialize_unit(),
            ValueKind::Bool(truth) => out.serialize_bool(truth),
            ValueKind::Int(number) => out.serialize_i64(number),
            ValueKind::Float(number) => out.serialize_f64(number),
            ValueKind::Str(text) => out.serialize_str(text),
            ValueKind::Box(boxed) if !boxed.is_mixed() => {
                let inner = self.inner().map_err(ser::Error::custom)?;
                if !boxed.is_object() {
                    return out.collect_seq(boxed.items().map(inner).collect::<Vec<_>>());
                }
                let mut map = out.serialize_map(Some(boxed.kv_len()))?;
                boxed.entries().try_for_each(|(key, item)| {
                    map.serialize_entry(&inner(key.out_of_key()), &inner(item))
                })?;
                map.end()
            }
            _ => match self.value.as_bytes() {
                Some(bytes) => out.serialize_bytes(bytes),
                None => Err(ser::Error::custom(self.not_data())),
            },
        }
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        Nested::outermost(self).serialize(out)
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(reader: D) -> Result<Value, D::Error> {
        Builder::EXACT
            .deserialize(reader)
            .inspect_err(|_| drop(signal::take()))
    }
}
