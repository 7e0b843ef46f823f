//! Conditions that do not decide what they seem to.

use foldhash::HashSet;

use super::Checker;
use super::library;
use super::names::mentions;
use super::roles::{Role, Slot, slots};
use super::values::{Function, Value};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Item, Stmt, StmtKind};

/// How many functions one arm of `te` is followed into.
const MOST_FUNCTIONS: usize = 16;

const EFFECT: &str = "has an effect";
const THROW: &str = "can throw";

impl<'a> Checker<'a> {
    /// The arguments whose truth the prelude's `name` tests.
    pub(super) fn tested_arguments(&mut self, name: &str, args: &'a [Item]) {
        for (slot, arg) in slots(args) {
            let is_tested = match (name, slot) {
                ("not" | "bool" | "assert", Slot::Position(0)) => true,
                // `at|and(at|lt(end))` is about the number, so its author has thought of 0.
                ("and", Slot::Position(at)) if is_used_in(arg.value(), args.get(at + 1)) => false,
                // `at|or(0)` gives 0 for position 0 as well.
                ("or", Slot::Position(at)) if is_zero(args.get(at + 1..)) => false,
                ("and" | "or", Slot::Position(at)) => at + 1 < args.len(),
                _ => library::role(name, slot) == Role::Condition,
            };
            if is_tested {
                self.tested(arg.value());
            }
        }
    }

    pub(super) fn tested(&mut self, condition: &'a Expr) {
        if let ExprKind::Call { callee, args, .. } = &condition.kind
            && let (Some("and" | "or"), Some(last)) =
                (self.scopes.prelude_name(callee), args.last())
        {
            return self.tested(last.value());
        }
        if let Some(Value::Found([Item::Positional(within), Item::Positional(what), more @ ..])) =
            self.scopes.value(condition)
        {
            let [all, part] = [within, what].map(|it| self.sources.text(it.span));
            let is_whole = matches!(&condition.kind, ExprKind::Call { args, .. } if args.iter().any(|it| it.value().span == what.span));
            let fix = (is_whole && more.is_empty())
                .then(|| (condition.span, format!("{part}|in({all})")));
            let (within, what) = (self.quote(within.span), self.quote(what.span));
            self.report(
                Diagnostic::warning(
                    condition.span,
                    "this is false when `find` finds it at the start",
                )
                .label("`find` gives a position, and position 0 is false")
                .hint(format!(
                    "write `{what}|in({within})`, or test the position with `|ne(null)`"
                ))
                .fix_if(fix),
            );
        }
    }

    /// Both arms of `te` run, whatever the condition.
    pub(super) fn eager_arms(&mut self, args: &'a [Item]) {
        let [Item::Positional(condition), arms @ ..] = args else {
            return;
        };
        let mut search = Search {
            checker: self,
            guarded: self.guarded_by(condition),
            // Whoever writes the outcome out is not choosing between calls.
            enters_functions: !matches!(condition.as_name(), Some("true" | "false")),
            entered: HashSet::default(),
        };
        let mut values = arms.iter().map(Item::value);
        let Some((arm, why)) = values.find_map(|arm| Some((arm, search.expr(arm)?))) else {
            return;
        };
        let code = |at: usize| {
            args.get(at)
                .map_or("...", |arg| self.quote(arg.value().span))
        };
        let hint = format!(
            "to run only one, write `if({} then={{{}}} else={{{}}})`",
            code(0),
            code(1),
            code(2)
        );
        self.report(
            Diagnostic::warning(arm.span, "`te` evaluates both arms, whatever the condition")
                .label(format!("this always runs, and it {why}"))
                .hint(hint),
        );
    }

    /// The code of the value whose type `condition` tests.
    fn guarded_by(&self, condition: &'a Expr) -> Option<&'a str> {
        let ExprKind::Call { callee, args, .. } = &condition.kind else {
            return None;
        };
        match (self.scopes.prelude_name(callee)?, &args[..]) {
            ("is", [subject, _]) => Some(subject),
            ("eq" | "ne", [subject, other]) if other.value().as_name() == Some("null") => {
                Some(subject)
            }
            _ => None,
        }
        .map(|subject| self.sources.text(subject.value().span))
    }
}

fn is_used_in(variable: &Expr, next: Option<&Item>) -> bool {
    variable
        .as_name()
        .zip(next)
        .is_some_and(|(name, next)| mentions(next.value(), name))
}

/// Looks for a reason not to evaluate an arm. Arithmetic on values of the wrong type can throw too, but
/// counts only where the condition is about that type.
struct Search<'c, 'a> {
    checker: &'c Checker<'a>,
    guarded: Option<&'a str>,
    enters_functions: bool,
    entered: HashSet<Span>,
}

impl<'a> Search<'_, 'a> {
    fn expr(&mut self, expr: &'a Expr) -> Option<&'static str> {
        let own = match &expr.kind {
            ExprKind::Call { callee, args, .. } => self.call(expr, callee, args),
            _ => None,
        };
        own.or_else(|| expr.operands().find_map(|it| self.expr(it)))
    }

    fn call(&mut self, call: &'a Expr, callee: &'a Expr, args: &'a [Item]) -> Option<&'static str> {
        let scopes = &self.checker.scopes;
        if let ExprKind::Read { target, .. } = &callee.kind {
            match scopes.value(target) {
                Some(Value::Object(..)) => return Some(EFFECT),
                _ if self.is_guarded(target) => return Some(THROW),
                _ => {}
            }
        }
        match scopes.value(callee) {
            Some(Value::Function(function)) if !function.is_library => {
                self.function(function, call.span)
            }
            Some(Value::Function(function)) if function.prelude_name.is_empty() => {
                let code = self.checker.sources.text(callee.span);
                (code.rsplit('.').next() == Some("parse")).then_some(THROW)
            }
            Some(Value::Function(function)) => self.prelude(function.prelude_name, args),
            Some(Value::Type(..)) => (callee.as_name() == Some("File")).then_some(THROW),
            _ => match callee
                .as_name()
                .filter(|name| !scopes.facts.assigned.contains(name))
            {
                Some(name) => library::has_effect(name).then_some(EFFECT),
                // A method or a parameter may do anything. Inside another function, that is too far to tell.
                None => (self.entered.is_empty() && self.enters_functions)
                    .then_some("may throw or have an effect"),
            },
        }
    }

    fn prelude(&mut self, name: &str, args: &'a [Item]) -> Option<&'static str> {
        let is_safe_number = |arg: &Item| match arg.value().kind {
            ExprKind::Int(number) => number != 0,
            ExprKind::Float(number) => number != 0.0,
            _ => false,
        };
        let can_throw = match name {
            _ if library::has_effect(name) => return Some(EFFECT),
            "num" | "sqrt" | "chr" | "ord" => true,
            "div" | "idiv" | "mod" => !args.iter().skip(1).all(is_safe_number),
            "get" => args.iter().all(|arg| arg.key().is_none()),
            "str" | "repr" | "bool" | "not" | "eq" | "ne" | "is" | "and" | "or" | "te" => false,
            _ if library::is_flow(name) => false,
            _ => args.first().is_some_and(|it| self.is_guarded(it.value())),
        };
        if can_throw {
            return Some(THROW);
        }
        slots(args).find_map(|(slot, arg)| match &arg.value().kind {
            ExprKind::Func(block)
                if !matches!(name, "catch" | "try") && library::role(name, slot).is_called() =>
            {
                self.body(block)
            }
            _ => None,
        })
    }

    fn function(&mut self, function: Function<'a>, call: Span) -> Option<&'static str> {
        let around = function.span;
        if around.file == call.file && around.range().contains(&(call.start as usize)) {
            return self.entered.is_empty().then_some("recurses without end");
        }
        let may_enter = self.enters_functions && self.entered.len() < MOST_FUNCTIONS;
        (may_enter && self.entered.insert(around)).then(|| self.body(function.body))?
    }

    fn body(&mut self, body: &'a [Stmt]) -> Option<&'static str> {
        body.iter().find_map(|stmt| match stmt.kind {
            StmtKind::SetKey { .. } => Some(EFFECT),
            _ => self.expr(stmt.value()),
        })
    }

    fn is_guarded(&self, value: &Expr) -> bool {
        self.entered.is_empty() && self.guarded == Some(self.checker.sources.text(value.span))
    }
}

fn is_zero(rest: Option<&[Item]>) -> bool {
    matches!(rest, Some([Item::Positional(only)]) if matches!(only.kind, ExprKind::Int(0)))
}
