//! From Rust to axol.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap, VecDeque};
use std::rc::Rc;
use std::sync::Arc;

use super::for_each_tuple;
use crate::core::{Res, Value, list};

/// A Rust value that can be copied into axol: by `Value::from`, as an argument, or as `@name`.
///
/// `()` and `None` become `null`, sequences and tuples positional boxes, and maps keyed ones. An
/// integer outside the range of `i64` becomes the nearest float.
///
/// # Panics
/// If a string has more than 2^30 bytes, or a collection more than 2^28 items.
pub trait ToValue {
    /// Makes the value.
    fn to_value(&self) -> Value;
}

/// Implements `ToValue` and `From`. Each row has the generics, the type, and a name for `self`.
macro_rules! conversions {
    ($([$($generics:tt)*] $type:ty, $this:pat => $value:expr;)*) => {$(
        impl<$($generics)*> ToValue for $type {
            #[inline]
            fn to_value(&self) -> Value {
                let $this = self;
                $value
            }
        }

        impl<$($generics)*> From<$type> for Value {
            fn from(source: $type) -> Value {
                source.to_value()
            }
        }
    )*};
}

macro_rules! integers {
    ($($type:ty)*) => {
        conversions!($([] $type, &number => whole_or(number, number as f64);)*);
    };
}

macro_rules! tuple {
    ($($type:ident $index:tt),*) => {
        conversions!([$($type: ToValue),*] ($($type,)*), items => list([$(items.$index.to_value()),*]););
    };
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);
for_each_tuple!(tuple);
conversions! {
    [] (), () => Value::NULL;
    [] bool, &truth => Value::bool(truth);
    [] f32, &number => Value::float(number.into());
    [] f64, &number => Value::float(number);
    [] char, &char => Value::char(char);
    [] String, text => Value::string(text);
    [] Cow<'_, str>, text => Value::string(text);
    [T: ToValue + ?Sized] &T, &pointer => pointer.to_value();
    [T: ToValue + ?Sized] &mut T, pointer => T::to_value(pointer);
    [T: ToValue + ?Sized] Box<T>, pointer => T::to_value(pointer);
    [T: ToValue + ?Sized] Rc<T>, pointer => T::to_value(pointer);
    [T: ToValue + ?Sized] Arc<T>, pointer => T::to_value(pointer);
    [T: ToValue] Option<T>, option => option.as_ref().map_or(Value::NULL, T::to_value);
    [T: ToValue] Vec<T>, items => items.iter().collect();
    [T: ToValue] VecDeque<T>, items => items.iter().collect();
    [T: ToValue, const N: usize] [T; N], items => items.iter().collect();
    [K: AsRef<str>, T: ToValue, S] HashMap<K, T, S>, map => keyed(map);
    [K: AsRef<str>, T: ToValue] BTreeMap<K, T>, map => keyed(map);
}

impl Value {
    /// `Bytes` with these contents. `Value::from` would make a box of their numbers.
    ///
    /// # Panics
    /// If there are more than 2^30.
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Value {
        surely(Value::try_bytes(bytes.into()))
    }
}

impl ToValue for Value {
    fn to_value(&self) -> Value {
        self.clone()
    }
}

impl ToValue for str {
    fn to_value(&self) -> Value {
        Value::string(self)
    }
}

impl<T: ToValue> ToValue for [T] {
    fn to_value(&self) -> Value {
        self.iter().collect()
    }
}

/// A positional box.
impl<T: ToValue> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Value {
        surely(Value::list_of(
            items.into_iter().map(|item| item.to_value()),
        ))
    }
}

fn whole_or(number: impl TryInto<i64>, nearest: f64) -> Value {
    number.try_into().map_or(Value::float(nearest), Value::int)
}

fn keyed<K: AsRef<str>, T: ToValue>(entries: impl IntoIterator<Item = (K, T)>) -> Value {
    let object = list([]);
    object.boxed().mark_as_object();
    surely(set_all(&object, entries));
    object
}

pub(super) fn set_all<K: AsRef<str>, T: ToValue>(
    target: &Value,
    entries: impl IntoIterator<Item = (K, T)>,
) -> Res<()> {
    entries.into_iter().try_for_each(|(key, value)| {
        target
            .boxed()
            .set(Value::try_string(key.as_ref())?.view(), value.to_value())
    })
}

fn surely<T>(outcome: Res<T>) -> T {
    outcome
        .map_err(super::Error::from_thrown)
        .expect("a collection that fits in an axol box")
}
