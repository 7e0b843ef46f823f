//! The functions and constants of an exposed type. Those of a Rust module's types come from its facade.

use crate::core::{Args, Function, Key, Res, Value, View, list};
use crate::object::error;

type Constant = (&'static str, fn() -> Res);

#[derive(Clone, Copy)]
pub struct Members {
    pub functions: &'static [&'static Function],
    pub constants: &'static [Constant],
}

/// Stands in for the inherent constant that an exposed `impl` block defines, where there is no such block.
pub trait NoMembers {
    const AXOL_MEMBERS: Members = Members::NONE;
}

impl<T> NoMembers for T {}

pub const fn function(
    name: &'static str,
    uses_me: bool,
    takes_item: bool,
    entry: fn(View, &Args) -> Res,
) -> Function {
    Function {
        uses_me,
        takes_item,
        ..Function::new(name, entry)
    }
}

static NO_NEW: Function = Function::new("new", |_, _| {
    Err(error::type_error(
        "cannot call this type: it has no exposed `pub fn new`",
    ))
});

impl Members {
    pub const NONE: Members = Members {
        functions: &[],
        constants: &[],
    };

    /// Has `define` make a type from its `new` and a box of its functions.
    pub(super) fn define(self, define: impl FnOnce(View, View) -> Res) -> Res {
        let functions = list([]);
        for function in self.functions {
            (functions.boxed()).set_key(Key::intern(function.name), function.view().own())?;
        }
        let new = self
            .functions
            .iter()
            .find(|it| it.name == "new" && !it.uses_me);
        let of = define(new.unwrap_or(&&NO_NEW).view(), functions.view())?;
        // A constant may be an instance, so the type comes first.
        for (name, make) in self.constants {
            of.boxed()
                .set_key(Key::intern(name), super::of_constant(make())?)?;
        }
        Ok(of)
    }
}

/// For what fails only where memory has run out.
pub(super) fn surely(made: Res) -> Value {
    made.unwrap_or_else(|_| crate::core::heap::exhausted(size_of::<Value>()))
}
