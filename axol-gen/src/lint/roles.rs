//! What becomes of a value, and the part that an argument plays in its call.

use crate::library;
pub use crate::library::{Role, Slot, slots};
use crate::syntax::ast::Item;

/// What becomes of an expression's value.
#[derive(Clone, Copy, PartialEq)]
pub enum Use<'a> {
    Dropped,
    Called,
    /// `name=value`
    Variable(&'a str),
    /// `[name=value]` or `box.name=value`
    Field(&'a str),
    Argument(Argument<'a>),
    Other,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Argument<'a> {
    /// The prelude function that gets it, or `""` for any other.
    pub callee: &'a str,
    pub role: Role,
    /// All the arguments of the call.
    pub args: &'a [Item],
    /// Whether the call is a statement whose value is dropped.
    pub is_dropped: bool,
}

impl Argument<'_> {
    pub fn shares_arguments(self) -> bool {
        library::shares_arguments(self.callee, self.role)
    }

    /// Whether it runs, if at all, while the call does.
    pub fn runs_inside(self) -> bool {
        self.role.is_called() || self.shares_arguments() || self.callee == "with"
    }

    /// Whether `break` and `continue` stop here.
    pub fn is_loop_body(self) -> bool {
        self.role == Role::Round
            || (self.role.is_called() && matches!(self.callee, "each" | "map" | "filter"))
    }

    /// Whether what a call of it gives is tested for truth.
    pub fn tests_result(self) -> bool {
        matches!(self.role, Role::Test | Role::LaterCondition)
            || (self.role.is_called() && matches!(self.callee, "filter" | "any" | "all"))
    }

    /// Whether nothing looks at what a call of it gives.
    pub fn drops_result(self) -> bool {
        match self.role {
            Role::Branch | Role::Handler => self.is_dropped,
            Role::Guarded | Role::Round => true,
            Role::Visitor(_) => self.callee == "each",
            _ => false,
        }
    }
}

impl<'a> Use<'a> {
    pub fn argument(self) -> Option<Argument<'a>> {
        match self {
            Self::Argument(argument) => Some(argument),
            _ => None,
        }
    }

    /// Whether the value is called, here or by the function that it is given to.
    pub fn is_called(self) -> bool {
        self == Self::Called
            || self
                .argument()
                .is_some_and(|argument| argument.role.is_called())
    }
}
