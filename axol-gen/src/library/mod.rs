//! What the prelude's functions do with their arguments, for every pass that must know it.

pub mod primitives;

use self::Role::{Branch, Condition, Guarded, Handler, Round, Test, Visitor};
use self::Slot::{Key, Position};
use crate::syntax::ast::Item;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// Tested for truth, and never called.
    Condition,
    /// Called with no arguments to see whether to go on.
    Test,
    /// A condition of `elif`: called if it is a function, and then tested.
    LaterCondition,
    /// Called at most once, and may give the call its result.
    Branch,
    /// Called by `catch`.
    Guarded,
    /// Called at most once, with an error, and may give the call its result.
    Handler,
    /// Called by `loop` or `while`.
    Round,
    /// Called for each item, with these keys.
    Visitor(&'static [&'static str]),
    Other,
}

/// Where an argument stands in its call.
#[derive(Clone, Copy, PartialEq)]
pub enum Slot<'a> {
    Position(usize),
    Key(&'a str),
    /// A spread, a position after one, or a computed key.
    Unknown,
}

pub fn slots(items: &[Item]) -> impl Iterator<Item = (Slot<'_>, &Item)> {
    items.iter().scan(Some(0), |next, item| {
        let slot = match item {
            Item::Positional(_) => next.map_or(Slot::Unknown, Slot::Position),
            Item::Keyed { key, .. } => key.as_str().map_or(Slot::Unknown, Slot::Key),
            Item::Spread(_) => Slot::Unknown,
        };
        match item {
            Item::Positional(_) => *next = next.map(|position| position + 1),
            Item::Spread(_) => *next = None,
            Item::Keyed { .. } => {}
        }
        Some((slot, item))
    })
}

impl Role {
    /// Whether an argument in this role is called.
    pub fn is_called(self) -> bool {
        !matches!(self, Self::Condition | Self::LaterCondition | Self::Other)
    }
}

const ITEM: Role = Visitor(&["key", "val"]);

/// A function that tests or calls its arguments.
struct Control {
    name: &'static str,
    /// Whether its blocks, but for a handler, get no arguments, and see the `$` around them.
    is_flow: bool,
    /// Whether it may give back, or pass on, the positional arguments that have no role.
    keeps_values: bool,
    roles: &'static [(Slot<'static>, Role)],
}

#[rustfmt::skip]
const CONTROLS: &[Control] = &[
    flow("if", &[(Position(0), Condition), (Position(1), Branch), (Key("then"), Branch), (Key("else"), Branch)]),
    flow("then", &[(Position(0), Condition), (Position(1), Branch)]),
    flow("else", &[(Position(0), Condition), (Position(1), Branch)]),
    flow("case", &[(Key("else"), Branch)]).keeping_values(),
    flow("catch", &[(Position(0), Guarded)]),
    flow("try", &[(Position(0), Branch), (Key("else"), Handler)]),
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
    other("unique", &[(Position(1), ITEM)]),
    other("groupBy", &[(Position(1), ITEM)]),
    other("countBy", &[(Position(1), ITEM)]),
    other("reduce", &[(Position(2), Visitor(&["acc", "key", "val"]))]).keeping_values(),
    other("min", &[(Key("key"), ITEM)]).keeping_values(),
    other("max", &[(Key("key"), ITEM)]).keeping_values(),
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
        keeps_values: false,
        roles,
    }
}

impl Control {
    const fn keeping_values(self) -> Self {
        Self {
            keeps_values: true,
            ..self
        }
    }
}

fn control(name: &str) -> Option<&'static Control> {
    CONTROLS.iter().find(|control| control.name == name)
}

pub fn is_flow(name: &str) -> bool {
    control(name).is_some_and(|control| control.is_flow)
}

/// Whether a block that has this role in a call of `callee` sees the `$` around it.
pub fn shares_arguments(callee: &str, role: Role) -> bool {
    is_flow(callee) && role != Handler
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

/// Whether a block at `index` runs, if at all, before `callee` returns. Any other is a value to it.
pub fn runs_block(callee: &str, args: &[Item], index: usize) -> bool {
    let Some(control) = control(callee) else {
        return false;
    };
    let key_of = |arg: &Item| arg.key().map(|key| key.as_str() == Some("do"));
    if callee == "with" {
        // With no `do=`, the body is the last positional argument.
        let body = args.iter().rposition(|arg| key_of(arg) == Some(true));
        return body.or_else(|| args.iter().rposition(|arg| arg.key().is_none())) == Some(index);
    }
    let calls_something = control.roles.iter().any(|(_, role)| role.is_called());
    let is_value = args[index].key().is_none()
        && match role(callee, Position(index)) {
            Condition => true,
            found => control.keeps_values && !found.is_called(),
        };
    calls_something && !is_value
}

/// The position of the function that `callee` calls for each item, which is its last.
pub fn visitor_position(callee: &str) -> Option<usize> {
    control(callee)?.roles.iter().find_map(|entry| match entry {
        (Position(position), Visitor(_)) => Some(*position),
        _ => None,
    })
}
