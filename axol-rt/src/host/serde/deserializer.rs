//! From a value to a serde type.

use serde_core::de::value::{MapAccessDeserializer, MapDeserializer, SeqDeserializer};
use serde_core::de::{Deserializer, IntoDeserializer, Visitor};
use serde_core::forward_to_deserialize_any;

use super::{Error, Nested};
use crate::core::{Boxed, ValueKind};
use crate::object::types::{self, Builtin};

impl<'de> IntoDeserializer<'de, Error> for Nested {
    type Deserializer = Nested;

    fn into_deserializer(self) -> Nested {
        self
    }
}

impl Nested {
    fn entries<'de>(
        &self,
        boxed: Boxed,
    ) -> Result<MapDeserializer<'de, impl Iterator<Item = (Nested, Nested)>, Error>, Error> {
        let inner = self.inner()?;
        Ok(MapDeserializer::new(boxed.entries().map(
            move |(key, item)| (inner(key.out_of_key()), inner(item)),
        )))
    }
}

/// A variant's name as serde spells it, which `rename_all` may have put in another case.
fn as_renamed<'n>(name: &'n str, variants: &[&'n str]) -> &'n str {
    let letters = |name: &str| name.replace(['_', '-'], "").to_lowercase();
    let mut alike = variants.iter().filter(|it| letters(it) == letters(name));
    match (alike.next(), alike.next()) {
        (Some(only), None) => only,
        _ => name,
    }
}

/// A whole float will do for an integer.
macro_rules! integers {
    ($($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
            match self.value.view().as_whole() {
                Some(whole) => visitor.visit_i64(whole),
                None => self.deserialize_any(visitor),
            }
        }
    )*};
}

impl<'de> Deserializer<'de> for Nested {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.value.kind() {
            ValueKind::Null => visitor.visit_unit(),
            ValueKind::Bool(truth) => visitor.visit_bool(truth),
            ValueKind::Int(number) => visitor.visit_i64(number),
            ValueKind::Float(number) => visitor.visit_f64(number),
            ValueKind::Str(text) => visitor.visit_str(text),
            ValueKind::Box(boxed) if boxed.is_object() => {
                self.entries(boxed)?.deserialize_any(visitor)
            }
            ValueKind::Box(boxed) if !boxed.is_mixed() => {
                SeqDeserializer::new(boxed.items().map(self.inner()?)).deserialize_any(visitor)
            }
            _ => visitor.visit_bytes(self.value.as_bytes().ok_or_else(|| self.not_data())?),
        }
    }

    /// A `Vec<u8>` asks for a sequence.
    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.value.as_bytes() {
            Some(bytes) => SeqDeserializer::new(bytes.iter().copied()).deserialize_any(visitor),
            None => self.deserialize_any(visitor),
        }
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Error> {
        self.deserialize_seq(visitor)
    }

    /// serde's own conversion makes an infinity of a number that is too large.
    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        if let ValueKind::Float(_) = self.value.kind() {
            self.value.to::<f32>()?;
        }
        self.deserialize_any(visitor)
    }

    /// An empty box is an empty map too.
    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self
            .value
            .view()
            .as_box()
            .filter(|boxed| boxed.pos_len() == 0)
        {
            Some(boxed) => self.entries(boxed)?.deserialize_any(visitor),
            None => self.deserialize_any(visitor),
        }
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.deserialize_map(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        if self.value.is_null() {
            visitor.visit_none()
        } else {
            visitor.visit_some(self)
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        variants: &[&str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        match self.value.kind() {
            ValueKind::Str(name) => visitor.visit_enum(name.into_deserializer()),
            ValueKind::Box(_) if types::is(self.value.view(), Builtin::Enum.get().view()) => {
                let name = self.value.to_string();
                visitor.visit_enum(as_renamed(&name, variants).into_deserializer())
            }
            ValueKind::Box(boxed) if boxed.is_object() && boxed.len() == 1 => {
                visitor.visit_enum(MapAccessDeserializer::new(self.entries(boxed)?))
            }
            _ => Err(Error::mismatch(
                "the name of a variant, or a box with that as its only key",
                self.value.view(),
            )),
        }
    }

    /// What a struct has no field for need not be data: it may be a method, or an instance's type.
    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_unit()
    }

    integers! {
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128
    }

    forward_to_deserialize_any! {
        bool f64 char str string bytes byte_buf unit unit_struct tuple_struct identifier
    }
}
