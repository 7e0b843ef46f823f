//! What a name means at the place that the walk has reached.
//!
//! A scope's statements run once each, in order. So for a name read directly in a scope, it is
//! known whether that scope has set it yet; for a function inside, only if the answer is yes.

use std::cell::{Cell, RefCell};

use foldhash::HashMap;

use super::facts::Facts;
use super::roles::{Argument, Use};
use super::values::Value;
use crate::base::source::Span;
use crate::link::{Linked, ModuleId};
use crate::syntax::ast::{Expr, Name, Stmt, StmtKind};

/// The names that the compiler itself provides, with no definition in the prelude's files.
const BUILT_IN: &[&str] = &[
    "true", "false", "null", "rootType", "up", "return", "pause", "break", "continue", "import",
    "$", "$me", "$here", "$outer", "$caller",
];

pub struct Variable<'a> {
    /// Where it is first set.
    pub name: &'a Name,
    /// The statements that set it, in order.
    pub statements: Vec<&'a Stmt>,
    pub is_set: bool,
    pub is_read: bool,
}

impl<'a> Variable<'a> {
    /// The last statement to set it that ends before `at`.
    pub fn last_before(&self, at: Span) -> Option<&'a Stmt> {
        self.statements[..self.count_before(at)].last().copied()
    }

    /// Whether `at` is in a pattern that sets it, where it may be set already.
    pub fn is_unboxed_around(&self, at: Span) -> bool {
        let next = self.statements.get(self.count_before(at));
        matches!(next.map(|stmt| &stmt.kind), Some(StmtKind::Unbox { pattern, .. })
            if pattern.span.range().contains(&(at.start as usize)))
    }

    fn count_before(&self, at: Span) -> usize {
        self.statements
            .partition_point(|stmt| stmt.span.end <= at.start)
    }
}

type Variables<'a> = HashMap<&'a str, Variable<'a>>;

pub struct Scope<'a> {
    pub variables: Variables<'a>,
    /// The function's literal; `None` for a file.
    pub literal: Option<Span>,
    /// What becomes of the function.
    pub usage: Use<'a>,
    /// The statement that the walk is in.
    pub statement: Option<&'a Stmt>,
    pub is_at_last: bool,
    /// First assignments that hide an outer variable: whether each reads that one, and where it is.
    pub hiding: Vec<(&'a Stmt, bool, Span)>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    /// A variable of the scope at this depth.
    Variable(usize),
    Prelude,
    /// It depends on what has run by then.
    Unsure,
    Undefined,
}

pub struct Scopes<'a> {
    pub open: Vec<Scope<'a>>,
    pub facts: Facts<'a>,
    pub linked: &'a Linked,
    /// The file that the walk is in.
    pub module: ModuleId,
    /// With the `_helpers` that only the library sees.
    pub prelude: Variables<'a>,
    pub modules: Vec<Variables<'a>>,
    /// What the function with each literal gives, and how many are being looked into.
    pub results: RefCell<HashMap<Span, Option<Value<'a>>>>,
    pub depth: Cell<usize>,
}

fn variables<'a>(body: impl IntoIterator<Item = &'a Stmt>) -> Variables<'a> {
    let mut variables = Variables::default();
    for stmt in body {
        for name in stmt.names() {
            let new = Variable {
                name,
                statements: Vec::new(),
                is_set: false,
                is_read: false,
            };
            variables
                .entry(&name.text)
                .or_insert(new)
                .statements
                .push(stmt);
        }
    }
    variables
}

impl<'a> Scopes<'a> {
    pub fn new(linked: &'a Linked) -> Self {
        let prelude = variables(linked.prelude.iter().flat_map(|file| &file.body));
        let modules = linked
            .modules
            .iter()
            .map(|module| variables(&module.body))
            .collect();
        Self {
            open: Vec::new(),
            facts: Facts::of(linked),
            linked,
            prelude,
            modules,
            module: ModuleId(0),
            results: RefCell::default(),
            depth: Cell::new(0),
        }
    }

    pub fn enter(&mut self, body: &'a [Stmt], literal: Option<Span>, usage: Use<'a>) {
        let variables = variables(body);
        self.open.push(Scope {
            variables,
            literal,
            usage,
            statement: None,
            is_at_last: false,
            hiding: Vec::new(),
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

    pub fn set(&mut self, name: &Name) {
        if let Some(variable) = self.current().variables.get_mut(name.text.as_str()) {
            variable.is_set = true;
        }
    }

    /// Notes that `name` is read here.
    pub fn read(&mut self, name: &str) {
        for (steps_out, scope) in self.open.iter_mut().rev().enumerate() {
            if let Some(variable) = scope.variables.get_mut(name) {
                variable.is_read |= variable.is_set || steps_out > 0;
                if variable.is_set {
                    return;
                }
            }
        }
    }

    pub fn meaning(&self, name: &str) -> Meaning {
        let mut later = None;
        for (depth, scope) in self.open.iter().enumerate().rev() {
            match scope.variables.get(name) {
                Some(variable) if variable.is_set || depth + 1 < self.open.len() => {
                    if later.is_some() {
                        return Meaning::Unsure;
                    } else if variable.is_set {
                        return Meaning::Variable(depth);
                    }
                    later = Some(depth);
                }
                _ => {}
            }
        }
        match (later, self.is_in_prelude(name)) {
            (Some(_), true) => Meaning::Unsure,
            (Some(depth), false) => Meaning::Variable(depth),
            (None, true) => Meaning::Prelude,
            (None, false) if self.facts.is_reflected(name) => Meaning::Unsure,
            (None, false) => Meaning::Undefined,
        }
    }

    pub fn is_in_prelude(&self, name: &str) -> bool {
        (self.prelude.contains_key(name) && !name.starts_with('_')) || BUILT_IN.contains(&name)
    }

    /// The name, if `expr` is one of the prelude's.
    pub fn prelude_name(&self, expr: &'a Expr) -> Option<&'a str> {
        expr.as_name()
            .filter(|name| self.meaning(name) == Meaning::Prelude)
    }

    /// Every name in sight: the variables from the inside out, then the prelude, each in a fixed order.
    pub fn visible(&self) -> Vec<&'a str> {
        let mut names: Vec<&str> = Vec::new();
        for variables in self
            .open
            .iter()
            .rev()
            .map(|scope| &scope.variables)
            .chain([&self.prelude])
        {
            let start = names.len();
            names.extend(variables.keys());
            names[start..].sort_unstable();
        }
        names.retain(|name| !name.starts_with('_') || !self.prelude.contains_key(name));
        names.extend(BUILT_IN);
        names
    }
}
