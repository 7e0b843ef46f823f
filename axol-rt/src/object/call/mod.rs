//! Calling a value that is not known when compiling.
//!
//! A pause comes back through these functions as an `Err`, and is resumed without them. So none
//! may have anything left to do after its callee.

mod builtin;
mod stack;

use crate::core::{Args, args};
pub(crate) use builtin::rust_function;
pub use builtin::{BREAK, CONTINUE, PAUSE, RETURN, ROOT_TYPE, UP, never_called};
pub use stack::check_stack;
pub(crate) use stack::set_stack_size;

use crate::core::{Field, Res, Unwind, Value, View};
use crate::key;
use crate::object::error;

static CALL: Field = Field::new(key!("$call"));

/// Calls a function, a box with `$call`, or a foreign value.
#[inline]
pub fn call(callee: View, args: &Args) -> Res {
    match callee.unbound_function() {
        Some(function) => (function.entry)(callee, args),
        None => call_other(callee, args),
    }
}

#[inline(never)]
fn call_other(callee: View, args: &Args) -> Res {
    if let Some(function) = callee.function() {
        let (unbound, me) = callee.unbind();
        return (function.entry)(
            unbound,
            &Args {
                me: args.me.or(me),
                ..*args
            },
        );
    }
    if let Some(foreign) = callee.as_foreign() {
        crate::core::heap::destructors::run_postponed();
        return foreign.call(callee, args);
    }
    match callee.as_box().and_then(|boxed| boxed.get_field(&CALL)) {
        Some(hook) if hook.is_func() => call(
            hook.view(),
            &Args {
                me: args.me.or(callee),
                ..*args
            },
        ),
        _ => Err(error::not_callable(callee)),
    }
}

/// What a call of this value runs: for a box, its `$call`.
pub(crate) fn function_behind(callee: View) -> Value {
    let hook = callee.as_box().and_then(|boxed| boxed.get_field(&CALL));
    hook.unwrap_or_else(|| callee.own())
}

/// Calls what was read under `field` from `args.me`.
#[inline]
pub fn call_method(callee: View, args: &Args, field: &Field, is_prelude_name: bool) -> Res {
    match callee.unbound_function() {
        Some(function) => (function.entry)(callee, args),
        None => call_other_method(callee, args, field, is_prelude_name),
    }
}

#[inline(never)]
fn call_other_method(callee: View, args: &Args, field: &Field, is_prelude_name: bool) -> Res {
    if callee.is_null() {
        return Err(missing_method(args.me, field.key(), is_prelude_name));
    }
    let me = if callee.is_func() {
        args.me
    } else {
        View::UNSET
    };
    call_other(callee, &Args { me, ..*args })
}

/// Throws as [`call_method`] would, before a direct call of a method that may be missing.
#[inline]
pub fn expect_method(
    callee: View,
    receiver: View,
    field: &Field,
    is_prelude_name: bool,
) -> Res<()> {
    match callee.is_null() {
        true => Err(missing_method(receiver, field.key(), is_prelude_name)),
        false => Ok(()),
    }
}

#[cold]
#[inline(never)]
fn missing_method(receiver: View, key: View, is_prelude_name: bool) -> Unwind {
    let name = key.as_str().unwrap_or_default();
    let is_listed = receiver
        .as_box()
        .is_some_and(|boxed| boxed.get(key).is_some());
    let cause = match (is_listed, receiver.is_null()) {
        (true, _) => "is null",
        (false, true) => "was read from null",
        (false, false) => "is not found",
    };
    let mend = if is_prelude_name {
        format!(", try `|{name}` for `.{name}`")
    } else {
        String::new()
    };
    let unwind = error::type_error(&format!("cannot call null: `{name}` {cause}{mend}"));
    if receiver.is_func() {
        error::add_note(&format!(
            "`.{name}` was read from a function: for a key of its result, write `f().{name}`"
        ));
    }
    unwind
}

/// A call with spreads. A `$me` key among the `arguments` is left out, and overrides `me`.
pub fn call_box(callee: View, arguments: View, me: View, is_receiver: bool, caller: View) -> Res {
    let me = if is_receiver && !callee.is_func() {
        View::UNSET
    } else {
        me
    };
    with_arguments(arguments, me, caller, |args| call(callee, args))
}

/// Lends the items of a box to `action` as arguments.
pub(crate) fn with_arguments(
    arguments: View,
    me: View,
    caller: View,
    action: impl FnOnce(&Args) -> Res,
) -> Res {
    match arguments.as_box() {
        Some(arguments) => args::with_box(arguments, me, caller, action),
        None => Err(error::about(
            "cannot spread ",
            arguments,
            ": `...` takes a box",
        )),
    }
}
