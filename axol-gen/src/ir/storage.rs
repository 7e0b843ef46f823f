//! Where each variable lives, and what each function holds.

use super::code::{FunctionId, Var};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Storage {
    /// A Rust local. A closure that uses it holds a copy.
    #[default]
    Local,
    /// A Rust local that holds a cell, which closures share.
    Cell,
    /// A thread-local.
    Global,
    /// It always holds this function, which needs no closure.
    Static(FunctionId),
}

/// What a function holds.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    /// Whether it is made anywhere.
    pub is_made: bool,
    pub is_static: bool,
    pub captures: Vec<Var>,
    /// The variable that holds the function itself, if it uses that.
    pub own_closure: Option<Var>,
    /// Whether a pause can come back through it.
    pub is_resumable: bool,
    /// The locals that a resumed run may need before it reaches their declarations.
    pub hoisted: Vec<Var>,
    /// Those of them, and of the parameters, that are kept while it is paused.
    pub saved: Vec<Var>,
}

impl Layout {
    /// Whether its code needs the closure that it is called through.
    pub fn needs_this(&self) -> bool {
        !self.captures.is_empty() || self.own_closure.is_some()
    }
}
