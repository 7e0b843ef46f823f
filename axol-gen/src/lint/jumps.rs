//! Jumps that do not get as far as they seem to.

use super::Checker;
use super::roles::{Role, Slot, Use, slots};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::syntax::ast::{Expr, Item};

impl<'a> Checker<'a> {
    pub(super) fn return_in_block(&mut self, call: &'a Expr, callee: &'a Expr, args: &'a [Item]) {
        let scope = self.scopes.current();
        let Some(block) = scope.usage.argument() else {
            return;
        };
        // In the middle of a block, `done|then(return)` is a fair way to skip the rest of it. A block
        // whose result is collected, as by `map`, is a function like any other.
        let skips_nothing =
            scope.is_at_last || scope.statement.is_some_and(|stmt| stmt.span == call.span);
        let is_suspect = match block.role {
            Role::Round => true,
            Role::Branch | Role::Guarded | Role::Handler => skips_nothing,
            Role::Visitor(_) => block.drops_result() && skips_nothing,
            _ => false,
        };
        if !is_suspect
            || slots(args).any(|(slot, _)| matches!(slot, Slot::Key("from") | Slot::Unknown))
        {
            return;
        }
        let value = args.first().map_or(String::new(), |arg| {
            format!("{} ", self.quote(arg.value().span))
        });
        let function = self.scopes.enclosing_function();
        let hint = match (function.literal, function.usage) {
            (_, Use::Variable(name)) => format!("to leave `{name}`, write `return({value}from={name})`"),
            (_, Use::Field(name)) => format!("to leave the method, write `return({value}from=$me.{name})`"),
            (Some(_), _) => format!("give the function to leave a name, `f={{...}}`, and write `return({value}from=f)`"),
            _ => "to leave a function `f`, write `return(from=f)`; to leave a loop, `break()`; to end the program, `os.exit(0)`".into(),
        };
        let from = match function.usage {
            Use::Variable(name) => Some(format!("from={name}")),
            Use::Field(name) => Some(format!("from=$me.{name}")),
            _ => None,
        };
        let fix = from.map(|from| {
            let written = self.sources.text(call.span);
            let mended = match written.strip_suffix(')') {
                _ if call.span == callee.span => format!("{{return({from})}}"),
                Some(open) if open.ends_with('(') => format!("{open}{from})"),
                Some(open) => format!("{open} {from})"),
                None => format!("{written}({from})"),
            };
            (call.span, mended)
        });
        let label = format!(
            "it leaves the `{{}}` given to `{}`, and no more",
            block.callee
        );
        self.report(
            Diagnostic::warning(callee.span, "this `return` leaves only its block")
                .label(label)
                .hint(hint)
                .fix_if(fix),
        );
    }

    pub(super) fn caught_jump(&mut self, jump: &str, span: Span) {
        let mut catch = None;
        for scope in self.scopes.open.iter().rev() {
            let Some(block) = scope.usage.argument().filter(|block| block.runs_inside()) else {
                return;
            };
            if block.role == Role::Guarded {
                catch = catch.or(scope.literal);
            } else if block.is_loop_body() {
                let Some(catch) = catch else { return };
                return self.report(
                    Diagnostic::warning(span, format!("this `{jump}` never reaches its loop"))
                        .label(format!("`{jump}` is a throw"))
                        .related(Span { end: catch.start + 1, ..catch }, "this block's `catch` takes it")
                        .hint(format!("write `try`, which lets it through, or pass it on afterwards: `err.0|eq({jump})|then({{throw(err)}})`")),
                );
            }
        }
    }
}
