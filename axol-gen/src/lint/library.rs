//! What only the lints need to know about the prelude's functions.

pub use crate::library::{is_flow, role};

#[derive(Clone, Copy, PartialEq)]
pub enum Gives {
    Box,
    Text,
    /// A number, a boolean, or whatever arithmetic makes.
    Data,
    /// Nothing at all, or one of its arguments, which is not a function.
    NoFunction,
}

pub fn gives(name: &str) -> Option<Gives> {
    Some(match name {
        "map" | "filter" | "sort" | "keys" | "vals" | "pos" | "kv" | "split" | "take"
        | "unique" | "zip" | "groupBy" | "countBy" => Gives::Box,
        "str" | "repr" | "join" | "upper" | "lower" | "trim" | "trimStart" | "trimEnd"
        | "decode" | "replace" | "fixed" | "input" => Gives::Text,
        "bool" | "not" | "eq" | "ne" | "lt" | "lte" | "gt" | "gte" | "is" | "in" | "has"
        | "any" | "all" | "startsWith" | "endsWith" | "sum" | "sub" | "mul" | "div" | "mod"
        | "idiv" | "pow" | "abs" | "sqrt" | "floor" | "ceil" | "round" | "num" | "len" | "min"
        | "max" | "slice" | "encode" => Gives::Data,
        _ if has_effect(name) && !matches!(name, "del" | "pause" | "await") => Gives::NoFunction,
        _ => return None,
    })
}

/// Whether a call of it changes something, waits or jumps.
#[rustfmt::skip]
pub fn has_effect(name: &str) -> bool {
    matches!(
        name,
        "break" | "continue" | "return" | "throw" | "assert" | "print" | "input" | "up" | "sleep"
            | "pause" | "await" | "cancel" | "add" | "set" | "del" | "clear" | "Task"
    )
}

/// The prelude's boxes of functions that are called for their effect.
pub fn holds_procedures(name: &str) -> bool {
    matches!(name, "os" | "log")
}

/// Whether it sees a generator as the one-key box that it is.
pub fn sees_only_keys(name: &str) -> bool {
    matches!(
        name,
        "len" | "reverse" | "keys" | "pos" | "kv" | "get" | "find" | "slice"
    )
}
