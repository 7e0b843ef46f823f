//! What a name means at the place that the walk has reached.
//!
//! A scope's statements run once each, in order. So for a name read directly in a scope, it is
//! known whether that scope has set it yet; for a function inside, only if the answer is yes.

use foldhash::HashMap;

use super::facts::Facts;
use super::roles::{Argument, Use};
use crate::link::{Linked, ModuleId};
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Item, Key, Name, Stmt, StmtKind};

/// The names that the compiler itself provides, with no definition in the prelude's files.
const BUILT_IN: &[&str] = &[
    "true", "false", "null", "rootType", "up", "return", "pause", "break", "continue", "import",
    "$", "$me", "$here", "$outer", "$caller",
];

/// How many modules are followed to find a function: they may import each other in a ring.
const LONGEST_TRAIL: usize = 4;

pub struct Variable<'a> {
    /// Where it is first set.
    pub name: &'a Name,
    /// The statement that sets it, if only one does.
    only_statement: Option<&'a Stmt>,
    pub is_set: bool,
    pub is_read: bool,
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
    linked: &'a Linked,
    prelude: Variables<'a>,
    modules: Vec<Variables<'a>>,
}

fn variables<'a>(body: impl IntoIterator<Item = &'a Stmt>) -> Variables<'a> {
    let mut variables = Variables::default();
    for stmt in body {
        let add = |name: &'a Name| {
            let new = Variable {
                name,
                only_statement: Some(stmt),
                is_set: false,
                is_read: false,
            };
            variables
                .entry(&name.text)
                .and_modify(|known| known.only_statement = None)
                .or_insert(new);
        };
        match &stmt.kind {
            StmtKind::Assign { name, .. } => [name].into_iter().for_each(add),
            StmtKind::Unbox { pattern, .. } => {
                pattern
                    .bindings()
                    .map(|binding| &binding.name)
                    .chain(pattern.surplus_names())
                    .for_each(add);
            }
            _ => {}
        }
    }
    variables
}

impl<'a> Scopes<'a> {
    pub fn new(linked: &'a Linked) -> Self {
        let mut prelude = variables(linked.prelude.iter().flat_map(|file| &file.body));
        prelude.retain(|name, _| !name.starts_with('_'));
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
        match (
            later,
            self.prelude.contains_key(name) || BUILT_IN.contains(&name),
        ) {
            (Some(_), true) => Meaning::Unsure,
            (Some(depth), false) => Meaning::Variable(depth),
            (None, true) => Meaning::Prelude,
            (None, false) if self.facts.is_reflected(name) => Meaning::Unsure,
            (None, false) => Meaning::Undefined,
        }
    }

    /// The name, if `expr` is one of the prelude's.
    pub fn prelude_name(&self, expr: &'a Expr) -> Option<&'a str> {
        expr.as_name()
            .filter(|name| self.meaning(name) == Meaning::Prelude)
    }

    /// Every name in sight: the variables from the inside out, then the prelude, each in a fixed order.
    pub fn visible(&self) -> Vec<&'a str> {
        let mut names = Vec::new();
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
        names.extend(BUILT_IN);
        names
    }

    /// The function literal that a call of `callee` is sure to hand its arguments to.
    pub fn function(&self, callee: &'a Expr) -> Option<&'a Expr> {
        let value = self.value(callee, LONGEST_TRAIL)?;
        let function = self.only_argument_of("type", value).unwrap_or(value);
        matches!(function.kind, ExprKind::Func(_)).then_some(function)
    }

    /// The expression that gave `expr` its value, where that is known.
    fn value(&self, expr: &'a Expr, trail: usize) -> Option<&'a Expr> {
        match &expr.kind {
            ExprKind::Name(name) => match self.meaning(name) {
                Meaning::Variable(depth) => self.value_in(&self.open[depth].variables, name, trail),
                Meaning::Prelude => self.value_in(&self.prelude, name, trail),
                _ => None,
            },
            ExprKind::Read {
                target,
                key: Key::Name(key),
            } => {
                let import = self.value(target, trail.checked_sub(1)?)?;
                self.export(import, &key.text, trail)
            }
            _ => Some(expr),
        }
    }

    fn value_in(&self, variables: &Variables<'a>, name: &str, trail: usize) -> Option<&'a Expr> {
        let statement = variables
            .get(name)?
            .only_statement
            .filter(|_| !self.facts.may_change(name))?;
        match &statement.kind {
            StmtKind::Assign { value, .. } => Some(value),
            StmtKind::Unbox { pattern, value }
                if pattern
                    .kv
                    .bindings
                    .iter()
                    .any(|binding| binding.name.text == name) =>
            {
                self.export(value, name, trail)
            }
            _ => None,
        }
    }

    /// The value of `name` in the module that the call `import` gives.
    fn export(&self, import: &'a Expr, name: &str, trail: usize) -> Option<&'a Expr> {
        let path = self.only_argument_of("import", import)?;
        let &ModuleId(module) = self.linked.imports.get(&path.span)?.as_ref().ok()?;
        self.value_in(&self.modules[module as usize], name, trail.checked_sub(1)?)
    }

    /// The one positional argument, if `call` is a call of the prelude's `name`. The call may be in
    /// any scope, so the name must be shadowed in none.
    fn only_argument_of(&self, name: &str, call: &'a Expr) -> Option<&'a Expr> {
        let ExprKind::Call { callee, args, .. } = &call.kind else {
            return None;
        };
        let mut positional = args.iter().filter(|arg| arg.key().is_none());
        let is_prelude = callee.as_name() == Some(name) && !self.facts.assigned.contains(name);
        match (positional.next(), positional.next()) {
            (Some(Item::Positional(only)), None) if is_prelude => Some(only),
            _ => None,
        }
    }
}
