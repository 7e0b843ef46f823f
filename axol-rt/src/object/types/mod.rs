//! Types and their instances.

mod builtin;
mod instance;

pub(crate) use builtin::{
    Builtin, CONSTANT_STR, enum_instance, forget_builtins, new_error, new_key_error,
};
pub(crate) use instance::{instance, on_inheriting};

use crate::core::copy::merge_keyed;
use crate::core::{Args, Boxed, Field, Function, Key, Kind, Res, Role, Value, ValueKind, View};
use crate::key;
use crate::object::{error, show};

static TYPE: Field = Field::new(key!("$type"));
static OF: Field = Field::new(key!("$of"));
static TYPE_KEY: Field = Field::new(key!("$typeKey"));

/// The keys that each type has for itself, and that its instances do not get.
static OWN_KEYS: [Key; 4] = [key!("$of"), key!("$typeKey"), key!("$str"), key!("$call")];

static TYPE_STR: Function = Function::method("$str", show_type);

fn show_type(_: View, args: &Args) -> Res {
    let name = args.me.box_field(&TYPE_KEY);
    if name.is_null() {
        return Ok(key!("{}").view().own());
    }
    show::template(&[key!("{\"").view(), name.view(), key!("\"}").view()])
}

fn is_own_key(key: View) -> bool {
    OWN_KEYS.iter().any(|own| own.matches(key))
}

#[inline]
pub(crate) fn as_type(value: View<'_>) -> Option<Boxed<'_>> {
    value.as_box().filter(|boxed| boxed.role() == Role::Type)
}

/// A type that starts with the keys of `parent`, which is a type or `rootType`.
pub(crate) fn new_type(parent: View, type_key: View, call: Value) -> Res {
    let made = Value::with_hidden(Role::Type, [instance::new_plans(), call.clone()]);
    match as_type(parent) {
        Some(parent) => merge_keyed(made.boxed(), parent, |key| !is_own_key(key))?,
        None if parent.is_function_of(Kind::RootType) => {}
        None => {
            return Err(error::about(
                "cannot derive a type from ",
                parent,
                ": `of=` takes a type",
            ));
        }
    }
    made.boxed().mark_inherited();
    let values = [parent.own(), type_key.own(), TYPE_STR.view().own(), call];
    OWN_KEYS
        .iter()
        .zip(values)
        .try_for_each(|(&key, value)| made.boxed().set_key(key, value))?;
    Ok(made)
}

/// Whether a type still has the `$call` that it was made with.
pub(crate) fn keeps_call(of: View) -> bool {
    let now = as_type(of).and_then(|of| of.get(key!("$call").view()).zip(of.hidden().last()));
    now.is_some_and(|(now, first)| now.view().is(first.view()))
}

/// The type of a value, which is `null` for a type and for most foreign values.
pub(crate) fn type_of(value: View) -> Value {
    let builtin = match value.kind() {
        ValueKind::Null => Builtin::Null,
        ValueKind::Bool(_) => Builtin::Bool,
        ValueKind::Int(_) | ValueKind::Float(_) => Builtin::Num,
        ValueKind::Str(_) => Builtin::Str,
        ValueKind::Func(_) => Builtin::Func,
        ValueKind::Box(boxed) => match boxed.get_field(&TYPE) {
            Some(own) if as_type(own.view()).is_some() => return own,
            _ if boxed.role() == Role::Type => return Value::NULL,
            _ => Builtin::Box,
        },
        ValueKind::Foreign(_) if value.downcast::<error::Trace>().is_some() => Builtin::Num,
        ValueKind::Foreign(foreign) => return foreign.type_of(),
        ValueKind::Internal => return Value::NULL,
    };
    builtin.get()
}

/// Whether following `$of` from `start` reaches `wanted`.
pub(crate) fn descends(start: View, wanted: View) -> bool {
    // A program can set `$of` to make a ring. `lap` is moved up at each power of two, so the walk
    // meets it again within a ring of any size.
    let (mut current, mut lap, mut steps) = (start.own(), start.own(), 0_usize);
    while !current.view().is(wanted) {
        let Some(parent) = as_type(current.view()).and_then(|boxed| boxed.get_field(&OF)) else {
            return false;
        };
        if parent.view().is(lap.view()) {
            return false;
        }
        steps += 1;
        if steps.is_power_of_two() {
            lap = parent.clone();
        }
        current = parent;
    }
    !current.is_null()
}

/// `value|is(expected)`.
pub(crate) fn is(value: View, expected: View) -> bool {
    let expected = if as_type(expected).is_some() || expected.is_function_of(Kind::RootType) {
        expected.own()
    } else {
        type_of(expected)
    };
    if descends(type_of(value).view(), expected.view()) {
        return true;
    }
    let caught = value.as_box().filter(|_| error::trace_of(value).is_some());
    caught.and_then(|caught| caught.at(0)).is_some_and(|first| {
        descends(type_of(first.view()).view(), expected.view())
            && descends(expected.view(), Builtin::Error.get().view())
    })
}
