//! Statements that make a generator and drop it.

use std::mem;

use foldhash::HashSet;

use super::Checker;
use super::roles::{Slot, slots};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::source::Span;
use crate::syntax::ast::{Expr, Item};

/// A function may be called before the walk has seen its body, so the verdict waits for the end.
#[derive(Default)]
pub struct Generators {
    /// The literals of the functions in which a yield is written.
    yielding: HashSet<Span>,
    /// Each call whose result is dropped, and the literal of the function that it calls.
    dropped: Vec<(Span, Span)>,
}

impl<'a> Checker<'a> {
    pub(super) fn note_pause(&mut self, args: &[Item]) {
        let may_be_wait = !args.is_empty()
            && slots(args)
                .all(|(slot, _)| matches!(slot, Slot::Key("seconds" | "handles") | Slot::Unknown));
        let function = self.scopes.enclosing_function();
        if !may_be_wait {
            self.generators.yielding.extend(function.literal);
        }
    }

    pub(super) fn note_dropped_call(&mut self, call: &'a Expr, callee: &'a Expr) {
        if let Some("from" | "range" | "seq") = self.scopes.prelude_name(callee) {
            self.report(dropped(call.span).hint("walk it: `...|each({...})`"));
        } else if let Some(function) = self.scopes.function(callee) {
            self.generators.dropped.push((call.span, function.span));
        }
    }

    pub(super) fn dropped_generators(&mut self) {
        let Generators {
            yielding,
            dropped: calls,
        } = mem::take(&mut self.generators);
        let calls = calls
            .into_iter()
            .filter(|(_, function)| yielding.contains(function));
        self.found
            .extend(calls.take(limits::MESSAGES).map(|(call, _)| {
                dropped(call).hint(
                    "walk it with `|each({...})`, or run the function as a `Task`\n\
                 if its `pause()` is there to let other tasks run, write `sleep(0)`",
                )
            }));
    }
}

fn dropped(call: Span) -> Diagnostic {
    Diagnostic::warning(call, "this statement drops a generator")
        .label("nothing runs it past its first `pause`")
}
