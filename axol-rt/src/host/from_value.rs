//! From axol to Rust.

use std::collections::{BTreeMap, HashMap};
use std::hash::BuildHasher;

use super::{Error, for_each_tuple};
use crate::core::{Boxed, Value, ValueKind};

/// A Rust type that [`Value::to`] can give, and that a Rust function can take from axol.
///
/// Nothing is guessed: `1` is not a `bool`, `1.5` is not an integer, and `300` is not a `u8`.
pub trait FromValue: Sized {
    /// Copies the value out, or says what was expected and what was found.
    fn from_value(value: &Value) -> Result<Self, Error>;
}

/// Implements `FromValue`. Each row has the type, its name in errors, and how to get one.
macro_rules! scalars {
    ($($type:ty, $expected:expr, $value:ident => $converted:expr;)*) => {$(
        impl FromValue for $type {
            #[inline]
            fn from_value($value: &Value) -> Result<Self, Error> {
                $converted.ok_or_else(|| Error::mismatch($expected, $value.view()))
            }
        }
    )*};
}

macro_rules! integers {
    ($($type:ty)*) => {
        scalars!($($type, concat!("a whole number that fits in ", stringify!($type)), value => whole(value);)*);
    };
}

macro_rules! tuple {
    ($($type:ident $index:tt),*) => {
        impl<$($type: FromValue),*> FromValue for ($($type,)*) {
            fn from_value(value: &Value) -> Result<Self, Error> {
                let items = positional(value, Some([$($index),*].len()))?;
                Ok(($(items.at($index).unwrap_or_default().to::<$type>()?,)*))
            }
        }
    };
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);
for_each_tuple!(tuple);
scalars! {
    (), "null", value => value.is_null().then_some(());
    bool, "a boolean", value => matches!(value.kind(), ValueKind::Bool(_)).then(|| value.view().as_bool());
    f64, "a number", value => value.is_number().then(|| value.view().as_num());
    char, "one character", value => value.as_str().and_then(|text| text.parse().ok());
    String, "a string", value => value.as_str().map(str::to_owned);
}

impl FromValue for f32 {
    fn from_value(value: &Value) -> Result<Self, Error> {
        let wide = f64::from_value(value)?;
        let narrow = wide as f32;
        match narrow.is_finite() == wide.is_finite() {
            true => Ok(narrow),
            false => Err(Error::mismatch("a number that fits in f32", value.view())),
        }
    }
}

impl FromValue for Value {
    fn from_value(value: &Value) -> Result<Self, Error> {
        Ok(value.clone())
    }
}

impl<T: FromValue> FromValue for Option<T> {
    fn from_value(value: &Value) -> Result<Self, Error> {
        (!value.is_null()).then(|| value.to()).transpose()
    }
}

impl<T: FromValue> FromValue for Vec<T> {
    fn from_value(value: &Value) -> Result<Self, Error> {
        if let Some(bytes) = value.as_bytes() {
            return bytes.iter().map(|&byte| Value::from(byte).to()).collect();
        }
        positional(value, None)?
            .items()
            .map(|item| item.to())
            .collect()
    }
}

impl<T: FromValue, S: BuildHasher + Default> FromValue for HashMap<String, T, S> {
    fn from_value(value: &Value) -> Result<Self, Error> {
        keyed(value)
    }
}

impl<T: FromValue> FromValue for BTreeMap<String, T> {
    fn from_value(value: &Value) -> Result<Self, Error> {
        keyed(value)
    }
}

fn whole<T: TryFrom<i64>>(value: &Value) -> Option<T> {
    value.view().as_whole()?.try_into().ok()
}

fn positional(value: &Value, len: Option<usize>) -> Result<Boxed<'_>, Error> {
    let fits = |boxed: &Boxed| boxed.kv_len() == 0 && len.is_none_or(|len| boxed.pos_len() == len);
    value.view().as_box().filter(fits).ok_or_else(|| {
        let count = len.map_or(String::new(), |len| format!("{len} "));
        Error::mismatch(&format!("a box of {count}positional items"), value.view())
    })
}

fn keyed<T: FromValue, M: FromIterator<(String, T)>>(value: &Value) -> Result<M, Error> {
    let boxed = value.view().as_box().filter(|boxed| boxed.pos_len() == 0);
    let boxed = boxed.ok_or_else(|| Error::mismatch("a box of keyed items", value.view()))?;
    boxed
        .entries()
        .map(|(key, item)| Ok((key.to()?, item.to()?)))
        .collect()
}
