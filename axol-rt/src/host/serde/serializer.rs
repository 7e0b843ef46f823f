//! From a serde type to a value.

use serde_core::ser::{self, Serialize, Serializer};

use super::Error;
use crate::core::{Value, list};
use crate::modules::json::read::exact_whole;
use crate::object::boxes::exchange::deeper;

pub struct ValueMaker {
    pub depth: usize,
}

/// A box that is being filled.
pub struct BoxMaker {
    made: Value,
    depth: usize,
    /// The key whose value comes next.
    key: Value,
    variant: Option<&'static str>,
}

impl ValueMaker {
    fn list(self, variant: Option<&'static str>) -> Result<BoxMaker, Error> {
        let depth = deeper(self.depth).map_err(Error::from_thrown)?;
        Ok(BoxMaker {
            made: list([]),
            depth,
            key: Value::NULL,
            variant,
        })
    }

    fn object(self, variant: Option<&'static str>) -> Result<BoxMaker, Error> {
        self.list(variant)
            .inspect(|maker| maker.made.boxed().mark_as_object())
    }
}

impl BoxMaker {
    fn make(&self, source: &(impl Serialize + ?Sized)) -> Result<Value, Error> {
        source.serialize(ValueMaker { depth: self.depth })
    }

    fn push(&mut self, source: &(impl Serialize + ?Sized)) -> Result<(), Error> {
        self.made
            .boxed()
            .push(self.make(source)?)
            .map_err(Error::from_thrown)
    }

    fn set(&mut self, key: &str, source: &(impl Serialize + ?Sized)) -> Result<(), Error> {
        self.made.set(key, self.make(source)?)
    }

    fn finish(self) -> Result<Value, Error> {
        let Some(name) = self.variant else {
            return Ok(self.made);
        };
        let tagged = list([]);
        tagged.set(name, self.made).map(|()| tagged)
    }
}

macro_rules! scalars {
    ($($method:ident $type:ty,)*) => {$(
        fn $method(self, source: $type) -> Result<Value, Error> {
            Ok(Value::from(source))
        }
    )*};
}

macro_rules! wide_integers {
    ($($method:ident $type:ty,)*) => {$(
        fn $method(self, source: $type) -> Result<Value, Error> {
            exact_whole(source).map_err(ser::Error::custom)
        }
    )*};
}

impl Serializer for ValueMaker {
    type Ok = Value;
    type Error = Error;
    type SerializeSeq = BoxMaker;
    type SerializeTuple = BoxMaker;
    type SerializeTupleStruct = BoxMaker;
    type SerializeTupleVariant = BoxMaker;
    type SerializeMap = BoxMaker;
    type SerializeStruct = BoxMaker;
    type SerializeStructVariant = BoxMaker;

    scalars! {
        serialize_i8 i8, serialize_i16 i16, serialize_i32 i32, serialize_i64 i64,
        serialize_u8 u8, serialize_u16 u16, serialize_u32 u32,
        serialize_f32 f32, serialize_f64 f64, serialize_bool bool,
        serialize_char char, serialize_str &str,
    }

    wide_integers! { serialize_i128 i128, serialize_u64 u64, serialize_u128 u128, }

    fn serialize_bytes(self, bytes: &[u8]) -> Result<Value, Error> {
        Value::try_bytes(bytes.to_vec()).map_err(Error::from_thrown)
    }

    fn serialize_unit(self) -> Result<Value, Error> {
        Ok(Value::NULL)
    }

    fn serialize_none(self) -> Result<Value, Error> {
        Ok(Value::NULL)
    }

    fn serialize_unit_struct(self, _: &str) -> Result<Value, Error> {
        Ok(Value::NULL)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, source: &T) -> Result<Value, Error> {
        source.serialize(self)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: &str,
        source: &T,
    ) -> Result<Value, Error> {
        source.serialize(self)
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Result<Value, Error> {
        Ok(Value::from(variant))
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        _: u32,
        variant: &str,
        source: &T,
    ) -> Result<Value, Error> {
        let mut maker = self.object(None)?;
        maker.set(variant, source)?;
        maker.finish()
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<BoxMaker, Error> {
        self.list(None)
    }

    fn serialize_tuple(self, _: usize) -> Result<BoxMaker, Error> {
        self.list(None)
    }

    fn serialize_tuple_struct(self, _: &str, _: usize) -> Result<BoxMaker, Error> {
        self.list(None)
    }

    fn serialize_tuple_variant(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<BoxMaker, Error> {
        self.list(Some(variant))
    }

    fn serialize_map(self, _: Option<usize>) -> Result<BoxMaker, Error> {
        self.object(None)
    }

    fn serialize_struct(self, _: &str, _: usize) -> Result<BoxMaker, Error> {
        self.object(None)
    }

    fn serialize_struct_variant(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<BoxMaker, Error> {
        self.object(Some(variant))
    }
}

/// Implements each of serde's traits for a compound, given its one method and ours that does the work.
macro_rules! compounds {
    ($($trait:ident $method:ident($($key:ident)?) $ours:ident,)*) => {$(
        impl ser::$trait for BoxMaker {
            type Ok = Value;
            type Error = Error;

            fn $method<T: Serialize + ?Sized>(&mut self, $($key: &'static str,)? source: &T) -> Result<(), Error> {
                self.$ours($($key,)? source)
            }

            fn end(self) -> Result<Value, Error> {
                self.finish()
            }
        }
    )*};
}

compounds! {
    SerializeSeq serialize_element() push,
    SerializeTuple serialize_element() push,
    SerializeTupleStruct serialize_field() push,
    SerializeTupleVariant serialize_field() push,
    SerializeStruct serialize_field(key) set,
    SerializeStructVariant serialize_field(key) set,
}

impl ser::SerializeMap for BoxMaker {
    type Ok = Value;
    type Error = Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, source: &T) -> Result<(), Error> {
        self.key = self.make(source)?.into_key();
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, source: &T) -> Result<(), Error> {
        self.made.set(&self.key, self.make(source)?)
    }

    fn end(self) -> Result<Value, Error> {
        self.finish()
    }
}
