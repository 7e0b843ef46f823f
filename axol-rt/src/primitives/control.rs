//! Errors, `up`, and types.

use super::boxes::{box_for, set_existing};
use crate::core::{Res, Site, Value, View, list};
use crate::object::boxes::pattern::Pattern;
use crate::object::boxes::scope::outer_of;
use crate::object::error::signal::{self, Held};
use crate::object::error::{self, Trace, trace_of};
use crate::object::types::{self, Builtin};

pub fn throw(arguments: Value) -> Res {
    let Some(boxed) = arguments.view().as_box() else {
        return Err(error::throw(list([arguments])));
    };
    let only = boxed.at(0).filter(|only| only.is_box() && boxed.len() == 1);
    let caught = only.filter(|only| trace_of(only.view()).is_some());
    Err(error::throw(caught.unwrap_or(arguments)))
}

#[cold]
pub fn fail(type_name: View, message: View) -> Res {
    let kind = type_name
        .as_str()
        .and_then(Builtin::named)
        .unwrap_or(Builtin::Error);
    let instance = types::new_error(kind, super::str(message)?, View::NULL)?;
    Err(error::throw(list([instance])))
}

#[cold]
pub fn cannot(name: View, arguments: View) -> Res {
    Err(error::cannot_with(
        name.as_str().unwrap_or_default(),
        arguments,
    ))
}

pub fn resume(held: Value) -> Res {
    Err(match held.view().downcast().and_then(Held::take) {
        Some(held) => signal::raise(held),
        None => error::value_error("cannot go on with an unwinding that is not held up"),
    })
}

pub fn held_error(held: View) -> Value {
    held.downcast().and_then(Held::error).unwrap_or_default()
}

pub fn trace_items(caught: View) -> Res {
    match trace_of(caught)
        .as_ref()
        .and_then(|trace| trace.view().downcast::<Trace>())
    {
        Some(trace) => Value::list_of(trace.sites().map(Site::to_box)),
        None => Err(error::about(
            "cannot trace ",
            caught,
            ": it is not an error that `catch` gave",
        )),
    }
}

pub fn up_from(scope: View, arguments: View) -> Res<()> {
    static UP_ARGS: Pattern = Pattern {
        function: "up",
        pos: &[("box", false)],
        kv: &[],
        more_pos: false,
        more_kv: true,
        pos_by_key: false,
        pos_text: "box=null",
        kv_text: "items...",
    };
    UP_ARGS.check(arguments)?;
    let items = box_for("up", &[arguments])?;
    if let Some(target) = items.at(0).filter(|target| !target.is_null()) {
        return super::update(target.view(), arguments);
    }
    let scopes = || std::iter::successors(scope.as_box(), |&scope| outer_of(scope));
    set_existing(items, |name| {
        scopes().find(|scope| scope.get_stored(name).is_some())
    })
}

pub fn builtin_type(name: View) -> Value {
    name.as_str()
        .and_then(Builtin::named)
        .map_or(Value::NULL, Builtin::get)
}

pub fn new_type(parent: View, type_key: View, call: Value) -> Res {
    types::new_type(parent, type_key, call)
}

pub fn instance(of: View, parent: Value, made: Value) -> Res {
    types::instance(of, parent, made)
}

pub fn is(value: View, expected: View) -> Res<bool> {
    Ok(types::is(value, expected))
}

pub fn is_type_of(derived: View, base: View) -> Res<bool> {
    Ok(types::as_type(derived).is_some() && types::descends(derived, base))
}

pub fn keeps_call(of: View) -> bool {
    types::keeps_call(of)
}
