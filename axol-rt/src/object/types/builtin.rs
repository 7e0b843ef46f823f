//! The types that the runtime itself raises or tests. Each thread makes them when first needed.

use super::{instance, new_type};
use crate::core::local::Lasting;
use crate::core::{
    Args, Field, Function, Global, Res, Shape, Value, View, closure, heap, list, record,
};
use crate::key;
use crate::object::boxes::pattern::Pattern;
use crate::object::boxes::scope::caller_key;
use crate::object::call::ROOT_TYPE;
use crate::object::show;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Builtin {
    Error,
    KeyError,
    TypeError,
    ValueError,
    OsError,
    LimitError,
    Enum,
    Bool,
    Null,
    Str,
    Num,
    Box,
    Func,
    Bytes,
}

/// Each type with its name and its parent, in the order of the enum.
const TYPES: [(Builtin, &str, Option<Builtin>); 14] = [
    (Builtin::Error, "Error", None),
    (Builtin::KeyError, "KeyError", Some(Builtin::Error)),
    (Builtin::TypeError, "TypeError", Some(Builtin::Error)),
    (Builtin::ValueError, "ValueError", Some(Builtin::Error)),
    (Builtin::OsError, "OsError", Some(Builtin::Error)),
    (Builtin::LimitError, "LimitError", Some(Builtin::Error)),
    (Builtin::Enum, "Enum", None),
    (Builtin::Bool, "Bool", Some(Builtin::Enum)),
    (Builtin::Null, "Null", Some(Builtin::Enum)),
    (Builtin::Str, "Str", None),
    (Builtin::Num, "Num", None),
    (Builtin::Box, "Box", None),
    (Builtin::Func, "Func", None),
    (Builtin::Bytes, "Bytes", None),
];

thread_local! {
    static MADE: [Global; TYPES.len()] = const { [const { Global::new() }; _] };
}

pub(crate) fn forget_builtins() {
    MADE.reach(|made| made.iter().for_each(|made| drop(made.take())));
}

/// It captures the number of its type.
static CALL: Function = Function::new("$call", |this, args| {
    TYPES[this.captured(0).as_int() as usize].0.call(args)
});

static MESSAGE: Field = Field::new(key!("message"));
static KEY: Field = Field::new(key!("key"));
static ERROR_STR: Function = Function::method("$str", |_, args| Ok(args.me.box_field(&MESSAGE)));
static ENUM_STR: Function = Function::method("$str", |_, args| Ok(args.me.box_field(&KEY)));
/// The `$str` of `true`, `false` and `null`.
pub(crate) static CONSTANT_STR: Function =
    Function::method("$str", |_, args| show::template(&[args.me]));

static ERROR_FIELDS: Shape = Shape::new(&[key!("message"), key!("$str")]);
static KEY_FIELDS: Shape = Shape::new(&[key!("key")]);
static CODE_FIELDS: Shape = Shape::new(&[key!("code")]);
static ENUM_FIELDS: Shape = Shape::new(&[key!("key"), key!("$str")]);

/// It takes any other arguments too, since a type derived from it passes all of its own on.
static KEY_ERROR_ARGS: Pattern = Pattern {
    function: "KeyError",
    pos: &[("key", true)],
    kv: &[],
    more_pos: true,
    more_kv: true,
    pos_by_key: false,
    pos_text: "key",
    kv_text: "",
};

impl Builtin {
    pub fn named(name: &str) -> Option<Builtin> {
        TYPES
            .iter()
            .find(|known| known.1 == name)
            .map(|known| known.0)
    }

    fn parent(self) -> Option<Builtin> {
        TYPES[self as usize].2
    }

    /// The type itself.
    pub fn get(self) -> Value {
        let made = MADE.reach(|made| made[self as usize].get());
        if made.is_unset() { self.make() } else { made }
    }

    #[cold]
    fn make(self) -> Value {
        let parent = self
            .parent()
            .map_or_else(|| ROOT_TYPE.view().own(), Builtin::get);
        let name = Value::string(TYPES[self as usize].1);
        let made = new_type(
            parent.view(),
            name.view(),
            closure(&CALL, [Value::int(self as i64)]),
        );
        let made = made.unwrap_or_else(|_| heap::exhausted(size_of::<Value>()));
        MADE.reach(|types| types[self as usize].set(made.clone()));
        made
    }

    fn call(self, args: &Args) -> Res {
        let made = match self {
            Builtin::KeyError => {
                return KEY_ERROR_ARGS
                    .bind(args)
                    .and_then(|[key]| new_key_error(key, ""));
            }
            Builtin::Error if args.at(0).is_str() => error_fields(args.at(0).own()),
            Builtin::Enum => return enum_instance(caller_key(args.caller)),
            _ => Value::NULL,
        };
        let parent = self
            .parent()
            .map_or(Ok(list([])), |parent| parent.call(args))?;
        instance(self.get().view(), parent, made)
    }
}

/// An instance of `Enum` that prints as `key`.
pub(crate) fn enum_instance(key: Value) -> Res {
    let fields = record(&ENUM_FIELDS, [key, ENUM_STR.view().own()]);
    instance(Builtin::Enum.get().view(), list([]), fields)
}

fn error_fields(message: Value) -> Value {
    record(&ERROR_FIELDS, [message, ERROR_STR.view().own()])
}

/// An instance of one of the error types. `detail` is the key of a `KeyError`, or the code of an `OsError`.
pub(crate) fn new_error(kind: Builtin, message: Value, detail: View) -> Res {
    let error = instance(Builtin::Error.get().view(), list([]), error_fields(message))?;
    let fields = match kind {
        Builtin::Error => return Ok(error),
        Builtin::KeyError => record(&KEY_FIELDS, [detail.own()]),
        Builtin::OsError => record(&CODE_FIELDS, [detail.own()]),
        _ => Value::NULL,
    };
    instance(kind.get().view(), error, fields)
}

/// A `KeyError` whose message ends with `hint`.
pub(crate) fn new_key_error(key: View, hint: &str) -> Res {
    let message = show::with_scratch(|message| {
        message.push('`');
        if key.is_str() {
            show::show(message, key)
        } else {
            show::excerpt(message, key)
        }?;
        message.push_str("` is not found");
        message.push_str(hint);
        Value::try_string(message)
    })?;
    new_error(Builtin::KeyError, message, key)
}
