//! The functions around the place that the walk has reached, and what a name there is sure to mean.

use std::cell::{Cell, RefCell};

use foldhash::HashMap;

use super::facts::Facts;
use super::roles::{Argument, Use};
use super::values::Value;
use crate::base::source::{Sources, Span};
use crate::link::ModuleId;
pub use crate::resolve::index::Meaning;
use crate::resolve::index::{Index, Resolved};
use crate::syntax::ast::{Expr, Stmt};

pub struct Scope<'a> {
    /// The function's literal; `None` for a file.
    pub literal: Option<Span>,
    /// What becomes of the function.
    pub usage: Use<'a>,
    /// The statement that the walk is in.
    pub statement: Option<&'a Stmt>,
    pub is_at_last: bool,
}

pub struct Scopes<'a> {
    pub open: Vec<Scope<'a>>,
    pub facts: Facts<'a>,
    pub resolved: &'a Resolved<'a>,
    pub index: &'a Index<'a>,
    /// The file that the walk is in.
    pub module: ModuleId,
    /// What the function with each literal gives, and how many are being looked into.
    pub results: RefCell<HashMap<Span, Option<Value<'a>>>>,
    pub depth: Cell<usize>,
}

impl<'a> Scopes<'a> {
    pub fn new(resolved: &'a Resolved<'a>, sources: &'a Sources) -> Self {
        Self {
            open: Vec::new(),
            facts: Facts::of(resolved.linked, sources),
            resolved,
            index: &resolved.index,
            module: ModuleId(0),
            results: RefCell::default(),
            depth: Cell::new(0),
        }
    }

    pub fn enter(&mut self, literal: Option<Span>, usage: Use<'a>) {
        self.open.push(Scope {
            literal,
            usage,
            statement: None,
            is_at_last: false,
        });
    }

    pub fn current(&mut self) -> &mut Scope<'a> {
        self.open.last_mut().expect("the walk is inside a file")
    }

    /// The innermost function, or the file, that is not a block running inside its call.
    pub fn enclosing_function(&self) -> &Scope<'a> {
        let is_function =
            |scope: &&Scope| !scope.usage.argument().is_some_and(Argument::runs_inside);
        self.open
            .iter()
            .rfind(is_function)
            .expect("a file is not a block")
    }

    pub fn meaning(&self, name: &str, at: Span) -> Meaning {
        match self.index.meaning(name, at) {
            Meaning::Undefined if self.facts.is_reflected(name) => Meaning::Unsure,
            meaning => meaning,
        }
    }

    /// The name, if `expr` is one of the prelude's.
    pub fn prelude_name(&self, expr: &'a Expr) -> Option<&'a str> {
        self.index.prelude_name(expr)
    }

    /// Every name in sight: the variables from the inside out, then the prelude, each in a fixed order.
    pub fn visible(&self, at: Span) -> Vec<&'a str> {
        let (program, mut names) = (&self.resolved.program, Vec::new());
        for scope in self.resolved.scopes_around(at) {
            let start = names.len();
            let variables = program.scopes[scope].variables.iter();
            names.extend(variables.map(|&variable| &*program.variables[variable].name));
            names[start..].sort_unstable();
        }
        names.extend(self.index.prelude_names());
        names
    }
}
