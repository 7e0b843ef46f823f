//! Calls of what is not a function.

use super::Checker;
use super::scopes::Meaning;
use super::values::Value;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Item, Key, StmtKind};
use crate::syntax::habits::usual_call;

impl<'a> Checker<'a> {
    /// In `x|f.key` the read belongs to `f`, and not to its result.
    pub(super) fn key_of_function(&mut self, call: &Expr, callee: &'a Expr, args: &'a [Item]) {
        let mut read = callee;
        while let ExprKind::Read { target, key } = &read.kind {
            let is_special = matches!(key, Key::Name(name) if name.text.starts_with('$'));
            if let (Some(Value::Function(_)), false) = (self.scopes.value(target), is_special) {
                let function = self.quote(target.span);
                let keys = self.sources.text(Span {
                    start: target.span.end,
                    ..callee.span
                });
                let subject = args.first().map_or("", |it| self.quote(it.value().span));
                let is_piped = call.span.start != callee.span.start;
                if is_piped {
                    self.report(
                        Diagnostic::warning(callee.span, format!("`{keys}` is read from the function `{function}`, not from its result"))
                            .label("this is `null`, and calling it throws")
                            .hint(format!("call it first: `{subject}|{function}(){keys}`"))
                            .fix(target.span.after(), "()"),
                    );
                }
                return;
            }
            read = target;
        }
    }

    /// A call of a variable that hides the prelude's function of that name.
    pub(super) fn shadowed_callee(&mut self, callee: &'a Expr, args: &'a [Item]) {
        let Some(name) = callee.as_name() else { return };
        let (Meaning::Variable(variable), true) = (
            self.scopes.meaning(name, callee.span),
            self.scopes.index.is_in_prelude(name),
        ) else {
            return;
        };
        let variable = &self.scopes.index.variables[variable];
        let stmt = variable.last_before(callee.span);
        let Some(stmt) = stmt.filter(|_| !self.scopes.facts.is_reflected(name)) else {
            return;
        };
        let is_data = |value: &'a Expr| {
            let value = self.scopes.value(value);
            matches!(
                value,
                Some(
                    Value::Data
                        | Value::Text
                        | Value::Box
                        | Value::Found(_)
                        | Value::Generator
                        | Value::Object(..)
                )
            )
        };
        let holds_data = match &stmt.kind {
            StmtKind::Unbox { pattern, .. } => pattern
                .bindings()
                .any(|it| it.name.text == name && it.default.as_ref().is_some_and(is_data)),
            _ => is_data(stmt.value()),
        };
        let is_own_argument = args.iter().any(|arg| arg.value().as_name() == Some(name));
        if holds_data || (is_own_argument && self.scopes.function(callee).is_none()) {
            let shadow = variable.name.span;
            self.report(
                Diagnostic::warning(
                    callee.span,
                    format!("`{name}` is shadowed by a variable, which is not a function"),
                )
                .label("calling it throws")
                .related(shadow, format!("this hides the library's `{name}`"))
                .hint("give the variable another name"),
            );
        }
    }

    /// `text.contains("x")`
    pub(super) fn foreign_method(&mut self, callee: &'a Expr, args: &'a [Item]) {
        if let ExprKind::Read {
            target,
            key: Key::Name(name),
        } = &callee.kind
            && let Some(Value::Text) = self.scopes.value(target)
            && let Some(call) = self.usual_call(&name.text, Some(target), args)
        {
            self.report(
                Diagnostic::warning(name.span, "a string has no methods")
                    .label("calling this throws")
                    .hint(format!("write `{call}`")),
            );
        }
    }

    /// The whole of axol's call for another language's call of `name`.
    pub(super) fn usual_call(
        &self,
        name: &str,
        receiver: Option<&Expr>,
        args: &[Item],
    ) -> Option<String> {
        let values = receiver.into_iter().chain(args.iter().map(Item::value));
        let code: Vec<_> = values.map(|value| self.quote(value.span)).collect();
        let is_plain = args.iter().all(|arg| matches!(arg, Item::Positional(_)));
        usual_call(name, &code).filter(|_| is_plain)
    }
}
