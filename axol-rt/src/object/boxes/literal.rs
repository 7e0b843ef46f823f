//! Box literals that are not built in one step: those with spreads, and big ones.

use crate::core::copy::merge;
use crate::core::{Boxed, Key, Res, Value, ValueKind, View, heap, list};
use crate::object::error;

/// `[from...]`.
pub fn spread(into: View, from: View) -> Res<()> {
    let Some(target) = into.as_box() else {
        return Err(error::cannot("add", &[into, from]));
    };
    match from.kind() {
        ValueKind::Box(source) => merge(target, source),
        ValueKind::Null | ValueKind::Func(_) => Ok(()),
        ValueKind::Foreign(foreign) => spread_walk(target, foreign.walk(from)?.view()),
        _ => Err(error::about("cannot spread ", from, ": `...` takes a box")),
    }
}

/// A box of what `from...` gives, for a caller that neither keeps nor changes it.
#[inline]
pub fn opened(from: View) -> Res {
    if from.is_box() {
        return Ok(from.own());
    }
    let items = list([]);
    spread(items.view(), from).map(|()| items)
}

fn spread_walk(target: Boxed, walk: View) -> Res<()> {
    let Some(walk) = walk.as_foreign() else {
        return Ok(());
    };
    while let Some((key, value)) = walk.next()? {
        if walk.is_keyed() {
            target.set(key.into_key().view(), value)?;
        } else {
            target.push(value)?;
        }
    }
    Ok(())
}

/// A literal as static data, which costs rustc far less than code.
pub enum Data {
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
    Str(&'static str),
    /// The value at this index of those that it is built with.
    Hole(usize),
    Box(&'static [Data], &'static [(&'static str, Data)]),
}

/// A new value with this content.
pub fn data(data: &Data, holes: &[View]) -> Value {
    build(data, holes).unwrap_or_else(|_| heap::exhausted(size_of::<Value>()))
}

fn build(data: &Data, holes: &[View]) -> Res {
    Ok(match *data {
        Data::Null => Value::NULL,
        Data::Bool(truth) => Value::bool(truth),
        Data::Int(number) => Value::int(number),
        Data::Float(number) => Value::float(number),
        Data::Str(text) => Value::try_string(text)?,
        Data::Hole(index) => holes.get(index).map_or(Value::NULL, |hole| hole.own()),
        Data::Box(items, entries) => {
            let value = Value::box_with_capacity(items.len())?;
            items
                .iter()
                .try_for_each(|item| value.boxed().push(build(item, holes)?))?;
            for (key, item) in entries {
                value
                    .boxed()
                    .set_key(Key::intern(key), build(item, holes)?)?;
            }
            value
        }
    })
}
