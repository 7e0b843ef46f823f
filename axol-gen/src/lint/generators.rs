//! Generators that nothing walks.

use super::Checker;
use super::facts::Facts;
use super::library;
use super::roles::{Slot, slots};
use super::values::{Function, Value};
use crate::base::diagnostic::Diagnostic;
use crate::syntax::ast::{Expr, ExprKind, Item, Stmt};

impl<'a> Checker<'a> {
    pub(super) fn dropped_generator(&mut self, call: &'a Expr, callee: &'a Expr) {
        let (Some(Value::Generator), Some(function)) =
            (self.scopes.value(call), self.scopes.function(callee))
        else {
            return;
        };
        let hint = match function.is_library {
            true => "walk it: `...|each({...})`",
            false => {
                "walk it with `|each({...})`, or run the function as a `Task`\n\
                 if its `pause()` is there to let other tasks run, write `sleep(0)`"
            }
        };
        self.report(
            Diagnostic::warning(call.span, "this statement drops a generator")
                .label("nothing runs it past its first `pause`")
                .hint(hint),
        );
    }
}

/// Whether a yield is written in `function`, or in a block that runs inside it.
pub fn yields(function: Function, facts: &Facts) -> bool {
    let is_library = function.is_library;
    Search { facts, is_library }.body(function.body)
}

struct Search<'a> {
    facts: &'a Facts<'a>,
    is_library: bool,
}

impl Search<'_> {
    fn body(&self, body: &[Stmt]) -> bool {
        body.iter().any(|stmt| self.expr(stmt.value()))
    }

    fn prelude_name<'e>(&self, expr: &'e Expr) -> Option<&'e str> {
        expr.as_name()
            .filter(|name| self.is_library || !self.facts.assigned.contains(name))
    }

    fn expr(&self, expr: &Expr) -> bool {
        let is_yield = match &expr.kind {
            ExprKind::Call { callee, args, .. } => self.call(callee, args),
            _ => false,
        };
        is_yield || expr.operands().any(|operand| self.expr(operand))
    }

    fn call(&self, callee: &Expr, args: &[Item]) -> bool {
        let name = self.prelude_name(callee).unwrap_or("");
        if name == "pause" {
            let may_be_wait =
                |slot| matches!(slot, Slot::Key("seconds" | "handles") | Slot::Unknown);
            return args.is_empty() || !slots(args).all(|(slot, _)| may_be_wait(slot));
        }
        let is_primitive = matches!(&callee.kind, ExprKind::Read { target, .. }
            if self.is_library && target.as_name() == Some("native"));
        slots(args).any(|(slot, arg)| match (&arg.value().kind, name, slot) {
            (ExprKind::Box(pairs), "if", Slot::Key("elif")) => {
                pairs.iter().any(|item| self.block(item.value()))
            }
            _ => {
                let runs = library::role(name, slot).is_called() || name == "with" || is_primitive;
                runs && self.block(arg.value())
            }
        })
    }

    fn block(&self, block: &Expr) -> bool {
        match &block.kind {
            ExprKind::Func(body) => self.body(body),
            _ => self.prelude_name(block) == Some("pause"),
        }
    }
}
