//! Scopes, and what a name may mean.
//!
//! A name is looked up when it is read, so it can mean several variables: `print(a) a=2` reads an
//! outer `a`, and a function may run before or after a later assignment around it. Statements run in
//! order and never branch, which makes most lookups certain. The rest keep a list of candidates,
//! and test at run time which is set.

use super::Resolver;
use super::index::{Declared, Reading};
use super::program::{Builtin, Expr, Literal, Lookup, Scope, ScopeId, Stmt, Variable, VariableId};
use crate::base::source::Span;
use crate::link::Allowance;
use crate::syntax::ast::{self, ExprKind, StmtKind};

/// A scope that is being resolved.
pub(super) struct Open {
    pub scope: ScopeId,
    /// The first statement, from the current one on, that can run a function. A literal in the
    /// current statement is not called before it.
    pub quiet_until: usize,
    /// The depth of the innermost scope, up to this one, that does not run where it is written.
    deferred_at: usize,
}

#[derive(Default)]
pub(super) struct VariableUse {
    first_statement: usize,
    pub is_assigned: bool,
    pub reads: u32,
    pub calls: u32,
    /// Reads that only take a key of it.
    pub openings: u32,
}

impl<'a> Resolver<'a> {
    /// Opens a scope with the variables that `declaring` assigns, and gives it the body that `fill` makes.
    pub(super) fn scope(
        &mut self,
        mut scope: Scope,
        declaring: &'a [ast::Stmt],
        fill: impl FnOnce(&mut Self) -> Vec<Stmt>,
    ) -> ScopeId {
        scope.parent = self.open.last().map(|open| open.scope);
        let deferred_at = match self.open.last() {
            Some(outer) if scope.position.runs_at_once() => outer.deferred_at,
            _ => self.open.len(),
        };
        let id = self.program.scopes.push(scope);
        self.open.push(Open {
            scope: id,
            quiet_until: 0,
            deferred_at,
        });
        for (index, stmt) in declaring.iter().enumerate() {
            stmt.names()
                .for_each(|name| self.declare(name, declaring, index));
        }
        let nodes_before = self.nodes;
        let body = fill(self);
        self.open.pop();
        let scope = &mut self.program.scopes[id];
        scope.body = body;
        scope.size = self.nodes - nodes_before;
        for &variable in &scope.variables {
            let name = &*self.program.variables[variable].name;
            self.visible.get_mut(name).and_then(Vec::pop);
        }
        id
    }

    fn declare(&mut self, written: &'a ast::Name, body: &'a [ast::Stmt], first_statement: usize) {
        let (name, stmt) = (written.text.as_str(), &body[first_statement]);
        let (scope, depth) = (self.here(), self.open.len() - 1);
        let visible = self.visible.entry(name).or_default();
        if let Some(&(variable, _)) = visible.last().filter(|(_, at)| *at == depth) {
            self.program.variables[variable].assignments += 1;
            self.index.variables[variable].statements.push(stmt);
            return;
        }
        let variable = self.program.variables.push(Variable {
            name: name.into(),
            scope,
            assignments: 1,
            is_updated: false,
            may_be_unset: false,
            is_read: false,
            literal: None,
            alias_of: None,
        });
        self.variable_uses.push(VariableUse {
            first_statement,
            ..VariableUse::default()
        });
        self.index.variables.push(Declared {
            name: written,
            scope,
            body,
            statements: vec![stmt],
        });
        self.index.by_name.insert((scope, name), variable);
        visible.push((variable, depth));
        self.program.scopes[scope].variables.push(variable);
    }

    /// The variable of the current scope that an assignment to `name` sets.
    pub(super) fn local(&self, name: &str) -> VariableId {
        let visible = &self.visible[name];
        visible[visible.len() - 1].0
    }

    /// The variables that `name` may mean here, and whether the last is sure to be set.
    fn candidates(&self, name: &str) -> (Vec<(VariableId, usize)>, bool) {
        let deferred_at = self.open[self.open.len() - 1].deferred_at;
        let may_be_deleted = self.survey.reflects && self.survey.deletes && !self.in_library();
        let mut candidates = Vec::new();
        for &(variable, depth) in self.visible.get(name).into_iter().flatten().rev() {
            let usage = &self.variable_uses[variable];
            let runs_later = deferred_at > depth;
            if usage.is_assigned || runs_later {
                candidates.push((variable, depth));
                // The library calls no function before it has set the `self` that the function reads.
                let is_set = usage.is_assigned
                    || usage.first_statement < self.open[depth].quiet_until
                    || (name == "self" && self.in_library());
                if is_set && !may_be_deleted {
                    return (candidates, true);
                }
            }
        }
        (candidates, false)
    }

    /// The name that `expr` is, if it can only mean the prelude's.
    pub(super) fn prelude_name<'e>(&self, expr: &'e ast::Expr) -> Option<&'e str> {
        let name = expr.as_name()?;
        self.candidates(name).0.is_empty().then_some(name)
    }

    /// As [`Self::candidates`], for a name that is written at `span`. The index learns of it.
    pub(super) fn read_at(&mut self, name: &str, span: Span) -> (Vec<(VariableId, usize)>, bool) {
        let (candidates, is_certain) = self.candidates(name);
        let reading = Reading {
            scope: self.here(),
            candidates: candidates.iter().map(|(variable, _)| *variable).collect(),
            is_certain,
        };
        self.index.readings.insert(span, reading);
        (candidates, is_certain)
    }

    /// The variables that `name` may mean, with no fallback.
    pub(super) fn lookup(&mut self, name: &str, span: Span) -> Lookup {
        let (candidates, is_certain) = self.read_at(name, span);
        for (index, &(variable, depth)) in candidates.iter().enumerate() {
            let is_sure = is_certain && index == candidates.len() - 1;
            self.program.variables[variable].may_be_unset |= !is_sure;
            self.capture_from(depth);
        }
        Lookup {
            name: name.into(),
            candidates: candidates.iter().map(|(variable, _)| *variable).collect(),
            is_certain,
            fallback: None,
        }
    }

    /// Notes that the current place uses something of the scope at `depth`.
    pub(super) fn capture_from(&mut self, depth: usize) {
        if depth > 0 {
            for open in &self.open[depth + 1..] {
                self.program.scopes[open.scope].captures = true;
            }
        }
    }

    /// A name that is read.
    pub(super) fn name(&mut self, name: &str, span: Span) -> Expr {
        let mut lookup = self.lookup(name, span);
        for &variable in &lookup.candidates {
            self.variable_uses[variable].reads += 1;
            self.program.variables[variable].is_read = true;
        }
        if !lookup.is_certain {
            let in_prelude = self.in_prelude(name, span);
            if let (Some(Expr::Prelude(id)), false) = (&in_prelude, self.in_library()) {
                self.prelude_values.push(*id);
            }
            let box_may_shadow =
                self.survey.reflects && !self.in_library() && self.survey.settable.contains(name);
            match in_prelude {
                Some(expr) if lookup.candidates.is_empty() && !box_may_shadow => return expr,
                _ => lookup.fallback = in_prelude.map(Box::new),
            }
        }
        Expr::Name(lookup)
    }

    fn in_prelude(&mut self, name: &str, span: Span) -> Option<Expr> {
        let literal = match name {
            "null" => Literal::Null,
            "true" => Literal::Bool(true),
            "false" => Literal::Bool(false),
            "break" => Literal::Builtin(Builtin::Break),
            "continue" => Literal::Builtin(Builtin::Continue),
            "rootType" => Literal::Builtin(Builtin::RootType),
            _ if name.starts_with('_') && !self.in_library() => return None,
            _ if self.linked.allowance.withholds(name) && !self.in_library() => {
                if self.candidates(name).0.is_empty() {
                    self.errors.push(Allowance::refusal(name, span));
                }
                return None;
            }
            _ => {
                return match placed_builtin(name) {
                    Some(builtin) => Some(self.placed(builtin, name, span)),
                    None => self.program.prelude.get(name).copied().map(Expr::Prelude),
                };
            }
        };
        Some(Expr::Literal(literal))
    }

    /// Notes a call of a name. A function that calls itself is not worth inlining.
    pub(super) fn note_call(&mut self, lookup: &Lookup) {
        for &variable in &lookup.candidates {
            self.variable_uses[variable].calls += 1;
            self.named_calls.push((variable, self.here()));
            let Variable { name, scope, .. } = &self.program.variables[variable];
            for open in &self.open {
                let around = &mut self.program.scopes[open.scope];
                around.is_recursive |=
                    around.parent == Some(*scope) && around.name.as_ref() == Some(name);
            }
        }
    }

    /// Whether running `stmt` surely calls no function of the program, and puts none where it could be
    /// called after a failure has ended this scope.
    pub(super) fn is_quiet(&self, stmt: &ast::Stmt) -> bool {
        let plain = match &stmt.kind {
            StmtKind::SetKey { .. } => false,
            StmtKind::Unbox { pattern, .. } => pattern.bindings().all(|b| b.default.is_none()),
            StmtKind::Expr(_) | StmtKind::Assign { .. } => true,
        };
        plain && self.is_quiet_expression(stmt.value())
    }

    fn is_quiet_expression(&self, expr: &ast::Expr) -> bool {
        let itself = match &expr.kind {
            ExprKind::Template(_) => false,
            // The message of an error may show the box.
            ExprKind::Box(items) => !items
                .iter()
                .any(|item| item.key().and_then(ast::Expr::as_str) == Some("$str")),
            ExprKind::Call { callee, .. } => {
                let is_shadowed = self.visible.get("type").is_some_and(|v| !v.is_empty());
                (callee.as_name() == Some("type") && !is_shadowed)
                    || self.primitive_name(callee) == Some("newType")
            }
            _ => true,
        };
        itself && expr.operands().all(|part| self.is_quiet_expression(part))
    }
}

pub(super) fn placed_builtin(name: &str) -> Option<Builtin> {
    match name {
        "return" => Some(Builtin::Return),
        "pause" => Some(Builtin::Pause),
        "up" => Some(Builtin::Up),
        _ => None,
    }
}
