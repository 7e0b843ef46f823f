//! Errors and jumps.
//!
//! Whatever leaves a function early is an `Err(Unwind)`. That carries nothing, so a `Res` is no
//! larger than a value; the details wait in [`signal`] for whoever takes them. Each function here
//! that gives an `Unwind` has put an error in flight, and its caller must return it.

mod report;
pub(crate) mod signal;
mod trace;

pub(crate) use report::{describe, report, whereabouts};
pub(crate) use signal::{add_note, throw};
pub(crate) use trace::{Trace, trace_of};

use crate::core::hooks::{Above, Errors};
use crate::core::{Res, Unwind};
use crate::core::{Value, View, list};
use crate::object::show;
use crate::object::types::{self, Builtin};

/// Throws a built-in error with this message.
#[cold]
#[inline(never)]
pub(crate) fn fail(kind: Builtin, message: &str) -> Unwind {
    throw_made(
        Value::try_string(message).and_then(|message| types::new_error(kind, message, View::NULL)),
    )
}

fn throw_made(instance: Res) -> Unwind {
    instance.map_or_else(|unwind| unwind, |instance| throw(list([instance])))
}

#[cold]
pub(crate) fn type_error(message: &str) -> Unwind {
    fail(Builtin::TypeError, message)
}

#[cold]
pub(crate) fn value_error(message: &str) -> Unwind {
    fail(Builtin::ValueError, message)
}

/// `code` is the system's name for the cause, such as `ENOENT`.
#[cold]
pub(crate) fn os_error(code: &str, message: &str) -> Unwind {
    let (code, message) = (Value::string(code), Value::try_string(message));
    throw_made(message.and_then(|it| types::new_error(Builtin::OsError, it, code.view())))
}

#[cold]
pub(crate) fn limit_error(message: &str) -> Unwind {
    fail(Builtin::LimitError, message)
}

/// `` `key` is not found ``.
#[cold]
#[inline(never)]
pub(crate) fn key_error(key: View) -> Unwind {
    throw_made(types::new_key_error(key.unpacked().view(), ""))
}

/// The `KeyError` for setting a position that is neither one of `len` nor the next.
#[cold]
pub(crate) fn no_such_position(position: View, len: usize) -> Unwind {
    let mut hint =
        format!(": a number is a position, and the next one is {len}. For a sparse key, try [");
    show::push_number(&mut hint, position);
    hint.push(']');
    throw_made(types::new_key_error(position, &hint))
}

/// The `TypeError` `cannot sum(4 "a")`. Unset arguments are left out.
#[cold]
#[inline(never)]
pub(crate) fn cannot(name: &str, arguments: &[View]) -> Unwind {
    match given(arguments) {
        Ok(arguments) => cannot_with(name, arguments.view()),
        Err(unwind) => unwind,
    }
}

/// The same, given a box of the arguments.
#[cold]
pub(crate) fn cannot_with(name: &str, arguments: View) -> Unwind {
    let has = |test: fn(Value) -> bool| arguments.as_box().is_some_and(|it| it.items().any(test));
    let why = match has(|it| it.is_str()) && has(|it| it.as_bytes().is_some()) {
        true => ": text and bytes do not mix; `encode` the text, or `decode` the bytes",
        false => "",
    };
    refusal(name, arguments).map_or_else(|unwind| unwind, |refusal| type_error(&(refusal + why)))
}

/// The `ValueError` `cannot div(1 0): why`, for arguments whose types are right.
#[cold]
#[inline(never)]
pub(crate) fn refuse(name: &str, arguments: &[View], why: &str) -> Unwind {
    match given(arguments).and_then(|arguments| refusal(name, arguments.view())) {
        Ok(refusal) => value_error(&format!("{refusal}: {why}")),
        Err(unwind) => unwind,
    }
}

fn given(arguments: &[View]) -> Res {
    let given = arguments.iter().filter(|argument| !argument.is_unset());
    Value::list_of(given.map(|argument| argument.own()))
}

fn refusal(name: &str, arguments: View) -> Res<String> {
    let mut shown = String::new();
    show::excerpt(&mut shown, arguments)?;
    let inside = shown
        .strip_prefix('[')
        .map(|rest| rest.strip_suffix(']').unwrap_or(rest));
    Ok(format!("cannot {name}({})", inside.unwrap_or(&shown)))
}

/// A `TypeError` whose message shows a value between two texts.
#[cold]
#[inline(never)]
pub(crate) fn about(before: &str, value: View, after: &str) -> Unwind {
    let mut message = before.to_owned();
    match show::excerpt(&mut message, value) {
        Ok(()) => type_error(&(message + after)),
        Err(unwind) => unwind,
    }
}

#[cold]
pub(crate) fn not_callable(callee: View) -> Unwind {
    let cause = if callee.is_box() {
        ": it has no `$call` function"
    } else {
        ": it is not a function"
    };
    let unwind = about("cannot call ", callee, cause);
    if !callee.is_null() {
        add_note(
            "if a variable here has the name of a library function, it shadows that function: rename it",
        );
    }
    unwind
}

impl Errors for Above {
    #[cold]
    fn limit_error(message: &str) -> Unwind {
        limit_error(message)
    }

    #[cold]
    fn type_error(message: &str) -> Unwind {
        type_error(message)
    }

    #[cold]
    fn about(before: &str, value: View, after: &str) -> Unwind {
        about(before, value, after)
    }

    #[cold]
    fn cannot(name: &str, arguments: &[View]) -> Unwind {
        cannot(name, arguments)
    }

    #[cold]
    fn not_callable(callee: View) -> Unwind {
        not_callable(callee)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::core::MAX_ITEMS;

    #[test]
    fn too_many_items_throw_and_leave_the_box_whole() {
        let value = list([Value::int(1)]);
        for count in [MAX_ITEMS, usize::MAX] {
            assert!(value.boxed().open_gap(0, count).is_err());
            let message = describe(signal::catch(View::NULL).view());
            assert_eq!(message, "a box can have at most 268435456 items");
        }
        assert_eq!(value.boxed().len(), 1);
    }
}
