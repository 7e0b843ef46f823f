//! Which literal, type or module an expression most likely gives.

use std::ptr;

use super::Analysis;
use super::mentions::Symbol;
use super::tree::Node;
use crate::base::source::Span;
use crate::library::{self, Role, Slot, slots};
use crate::link::ModuleId;
use crate::resolve::program::VariableId;
use crate::syntax::ast::{Expr, ExprKind, Item, Key, Pattern, Stmt, StmtKind};

/// How many names, reads and calls are followed for one answer.
const LONGEST_TRAIL: usize = 100;

/// How many assignments of one variable, or functions that pass their arguments on, are tried.
const MOST_TRIES: usize = 8;

#[derive(Clone, Copy)]
pub(super) enum Value<'a> {
    Module(ModuleId),
    /// A box or a function.
    Literal(&'a Expr),
    /// With the call that makes it, whose first argument is its maker.
    Type(&'a Expr),
    /// Of the type that this call makes.
    Instance(&'a Expr),
}

impl PartialEq for Value<'_> {
    fn eq(&self, other: &Self) -> bool {
        match (*self, *other) {
            (Self::Module(a), Self::Module(b)) => a == b,
            (Self::Literal(a), Self::Literal(b))
            | (Self::Type(a), Self::Type(b))
            | (Self::Instance(a), Self::Instance(b)) => ptr::eq(a, b),
            _ => false,
        }
    }
}

impl<'a> Value<'a> {
    pub fn body(self) -> Option<&'a [Stmt]> {
        match self {
            Self::Literal(Expr {
                kind: ExprKind::Func(body),
                ..
            }) => Some(body),
            _ => None,
        }
    }

    pub fn items(self) -> &'a [Item] {
        match self {
            Self::Literal(Expr {
                kind: ExprKind::Box(items),
                ..
            }) => items,
            _ => &[],
        }
    }

    /// What its methods see as `$me`.
    fn receiver(self) -> Self {
        match self {
            Self::Type(call) => Self::Instance(call),
            other => other,
        }
    }
}

fn item_in<'a>(items: &'a [Item], slot: Slot) -> Option<&'a Expr> {
    let found = slots(items).find(|(given, _)| *given == slot);
    found.map(|(_, item)| item.value())
}

impl<'a> Analysis<'a> {
    pub(super) fn value(&self, expr: &'a Expr) -> Option<Value<'a>> {
        let key = ptr::from_ref(expr);
        if let Some(&known) = self.values.borrow().get(&key) {
            return known;
        }
        if self.depth.get() == LONGEST_TRAIL {
            return None;
        }
        // Definitions may refer to each other in a ring.
        self.values.borrow_mut().insert(key, None);
        self.depth.update(|depth| depth + 1);
        let value = self.work_out(expr);
        self.depth.update(|depth| depth - 1);
        self.values.borrow_mut().insert(key, value);
        value
    }

    fn work_out(&self, expr: &'a Expr) -> Option<Value<'a>> {
        match &expr.kind {
            ExprKind::Box(_) | ExprKind::Func(_) => Some(Value::Literal(expr)),
            ExprKind::Name(name) if name == "$me" => self.me(expr.span),
            ExprKind::Name(name) => match *self.named(name, expr.span).first()? {
                Symbol::Variable(id) => self.variable_value(id, Some(expr.span)),
                symbol => self.value_of(symbol),
            },
            ExprKind::Read { target, key } => match key {
                Key::Name(name) => self.part(target, Slot::Key(&name.text)),
                Key::Position(at) => self.part(target, Slot::Position(usize::try_from(*at).ok()?)),
            },
            ExprKind::Call { callee, args, .. } => self.call(expr, callee, args),
            _ => None,
        }
    }

    pub(super) fn value_of(&self, symbol: Symbol<'a>) -> Option<Value<'a>> {
        match symbol {
            Symbol::Variable(id) => self.variable_value(id, None),
            Symbol::Prelude(name) => self.value(self.index.prelude.get(name)?.value()),
            Symbol::Key(keyed) => self.value(keyed.value),
            Symbol::Module(id) => Some(Value::Module(id)),
            Symbol::InRust { .. } => None,
        }
    }

    fn variable_value(&self, id: VariableId, at: Option<Span>) -> Option<Value<'a>> {
        let variable = &self.index.variables[id];
        let name = &variable.name.text;
        let latest = at.and_then(|at| variable.last_before(at));
        let all = variable.statements.iter().rev().copied().take(MOST_TRIES);
        latest.into_iter().chain(all).find_map(|stmt| {
            let StmtKind::Unbox { pattern, value } = &stmt.kind else {
                return self.value(stmt.value());
            };
            let mut bindings = pattern.bindings().enumerate();
            let (position, binding) = bindings.find(|(_, it)| it.name.text == *name)?;
            let slot = match position < pattern.pos.bindings.len() {
                true => Slot::Position(position),
                false => Slot::Key(name),
            };
            (self.part(value, slot)).or_else(|| self.value(binding.default.as_ref()?))
        })
    }

    fn part(&self, whole: &'a Expr, slot: Slot) -> Option<Value<'a>> {
        match slot {
            _ if whole.as_name() == Some("$") => self.argument(whole.span, slot),
            Slot::Key(key) => self.member_value(self.value(whole)?, key),
            _ => self.value(item_in(self.value(whole)?.items(), slot)?),
        }
    }

    pub(super) fn member_value(&self, owner: Value<'a>, key: &str) -> Option<Value<'a>> {
        let mut members = self.members_named(owner, key).into_iter();
        members.find_map(|member| self.value_of(member))
    }

    /// What `with` or a walker hands to the block whose `$` is at `at`.
    fn argument(&self, at: Span, slot: Slot) -> Option<Value<'a>> {
        let block = self.resolved.program.scopes[self.index.owner_of_arguments(at)?].span;
        let ExprKind::Call { callee, args, .. } = &self.parent_of(block)?.expr()?.kind else {
            return None;
        };
        let callee = self.index.prelude_name(callee)?;
        let (given_as, _) = slots(args).find(|(_, arg)| arg.value().span == block)?;
        match (library::role(callee, given_as), slot) {
            _ if callee == "with" => self.value(item_in(args, slot)?),
            (Role::Visitor(_), Slot::Key("val")) => self.any_item(args[0].value()),
            _ => None,
        }
    }

    fn any_item(&self, items: &'a Expr) -> Option<Value<'a>> {
        self.value(self.value(items)?.items().first()?.value())
    }

    fn call(&self, call: &'a Expr, callee: &'a Expr, args: &'a [Item]) -> Option<Value<'a>> {
        if let Some(module) = self.resolved.imported(call) {
            return Some(Value::Module(module));
        }
        if let Some(made) = self.made_by_rust(call, callee) {
            return Some(made);
        }
        let name = self.index.prelude_name(callee).unwrap_or_default();
        let mut values = args.iter().map(Item::value);
        match name {
            "type" => Some(Value::Type(call)),
            "or" => values.find_map(|it| self.value(it)),
            "te" => values.skip(1).find_map(|it| self.value(it)),
            "add" | "set" | "filter" | "sort" | "reverse" | "take" | "slice" | "unique" => {
                self.value(values.next()?)
            }
            _ if library::is_flow(name) || name == "with" => slots(args)
                .filter(|&(slot, _)| library::role(name, slot) == Role::Branch)
                .find_map(|(_, branch)| self.result(self.value(branch.value())?)),
            _ => self.result(self.value(callee)?),
        }
    }

    /// What a call of `callee` gives.
    pub(super) fn result(&self, callee: Value<'a>) -> Option<Value<'a>> {
        if let Value::Type(call) = callee {
            return Some(Value::Instance(call));
        }
        let body = (callee.body()).or_else(|| self.member_value(callee, "$call")?.body());
        match &body?.last()?.kind {
            StmtKind::Expr(last) => self.value(last),
            _ => None,
        }
    }

    /// An argument of the call that makes a type.
    pub(super) fn made_with(&self, call: &'a Expr, slot: Slot) -> Option<Value<'a>> {
        match &call.kind {
            ExprKind::Call { args, .. } => self.value(item_in(args, slot)?),
            _ => None,
        }
    }

    /// The `$me` that is written at `at`.
    fn me(&self, at: Span) -> Option<Value<'a>> {
        for pair in self.nodes_around(at).windows(2) {
            let Node::Expr(Expr {
                kind: ExprKind::Func(_),
                ..
            }) = pair[0]
            else {
                continue;
            };
            match pair[1] {
                Node::Stmt(Stmt {
                    kind: StmtKind::SetKey { target, .. },
                    ..
                }) => {
                    return self.value(target).map(Value::receiver);
                }
                Node::Expr(
                    literal @ Expr {
                        kind: ExprKind::Box(_),
                        ..
                    },
                ) => {
                    return Some(self.made_from(literal));
                }
                Node::Expr(call) if self.is_call_of_type(call) => {
                    return self.result(self.made_with(call, Slot::Key("of"))?);
                }
                _ => {}
            }
        }
        None
    }

    fn is_call_of_type(&self, expr: &Expr) -> bool {
        matches!(&expr.kind, ExprKind::Call { callee, .. } if self.index.prelude_name(callee) == Some("type"))
    }

    /// The instance that a box literal becomes, if a type's maker gives it; or else the box itself.
    pub(super) fn made_from(&self, literal: &'a Expr) -> Value<'a> {
        let itself = Value::Literal(literal);
        let gives_it = |call| {
            self.made_with(call, Slot::Position(0))
                .and_then(|it| self.result(it))
        };
        let mut around = self
            .nodes_around(literal.span)
            .into_iter()
            .filter_map(Node::expr);
        let call = around.find(|it| self.is_call_of_type(it) && gives_it(it) == Some(itself));
        call.map_or(itself, Value::Instance)
    }

    /// The patterns that unbox the arguments of a call of `callee`: a type's parent gets them too.
    pub(super) fn patterns(&self, callee: Value<'a>) -> Vec<&'a Pattern> {
        let (mut pending, mut patterns) = (vec![callee], Vec::new());
        for _ in 0..MOST_TRIES {
            let Some(next) = pending.pop() else { break };
            match (next, next.body()) {
                (Value::Type(call), _) => {
                    let both = [Slot::Key("of"), Slot::Position(0)];
                    pending.extend(both.iter().filter_map(|&it| self.made_with(call, it)));
                }
                (_, Some(body)) => match signature(body) {
                    Some(pattern) => patterns.push(pattern),
                    None => pending.extend(passes_on(body).and_then(|it| self.value(it))),
                },
                _ => pending.extend(self.member_value(next, "$call")),
            }
        }
        patterns
    }
}

pub(super) fn signature(body: &[Stmt]) -> Option<&Pattern> {
    match &body.first()?.kind {
        StmtKind::Unbox { pattern, value } if value.as_name() == Some("$") => Some(pattern),
        _ => None,
    }
}

/// The `f` of a body that ends in `f($... more)`.
fn passes_on(body: &[Stmt]) -> Option<&Expr> {
    let ExprKind::Call { callee, args, .. } = &body.last()?.value().kind else {
        return None;
    };
    matches!(args.first()?, Item::Spread(all) if all.as_name() == Some("$")).then_some(callee)
}
