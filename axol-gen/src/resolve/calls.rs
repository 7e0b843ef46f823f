//! Calls, and the prelude's names that mean something to the compiler.

use super::Resolver;
use super::names::placed_builtin;
use super::program::{
    Builtin, Call, DefinitionId, Expr, Intrinsic, Item, Key, Kind, Literal, Position, Scope, Stmt,
    StmtKind, Text, VariableId,
};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::library::primitives::Primitive;
use crate::library::{self, Slot};
use crate::syntax::ast::{self, ExprKind};

/// What a `from=` of `return` may be.
pub(super) enum ReturnTarget {
    Variable(VariableId),
    Prelude(DefinitionId),
    /// A function that is read from `$me`.
    Method,
    Unknown,
}

impl<'a> Resolver<'a> {
    pub(super) fn call(
        &mut self,
        span: Span,
        callee: &'a ast::Expr,
        args: &'a [ast::Item],
        is_piped: bool,
        key: Option<Text>,
    ) -> Expr {
        if let Some(name) = self.primitive_name(callee) {
            return self.primitive(span, name, args);
        }
        let name = self.prelude_name(callee).unwrap_or_default();
        let special = match name {
            "and" | "or" => self.logic(name == "or", args),
            "up" => self.up(args),
            "return" => self.leave(args),
            "pause" => Some(self.pause(args)),
            "import" => Some(self.import(span, args)),
            _ => None,
        };
        special.unwrap_or_else(|| {
            self.scope_here().makes_calls = true;
            let written = args;
            let args = (0..args.len()).map(|index| self.argument(name, args, index));
            let args: Vec<_> = args.collect();
            let callee = self.expression(callee);
            match &callee {
                Expr::Name(lookup) => {
                    self.note_call(lookup);
                    self.note_yielding_blocks(lookup, written, &args);
                }
                Expr::Prelude(_) if !self.in_library() => _ = self.prelude_values.pop(),
                _ => {}
            }
            Expr::Call(Box::new(Call {
                callee,
                args,
                is_piped,
                key,
            }))
        })
    }

    /// An argument of the prelude's function `callee`, or of any other if that is empty.
    fn argument(&mut self, callee: &str, args: &'a [ast::Item], index: usize) -> Item {
        let arg = &args[index];
        let is_only_compared = matches!(callee, "eq" | "ne" | "throw")
            || (callee == "case" && !library::runs_block(callee, args, index));
        if let ast::Item::Positional(value) = arg
            && is_only_compared
            && let Some(builtin) = self.prelude_name(value).and_then(placed_builtin)
        {
            return Item::Positional(Expr::Literal(Literal::Builtin(builtin)));
        }
        let key = arg.key().and_then(ast::Expr::as_str);
        let role = library::role(callee, key.map_or(Slot::Unknown, Slot::Key));
        let position = match library::runs_block(callee, args, index) {
            true if library::shares_arguments(callee, role) => Position::FlowBlock,
            true => Position::WalkBlock,
            false => Position::Block,
        };
        if let ast::Item::Keyed { key, value } = arg
            && key.as_str() == Some("elif")
            && let ExprKind::Box(items) = &value.kind
        {
            let items = items.iter().map(|item| self.item(item, position)).collect();
            return Item::Keyed(self.expression(key), Expr::Box(items));
        }
        let item = self.item(arg, position);
        if let ("type", Expr::Func(scope)) = (callee, item.value()) {
            self.program.scopes[*scope].is_maker = true;
        }
        item
    }

    fn logic(&mut self, stops_at: bool, args: &'a [ast::Item]) -> Option<Expr> {
        let operands = positional(args).filter(|operands| operands.len() >= 2)?;
        let operand = |operand| self.value(operand, None, Position::Elsewhere);
        let operands = operands.into_iter().map(operand).collect();
        Some(Expr::Logic { stops_at, operands })
    }

    fn up(&mut self, args: &'a [ast::Item]) -> Option<Expr> {
        if let [ast::Item::Positional(target), items @ ..] = args
            && !items.iter().any(|i| matches!(i, ast::Item::Positional(_)))
        {
            let target = self.expression(target);
            let items = items
                .iter()
                .map(|item| self.item(item, Position::Elsewhere));
            let operands = vec![target, Expr::Box(items.collect())];
            return Some(Expr::Primitive(Primitive::named("update"), operands));
        }
        let key = |arg: &'a ast::Item| Some((arg.key()?.as_str()?, arg.key()?.span));
        let keys: Option<Vec<_>> = args.iter().map(key).collect();
        let updates = keys?.into_iter().zip(args).map(|((name, span), arg)| {
            let value = self.value(arg.value(), Some(name.into()), Position::Elsewhere);
            let lookup = self.lookup(name, span);
            for &variable in &lookup.candidates {
                self.program.variables[variable].is_updated = true;
            }
            (lookup, value)
        });
        Some(Expr::Up(updates.collect()))
    }

    fn leave(&mut self, args: &'a [ast::Item]) -> Option<Expr> {
        let is_from = |item: &ast::Item| item.key().and_then(ast::Expr::as_str) == Some("from");
        let (value, from) = match args {
            [] => (None, None),
            [ast::Item::Positional(value)] => (Some(value), None),
            [from] if is_from(from) => (None, Some(from.value())),
            [ast::Item::Positional(value), from] if is_from(from) => {
                (Some(value), Some(from.value()))
            }
            _ => return None,
        };
        let mut or_null = |expr: Option<&'a ast::Expr>| {
            Box::new(expr.map_or(Expr::Literal(Literal::Null), |expr| self.expression(expr)))
        };
        let (value, from) = (or_null(value), or_null(from));
        match &*from {
            Expr::Literal(_) => {}
            Expr::Prelude(_) if self.in_library() => {
                // A library function leaves itself.
                let function = self.open[1.min(self.open.len() - 1)].scope;
                self.program.scopes[function].is_acted_for = true;
            }
            Expr::Prelude(id) => self.return_targets.push(ReturnTarget::Prelude(*id)),
            Expr::Name(lookup) => {
                let variables = lookup.candidates.iter().copied();
                self.return_targets
                    .extend(variables.map(ReturnTarget::Variable));
            }
            Expr::Read(target, _) if matches!(**target, Expr::Me) => {
                self.return_targets.push(ReturnTarget::Method);
            }
            _ => self.return_targets.push(ReturnTarget::Unknown),
        }
        Some(Expr::Return { value, from })
    }

    /// Marks the functions that a `return(from=...)` may leave.
    pub(super) fn settle_returns(&mut self) {
        let (mut methods, mut any, mut in_prelude) = (false, false, Vec::new());
        for target in &self.return_targets {
            match *target {
                ReturnTarget::Variable(id) => match self.program.variables[id].function() {
                    Some(scope) => self.program.scopes[scope].is_acted_for = true,
                    None => any = true,
                },
                ReturnTarget::Prelude(id) => in_prelude.push(id),
                ReturnTarget::Method => methods = true,
                ReturnTarget::Unknown => any = true,
            }
        }
        in_prelude.extend(self.prelude_values.iter().filter(|_| any || methods));
        for id in in_prelude {
            if let Some(scope) = self.program.function_of(id) {
                let scope = &mut self.program.scopes[scope];
                (scope.is_acted_for, scope.is_left_by_program) = (true, true);
            }
        }
        for scope in self.program.scopes.values_mut() {
            let is_hidden = scope.is_library || scope.is_maker || scope.position.runs_at_once();
            let can_be_named = scope.kind == Kind::Function && !is_hidden;
            scope.is_acted_for |= can_be_named && (any || methods);
        }
    }

    /// `return`, `pause` or `up` as a value: a function that does the same for the current scope.
    pub(super) fn placed(&mut self, builtin: Builtin, name: &str, span: Span) -> Expr {
        let is_pause = builtin == Builtin::Pause;
        match builtin {
            Builtin::Up => self.box_scopes_from(self.here()),
            _ => self.scope_here().is_acted_for = true,
        }
        self.scope_here().has_yield |= is_pause;
        if builtin == Builtin::Return && self.survey.passes_from {
            self.return_targets.push(ReturnTarget::Unknown);
        }
        let mut scope = Scope::new(span, Kind::Placed(builtin), Some(name.into()), true);
        (scope.has_yield, scope.is_generator) = (is_pause, is_pause);
        scope.has_sure_yield = is_pause;
        scope.arguments.openings = 1;
        Expr::Func(self.scope(scope, &[], |this| {
            let arguments = || vec![Item::Spread(Expr::Arguments(this.here()))];
            let action = match builtin {
                Builtin::Pause => Expr::Pause(arguments()),
                Builtin::Up => {
                    let operands = vec![Expr::ScopeBox, Expr::Box(arguments())];
                    Expr::Primitive(Primitive::named("upFrom"), operands)
                }
                _ => return this.placed_return(span),
            };
            let kind = StmtKind::Expr(action);
            vec![Stmt { kind, span }]
        }))
    }

    /// `_checkReturn($...) return($.0 from=$.from)`
    fn placed_return(&mut self, span: Span) -> Vec<Stmt> {
        let arguments = || Expr::Arguments(self.here());
        let check = Expr::Call(Box::new(Call {
            callee: Expr::Prelude(self.program.prelude["_checkReturn"]),
            args: vec![Item::Spread(arguments())],
            is_piped: false,
            key: None,
        }));
        let read = |key| Box::new(Expr::Read(Box::new(arguments()), key));
        let leave = Expr::Return {
            value: read(Key::Position(0)),
            from: read(Key::Name("from".into())),
        };
        let kinds = [check, leave].map(StmtKind::Expr);
        kinds.map(|kind| Stmt { kind, span }).into()
    }

    pub(super) fn primitive_name<'e>(&self, callee: &'e ast::Expr) -> Option<&'e str> {
        match &callee.kind {
            ExprKind::Read {
                target,
                key: ast::Key::Name(name),
            } if self.in_library() && target.as_name() == Some("native") => Some(&name.text),
            _ => None,
        }
    }

    fn primitive(&mut self, span: Span, name: &str, args: &'a [ast::Item]) -> Expr {
        if let ("maySet", [key]) = (name, args)
            && let Some(key) = key.value().as_str()
        {
            return Expr::Literal(Literal::Bool(self.survey.settable.contains(key)));
        }
        let intrinsic = intrinsic(name);
        let position = match intrinsic {
            Some((Intrinsic::CallOfMaker, _)) | None => Position::Elsewhere,
            Some(_) => Position::WalkBlock,
        };
        let operands = positional(args).unwrap_or_default().into_iter();
        let operands: Vec<_> = operands.map(|e| self.value(e, None, position)).collect();
        let takes = |count| count == args.len() && count == operands.len();
        let rust = self
            .current_module
            .and_then(|at| self.linked.modules[at].rust.as_ref());
        let of_module = rust.and_then(|rust| rust.primitive(name));
        match (intrinsic, of_module.or_else(|| Primitive::find(name))) {
            (Some((intrinsic, count)), _) if takes(count) => Expr::Intrinsic(intrinsic, operands),
            (_, Some(primitive)) if takes(primitive.params().len()) => {
                Expr::Primitive(primitive, operands)
            }
            _ => {
                let title = format!("no primitive `{name}` takes these arguments");
                self.errors.push(Diagnostic::error(span, title));
                Expr::Literal(Literal::Null)
            }
        }
    }
}

/// The intrinsic of this name, and how many arguments it takes.
fn intrinsic(name: &str) -> Option<(Intrinsic, usize)> {
    Some(match name {
        "absent" => (Intrinsic::Absent, 0),
        "isAbsent" => (Intrinsic::IsAbsent, 1),
        "present" => (Intrinsic::Present, 1),
        "optional" => (Intrinsic::Optional, 1),
        "undefined" => (Intrinsic::Undefined, 0),
        "isCounter" => (Intrinsic::IsCounter, 1),
        "repeat" => (Intrinsic::Repeat, 1),
        "iteration" => (Intrinsic::Iteration, 3),
        "catch" => (Intrinsic::Catch, 1),
        "attempt" => (Intrinsic::Attempt, 1),
        "barred" => (Intrinsic::Barred, 1),
        "callOfMaker" => (Intrinsic::CallOfMaker, 2),
        "walks" => (Intrinsic::Walks { if_alone: false }, 1),
        "walksIfAlone" => (Intrinsic::Walks { if_alone: true }, 1),
        _ => return None,
    })
}

fn positional(args: &[ast::Item]) -> Option<Vec<&ast::Expr>> {
    let values = args.iter().map(|arg| match arg {
        ast::Item::Positional(value) => Some(value),
        _ => None,
    });
    values.collect()
}
