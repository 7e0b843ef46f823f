//! From Rust to axol.

use std::any::type_name;
use std::fmt::Display;
use std::path::Path;

use crate::core::{Res, Unwind, Value, list};
use crate::host::Error;
use crate::object::call::rust_function;
use crate::object::error;

#[inline(always)]
pub fn of_whole<T: TryInto<i64> + Display + Copy>(number: T) -> Res {
    match number.try_into() {
        Ok(number) => Ok(Value::int(number)),
        Err(_) => Err(too_large(number)),
    }
}

#[cold]
#[inline(never)]
fn too_large<T: Display>(number: T) -> Unwind {
    error::value_error(&format!(
        "the {} {number} does not fit in a whole number, which has 64 bits with its sign",
        type_name::<T>()
    ))
}

#[inline]
pub fn of_text(text: &str) -> Res {
    Value::try_string(text)
}

pub fn of_character(character: char) -> Res {
    Ok(Value::char(character))
}

pub fn of_path(path: &Path) -> Res {
    match path.to_str() {
        Some(text) => of_text(text),
        None => Err(error::value_error(&format!("{path:?} is not UTF-8"))),
    }
}

pub fn of_bytes(bytes: impl Into<Vec<u8>>) -> Res {
    Value::try_bytes(bytes.into())
}

pub fn of_items<Items: IntoIterator>(
    items: Items,
    mut give: impl FnMut(Items::Item) -> Res,
) -> Res {
    let items = items.into_iter();
    let made = Value::box_with_capacity(items.size_hint().0)?;
    for item in items {
        made.boxed().push(give(item)?)?;
    }
    Ok(made)
}

pub fn of_entries<K, V>(
    entries: impl IntoIterator<Item = (K, V)>,
    mut give_key: impl FnMut(K) -> Res,
    mut give_value: impl FnMut(V) -> Res,
) -> Res {
    let made = list([]);
    made.boxed().mark_as_object();
    for (key, value) in entries {
        let key = give_key(key)?.into_key();
        made.boxed().set(key.view(), give_value(value)?)?;
    }
    Ok(made)
}

/// A constant that does not cross must not fail the import, so it becomes a function that says why.
pub fn of_constant(given: Res) -> Res {
    given.or_else(|unwind| {
        let error = Error::from_thrown(unwind);
        Ok(rust_function(Vec::new(), move |_, _| {
            Err(error.clone().raise())
        }))
    })
}

/// Throws the `TypeError` of an item that has no counterpart in axol.
#[cold]
pub fn left_out(why: &str) -> Unwind {
    error::type_error(why)
}
