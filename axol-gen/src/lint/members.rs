//! Names that a module, or one of the library's boxes, does not have.

use super::Checker;
use super::roles::{Role, Use};
use super::values::Value;
use crate::base::diagnostic::{Diagnostic, nearest};
use crate::syntax::ast::{Expr, ExprKind, Key, Name, Pattern};

/// How many names a message lists.
const LONGEST_LIST: usize = 12;

impl<'a> Checker<'a> {
    pub(super) fn member_read(&mut self, target: &'a Expr, key: &'a Key, usage: Use<'a>) {
        let Key::Name(name) = key else { return };
        let Some(owner) = self.scopes.value(target) else {
            return;
        };
        // Asking whether a name is there is fair.
        let is_probe = usage.argument().is_some_and(|argument| {
            argument.role == Role::Condition
                || matches!(
                    argument.callee,
                    "or" | "and" | "eq" | "ne" | "bool" | "not" | "is"
                )
        });
        if usage.is_called() {
            self.unfinished(owner, name);
        }
        if !is_probe {
            let outcome = match usage.is_called() {
                true => "calling it throws",
                false => "this is always `null`",
            };
            self.missing_member(owner, target, name, outcome);
        }
    }

    pub(super) fn members_unboxed(&mut self, pattern: &'a Pattern, value: &'a Expr) {
        let Some(owner) = self.scopes.value(value).filter(|_| self.wants(value.span)) else {
            return;
        };
        let Some(members) = self.scopes.members(owner) else {
            return;
        };
        let shown = self.owner_name(value);
        if let Some(first) = pattern.pos.bindings.iter().find(|it| it.default.is_none()) {
            return self.report(
                Diagnostic::warning(first.name.span, format!("{shown} has no positional items"))
                    .label("this throws when it is reached")
                    .hint(format!(
                        "take its names by key: `[kv=[{} _...]]`",
                        pattern.pos.written
                    )),
            );
        }
        let bindings = &pattern.kv.bindings;
        for binding in bindings.iter().filter(|it| it.default.is_none()) {
            self.unfinished(owner, &binding.name);
            self.missing_member(
                owner,
                value,
                &binding.name,
                "this throws when it is reached",
            );
        }
        // Of a module that is still loading, only the names set so far are surplus.
        let is_left = |name: &&str| {
            !name.starts_with('$')
                && bindings.iter().all(|it| it.name.text != *name)
                && self.cycle_before(owner, name).is_none()
        };
        if pattern.kv.surplus.is_some() || pattern.rest.is_some() || self.scopes.is_open(owner) {
            return;
        }
        let left: Vec<_> = members.into_iter().filter(is_left).collect();
        if !left.is_empty() {
            let last = bindings.last();
            let last = last.map(|it| it.default.as_ref().map_or(it.name.span, |it| it.span));
            self.report(
                Diagnostic::warning(
                    pattern.span,
                    format!("{shown} has more names than this pattern takes"),
                )
                .label(format!("this throws, as it leaves out {}", listed(&left)))
                .hint(format!(
                    "let `_...` take the rest: `[kv=[{} _...]]`",
                    pattern.kv.written
                ))
                .fix_if(last.map(|last| (last.after(), " _...".into()))),
            );
        }
    }

    fn missing_member(&mut self, owner: Value<'a>, target: &Expr, name: &Name, outcome: &str) {
        let (facts, text) = (&self.scopes.facts, name.text.as_str());
        let may_have = match owner {
            Value::Module(id) => {
                self.scopes.resolved.member(id, text).is_some()
                    || (facts.is_reflected(text) && !self.scopes.resolved.module(id).is_library)
            }
            _ => facts.set_keys.contains(text),
        };
        if may_have || text.starts_with('$') || !self.wants(name.span) {
            return;
        }
        let Some(mut members) = self
            .scopes
            .members(owner)
            .filter(|all| !all.contains(&text))
        else {
            return;
        };
        let (rust, of_type) = match owner {
            Value::Module(id) => (self.scopes.resolved.module(id).rust.as_deref(), None),
            Value::Instance(of) => (Some(of.module), Some(of.name())),
            _ => (None, None),
        };
        if let Some(rust) = rust {
            let mut left_out = rust.interface.left_out.iter();
            if let Some(item) =
                left_out.find(|it| it.owner.as_deref() == of_type && it.name == text)
            {
                let line = item.line.map_or(String::new(), |line| format!(":{line}"));
                let title = format!("`{text}` cannot cross to axol: {}", item.why);
                let hint = format!("it is at {}{line}", rust.shown);
                return self.report(
                    Diagnostic::warning(name.span, title)
                        .label(outcome)
                        .hint(hint),
                );
            }
            if rust.syntax_error.is_some() {
                return;
            }
        }
        members.retain(|member| !member.starts_with('$'));
        let near = nearest(text, members.iter().copied());
        let hint = match near {
            Some(near) => format!("did you mean `{near}`?"),
            None if members.is_empty() => "it sets no names".into(),
            None => format!("it has {}", listed(&members)),
        };
        let title = format!("{} has no `{text}`", self.owner_name(target));
        self.report(
            Diagnostic::warning(name.span, title)
                .label(outcome)
                .hint(hint)
                .fix_if(near.map(|near| (name.span, near.into()))),
        );
    }

    fn owner_name(&self, owner: &Expr) -> String {
        match (&owner.kind, self.quote(owner.span)) {
            (ExprKind::Call { args, .. }, _) if self.scopes.resolved.imported(owner).is_some() => {
                format!("the module {}", self.sources.text(args[0].value().span))
            }
            (_, "...") => "this value".into(),
            (_, code) => format!("`{code}`"),
        }
    }
}

fn listed(names: &[&str]) -> String {
    let shown = names[..names.len().min(LONGEST_LIST)].join("`, `");
    match names.len().saturating_sub(LONGEST_LIST) {
        0 => format!("`{shown}`"),
        more => format!("`{shown}` and {more} more"),
    }
}
