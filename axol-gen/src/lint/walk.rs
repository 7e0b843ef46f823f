//! The walk that puts each node to the rules.

use super::Checker;
use super::library;
use super::roles::{Argument, Role, Slot, Use, slots};
use crate::base::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Item, Key, Stmt, StmtKind};

impl<'a> Checker<'a> {
    pub(super) fn file(&mut self, body: &'a [Stmt]) {
        self.body(body, None, Use::Other);
    }

    fn body(&mut self, body: &'a [Stmt], literal: Option<Span>, usage: Use<'a>) {
        let drops_result = match literal {
            Some(_) => usage.argument().is_some_and(Argument::drops_result),
            None => !self.gives_result,
        };
        self.scopes.enter(literal, usage);
        for (index, stmt) in body.iter().enumerate() {
            let next = body.get(index + 1);
            let scope = self.scopes.current();
            (scope.statement, scope.is_at_last) = (Some(stmt), next.is_none());
            self.bare_name(stmt, next);
            if let (None, StmtKind::Expr(last)) = (next, &stmt.kind)
                && usage.argument().is_some_and(Argument::tests_result)
            {
                self.tested(last);
            }
            self.statement(stmt, next.is_some() || drops_result);
        }
        self.scopes.open.pop();
    }

    fn statement(&mut self, stmt: &'a Stmt, is_dropped: bool) {
        match &stmt.kind {
            StmtKind::Expr(value) => {
                self.expr(value, if is_dropped { Use::Dropped } else { Use::Other })
            }
            StmtKind::Assign { name, value } => {
                self.expr(value, Use::Variable(&name.text));
                self.hiding(stmt, name);
            }
            StmtKind::SetKey { target, key, value } => {
                self.expr(target, Use::Other);
                self.expr(
                    value,
                    if let Key::Name(key) = key {
                        Use::Field(&key.text)
                    } else {
                        Use::Other
                    },
                );
            }
            StmtKind::Unbox { pattern, value } => {
                self.expr(value, Use::Other);
                self.visitor_pattern(pattern, value);
                self.positions_unboxed(pattern, value);
                self.members_unboxed(pattern, value);
                for default in pattern.bindings().flat_map(|it| &it.default) {
                    self.expr(default, Use::Other);
                }
            }
        }
    }

    fn expr(&mut self, expr: &'a Expr, usage: Use<'a>) {
        if let Use::Argument(argument) = usage {
            self.argument(expr, argument);
        }
        match &expr.kind {
            ExprKind::Name(name) => {
                self.name(name, expr.span, &[]);
                if usage.is_called() {
                    self.shadowed_callee(expr, &[]);
                    self.control(expr, expr, &[]);
                }
            }
            ExprKind::Func(body) => self.body(body, Some(expr.span), usage),
            ExprKind::Call { callee, args, .. } => self.call(expr, callee, args, usage),
            ExprKind::Box(items) => {
                for (slot, item) in slots(items) {
                    self.item(
                        item,
                        if let Slot::Key(key) = slot {
                            Use::Field(key)
                        } else {
                            Use::Other
                        },
                    );
                }
            }
            ExprKind::Read { target, key } => {
                self.argument_read(expr, target, key);
                self.position_read(target, key);
                self.member_read(target, key, usage);
                self.expr(target, Use::Other);
            }
            ExprKind::Template(parts) => {
                for part in parts {
                    if self.insertion(part) {
                        self.expr(part, Use::Other);
                    }
                }
            }
            ExprKind::Int(_)
            | ExprKind::Float(_)
            | ExprKind::Str(_)
            | ExprKind::Host(_)
            | ExprKind::Invalid(_) => {}
        }
    }

    fn item(&mut self, item: &'a Item, usage: Use<'a>) {
        item.key()
            .into_iter()
            .for_each(|key| self.expr(key, Use::Other));
        if let Item::Spread(value) = item {
            self.spread(value);
        }
        self.expr(item.value(), usage);
    }

    fn call(&mut self, call: &'a Expr, callee: &'a Expr, args: &'a [Item], usage: Use<'a>) {
        let name = self.scopes.prelude_name(callee).unwrap_or("");
        match callee.as_name() {
            Some(called) => self.name(called, callee.span, args),
            None => self.expr(callee, Use::Called),
        }
        self.shadowed_callee(callee, args);
        self.key_of_function(call, callee, args);
        self.foreign_method(callee, args);
        self.control(call, callee, args);
        self.refused_call(callee, args);
        if !name.is_empty() {
            self.collection_argument(name, callee, args, usage);
            self.tested_arguments(name, args);
        }
        match name {
            "te" => {
                self.uncalled_choices(args, usage);
                self.eager_arms(args);
            }
            "up" => self.updated_names(args),
            _ => {}
        }
        let is_dropped = usage == Use::Dropped;
        if is_dropped {
            self.dropped_generator(call, callee);
        }
        let given = |role| {
            Use::Argument(Argument {
                callee: name,
                role,
                args,
                is_dropped,
            })
        };
        for (slot, arg) in slots(args) {
            match (name, slot, &arg.value().kind) {
                ("if", Slot::Key("elif"), ExprKind::Box(pairs)) => {
                    for (slot, item) in slots(pairs) {
                        let role = match slot {
                            Slot::Position(position) if position % 2 == 1 => Role::Branch,
                            Slot::Position(_) => {
                                self.tested(item.value());
                                Role::LaterCondition
                            }
                            _ => Role::Other,
                        };
                        self.item(item, given(role));
                    }
                }
                _ => self.item(arg, given(library::role(name, slot))),
            }
        }
    }

    /// A place where `callee` is called: by `call` with `args`, or by the function that it is given to.
    fn control(&mut self, call: &'a Expr, callee: &'a Expr, args: &'a [Item]) {
        match self.scopes.prelude_name(callee) {
            Some("return") => self.return_in_block(call, callee, args),
            Some(jump @ ("break" | "continue")) => self.caught_jump(jump, callee.span),
            _ => {}
        }
    }
}
