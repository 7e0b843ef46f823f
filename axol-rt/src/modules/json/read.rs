//! From JSON, or any self-describing format, to values.

use std::cell::Cell;
use std::{fmt, mem};

use serde_core::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use crate::core::{Res, Shape, Unwind, Value, View, list};
use crate::object::boxes::exchange::deeper;
use crate::object::error::{self, signal};
use crate::object::operands::strings;

pub fn parse_json(text: View) -> Res {
    let arguments = [text];
    let [text] = strings("parse", &arguments)?;
    let text = text.strip_prefix('\u{FEFF}').unwrap_or(text);
    let mut reader = serde_json::Deserializer::from_str(text);
    reader.disable_recursion_limit();
    let read = Builder::default()
        .deserialize(&mut reader)
        .and_then(|value| reader.end().map(|()| value));
    read.map_err(|fault| {
        if signal::is_throwing() {
            Unwind
        } else {
            bad_text(text, &fault)
        }
    })
}

/// `serde_json` counts columns in bytes, and people count them in characters.
fn bad_text(text: &str, fault: &serde_json::Error) -> Unwind {
    let line = text
        .split('\n')
        .nth(fault.line().saturating_sub(1))
        .unwrap_or_default();
    let column = line
        .char_indices()
        .take_while(|&(at, _)| at < fault.column())
        .count()
        .max(1);
    let message = fault.to_string();
    let cause = message
        .rsplit_once(" at line ")
        .map_or(&*message, |(cause, _)| cause);
    error::value_error(&format!(
        "cannot parse JSON: {cause} at line {} column {column}",
        fault.line()
    ))
}

/// Builds one value. If it meets a limit of the runtime, it fails with that error in flight.
#[derive(Clone, Copy, Default)]
pub(crate) struct Builder {
    depth: usize,
    /// Whether an integer that is too large is refused. Otherwise it becomes the nearest float.
    is_exact: bool,
    /// Whether there is an array around it. An object outside any is seldom one of many alike.
    is_in_array: bool,
}

/// The shape of an object's keys. It is looked for first among those of the last few objects.
fn shape_for(entries: &[(Value, Value)]) -> Option<&'static Shape> {
    thread_local! {
        static RECENT: [Cell<Option<&'static Shape>>; 8] = const { [const { Cell::new(None) }; _] };
    }
    let fits = |shape: &&Shape| {
        let mut pairs = shape.keys().iter().zip(entries);
        shape.keys().len() == entries.len() && pairs.all(|(key, (own, _))| key.matches(own.view()))
    };
    RECENT.with(|recent| {
        recent.iter().filter_map(Cell::get).find(fits).or_else(|| {
            let names: Option<Vec<&str>> = entries.iter().map(|(key, _)| key.as_str()).collect();
            let shape = Shape::interned(&names?)?;
            recent
                .iter()
                .try_fold(shape, |newer, place| place.replace(Some(newer)));
            Some(shape)
        })
    })
}

/// A whole number, or the words that refuse it.
pub(crate) fn exact_whole(
    number: impl TryInto<i64> + fmt::Display + Copy,
) -> Result<Value, String> {
    let refusal = |_| format!("{number} does not fit in a whole number, which is an i64");
    number.try_into().map(Value::int).map_err(refusal)
}

fn within_limits<T, E: de::Error>(outcome: Res<T>) -> Result<T, E> {
    outcome.map_err(|_| E::custom("the data is too large or too deep"))
}

impl Builder {
    pub(crate) const EXACT: Builder = Builder {
        depth: 0,
        is_exact: true,
        is_in_array: false,
    };

    /// Records get a shape, so that their fields are read as quickly as a literal's.
    fn object_of(self, mut entries: Vec<(Value, Value)>) -> Res {
        let Some(shape) = self.is_in_array.then(|| shape_for(&entries)).flatten() else {
            return dictionary_of(entries);
        };
        let object = Value::shaped(0, shape, |index| mem::take(&mut entries[index].1));
        object.boxed().mark_as_object();
        Ok(object)
    }

    fn for_items<E: de::Error>(self) -> Result<Builder, E> {
        within_limits(deeper(self.depth)).map(|depth| Builder { depth, ..self })
    }
}

impl<'de> DeserializeSeed<'de> for Builder {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, reader: D) -> Result<Value, D::Error> {
        reader.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Builder {
    type Value = Value;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("null, a boolean, a number, a string, bytes, a sequence or a map")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::NULL)
    }

    fn visit_bool<E>(self, truth: bool) -> Result<Value, E> {
        Ok(Value::bool(truth))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Value, E> {
        Ok(Value::int(number))
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Value, E> {
        match self.is_exact {
            true => exact_whole(number).map_err(E::custom),
            false => Ok(i64::try_from(number).map_or(Value::float(number as f64), Value::int)),
        }
    }

    fn visit_f64<E>(self, number: f64) -> Result<Value, E> {
        Ok(Value::float(number))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Value, E> {
        within_limits(Value::try_string(text))
    }

    fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<Value, E> {
        within_limits(Value::try_bytes(bytes.to_vec()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Value, A::Error> {
        let (mut builder, array) = (self.for_items()?, list([]));
        builder.is_in_array = true;
        while let Some(item) = items.next_element_seed(builder)? {
            within_limits(array.boxed().push(item))?;
        }
        Ok(array)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Value, A::Error> {
        let (builder, mut first) = (self.for_items()?, Vec::new());
        while first.len() <= Shape::MAX_KEYS {
            match entries.next_entry_seed(builder, builder)? {
                Some(entry) => first.push(entry),
                None => return within_limits(self.object_of(first)),
            }
        }
        let object = within_limits(dictionary_of(first))?;
        while let Some((key, value)) = entries.next_entry_seed(builder, builder)? {
            within_limits(object.boxed().set(key.into_key().view(), value))?;
        }
        Ok(object)
    }
}

fn dictionary_of(entries: Vec<(Value, Value)>) -> Res {
    let object = list([]);
    object.boxed().mark_as_object();
    for (key, value) in entries {
        object.boxed().set(key.into_key().view(), value)?;
    }
    Ok(object)
}
