//! A value where a block belongs, and a block where a value does.

use super::Checker;
use super::library;
use super::names::mentions;
use super::roles::{Argument, Role, Use};
use super::values::Function;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Item, Key, StmtKind};

impl<'a> Checker<'a> {
    pub(super) fn argument(&mut self, value: &'a Expr, argument: Argument<'a>) {
        let (callee, code) = (argument.callee, self.quote(value.span));
        let wrapped = || format!("{{{}}}", self.sources.text(value.span));
        let diagnostic = match &value.kind {
            ExprKind::Func(body) if argument.role == Role::Condition && !body.is_empty() => {
                Diagnostic::warning(value.span, "this condition is always true")
                    .label(format!(
                        "a function is a value here: `{callee}` does not call it"
                    ))
                    .hint(format!("remove the braces: `{}`", self.inside(value.span)))
                    .fix_if(match &body[..] {
                        [only] if matches!(only.kind, StmtKind::Expr(_)) => {
                            Some((value.span, self.sources.text(only.span).into()))
                        }
                        _ => None,
                    })
            }
            _ if !argument.role.is_called() => return,
            ExprKind::Call { callee: called, .. } if self.gives_no_function(called) => {
                Diagnostic::warning(value.span, "this call runs at once")
                    .label(format!(
                        "`{callee}` gets its result, and expects a function"
                    ))
                    .hint(format!("wrap it in braces: `{{{code}}}`"))
                    .fix(value.span, wrapped())
            }
            _ if is_plain_value(value) => {
                Diagnostic::warning(value.span, format!("`{callee}` expects a function here"))
                    .label("calling this throws")
                    .hint(format!("wrap it in braces: `{{{code}}}`"))
                    .fix(value.span, wrapped())
            }
            _ => return,
        };
        self.report(diagnostic);
    }

    fn gives_no_function(&self, callee: &'a Expr) -> bool {
        if let ExprKind::Read {
            target,
            key: Key::Name(_),
        } = &callee.kind
            && self
                .scopes
                .prelude_name(target)
                .is_some_and(library::holds_procedures)
        {
            return true;
        }
        if let Some(name) = self.scopes.prelude_name(callee) {
            return gives_no_function(name);
        }
        let Some(Function { body, span, .. }) = self.scopes.function(callee) else {
            return false;
        };
        // The body is in another scope, so its names count only if nothing shadows them anywhere.
        let is_known =
            |name: &str| gives_no_function(name) && !self.scopes.facts.assigned.contains(name);
        let ends_plainly = body
            .last()
            .is_none_or(|last| match (&last.kind, &last.value().kind) {
                (StmtKind::Expr(_), ExprKind::Call { callee, .. }) => {
                    callee.as_name().is_some_and(is_known)
                }
                (StmtKind::Expr(value), _) => is_plain_value(value),
                _ => true,
            });
        ends_plainly && !self.sources.text(span).contains("return")
    }

    /// `te` gives one of its choices as it is. That is meant if the result is called, or if the
    /// choices take arguments.
    pub(super) fn uncalled_choices(&mut self, args: &'a [Item], usage: Use<'a>) {
        let is_called_later = match usage {
            Use::Variable(name) => self.scopes.facts.called.contains(name),
            Use::Field(_) => true,
            Use::Argument(argument) => argument.callee.is_empty(),
            _ => false,
        };
        let choices = || args.iter().skip(1).map(Item::value);
        if usage.is_called() || is_called_later || choices().any(takes_arguments) {
            return;
        }
        if let Some(block) = choices()
            .find(|choice| matches!(&choice.kind, ExprKind::Func(body) if !body.is_empty()))
        {
            self.report(
                Diagnostic::warning(block.span, "`te` does not call this function")
                    .label("it gives the function itself")
                    .hint("remove the braces, or to run only one of the two, write `if(condition then={...} else={...})`"),
            );
        }
    }

    pub(super) fn inside(&self, braces: Span) -> &'a str {
        let code = self.quote(braces);
        let inside = code.strip_prefix('{').and_then(|it| it.strip_suffix('}'));
        inside.map_or("...", str::trim)
    }
}

/// The least or greatest of some items may be a function, given a `key=`.
fn gives_no_function(name: &str) -> bool {
    library::gives(name).is_some() && !matches!(name, "min" | "max")
}

fn is_plain_value(expr: &Expr) -> bool {
    matches!(
        expr.kind,
        ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::Str(_) | ExprKind::Template(_)
    )
}

fn takes_arguments(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Func(body) => body.iter().any(|stmt| mentions(stmt.value(), "$")),
        _ => false,
    }
}
