//! What the lints know about the prelude's functions, beyond what its source shows.

use super::roles::Role::{self, Branch, Condition, Guarded, Round, Test, Visitor};
use super::roles::Slot::{self, Key, Position};

const ITEM: Role = Visitor(&["key", "val"]);

/// A function that tests or calls its arguments.
struct Control {
    name: &'static str,
    /// Whether its blocks get no arguments, and see the `$` around them.
    is_flow: bool,
    roles: &'static [(Slot<'static>, Role)],
}

#[rustfmt::skip]
const CONTROLS: &[Control] = &[
    flow("if", &[(Position(0), Condition), (Position(1), Branch), (Key("then"), Branch), (Key("else"), Branch)]),
    flow("then", &[(Position(0), Condition), (Position(1), Branch)]),
    flow("else", &[(Position(0), Condition), (Position(1), Branch)]),
    flow("case", &[(Key("else"), Branch)]),
    flow("catch", &[(Position(0), Guarded)]),
    flow("finally", &[(Position(0), Branch), (Position(1), Branch)]),
    flow("loop", &[(Position(0), Round)]),
    flow("while", &[(Position(0), Test), (Key("do"), Round)]),
    other("te", &[(Position(0), Condition)]),
    other("with", &[(Key("do"), Branch)]),
    other("each", &[(Position(1), ITEM)]),
    other("map", &[(Position(1), ITEM)]),
    other("filter", &[(Position(1), ITEM)]),
    other("any", &[(Position(1), ITEM)]),
    other("all", &[(Position(1), ITEM)]),
    other("reduce", &[(Position(2), Visitor(&["acc", "key", "val"]))]),
    other("min", &[(Key("key"), ITEM)]),
    other("max", &[(Key("key"), ITEM)]),
    other("sort", &[(Key("key"), ITEM)]),
];

const fn flow(name: &'static str, roles: &'static [(Slot<'static>, Role)]) -> Control {
    Control {
        is_flow: true,
        ..other(name, roles)
    }
}

const fn other(name: &'static str, roles: &'static [(Slot<'static>, Role)]) -> Control {
    Control {
        name,
        is_flow: false,
        roles,
    }
}

fn control(name: &str) -> Option<&'static Control> {
    CONTROLS.iter().find(|control| control.name == name)
}

pub fn is_flow(name: &str) -> bool {
    control(name).is_some_and(|control| control.is_flow)
}

/// What `callee` does with the argument in `slot`.
pub fn role(callee: &str, slot: Slot) -> Role {
    if let ("case", Position(position @ 1..)) = (callee, slot) {
        return if position % 2 == 0 {
            Branch
        } else {
            Role::Other
        };
    }
    let roles = control(callee).map_or(&[][..], |control| control.roles);
    let found = roles.iter().find(|(known, _)| *known == slot);
    found.map_or(Role::Other, |&(_, role)| role)
}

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
        "map" | "filter" | "sort" | "keys" | "vals" | "pos" | "kv" | "split" => Gives::Box,
        "str" | "repr" | "join" | "upper" | "lower" | "trim" | "replace" | "fixed" | "input" => {
            Gives::Text
        }
        "bool" | "not" | "eq" | "ne" | "lt" | "lte" | "gt" | "gte" | "is" | "in" | "has"
        | "any" | "all" | "startsWith" | "endsWith" | "sum" | "sub" | "mul" | "div" | "mod"
        | "idiv" | "pow" | "abs" | "sqrt" | "floor" | "ceil" | "round" | "num" | "len" | "min"
        | "max" => Gives::Data,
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
            | "pause" | "await" | "cancel" | "add" | "set" | "del" | "clear"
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
        "len" | "reverse" | "keys" | "pos" | "kv" | "get" | "find"
    )
}
