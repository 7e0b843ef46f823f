//! A file, a generator or a box that stands where its items were meant.

use super::Checker;
use super::library;
use super::roles::Use;
use super::values::Value;
use crate::base::diagnostic::Diagnostic;
use crate::syntax::ast::{Expr, ExprKind, Item, Key, Pattern};

impl<'a> Checker<'a> {
    /// A call of the prelude's `name`.
    pub(super) fn collection_argument(
        &mut self,
        name: &str,
        callee: &'a Expr,
        args: &'a [Item],
        usage: Use<'a>,
    ) {
        let Some(Item::Positional(subject)) = args.get(usize::from(name == "in")) else {
            return;
        };
        let user = format!("`{name}`");
        let pattern = self.scopes.function(callee).and_then(|it| it.pattern());
        let first = pattern.and_then(|pattern| pattern.pos.bindings.first());
        let is_alone = args[1..].iter().all(|arg| arg.key().is_some());
        if first.is_some_and(|first| first.name.text == "items")
            || matches!(name, "len" | "vals" | "in")
            || (matches!(name, "min" | "max") && is_alone)
        {
            self.walked_file(subject, &user);
        }
        if library::sees_only_keys(name) && usage != Use::Dropped {
            let rest = if args.len() > 1 { "(...)" } else { "" };
            self.uncollected(subject, &user, &format!("|map|{name}{rest}"));
        }
        if matches!(name, "sum" | "mul") && args.len() == 1 {
            self.unspread(name, subject);
        }
    }

    pub(super) fn spread(&mut self, value: &'a Expr) {
        self.walked_file(value, "`...`");
        self.uncollected(value, "`...`", "|map...");
    }

    pub(super) fn position_read(&mut self, target: &'a Expr, key: &Key) {
        if let Key::Position(at) = key {
            self.uncollected(target, &format!("`.{at}`"), &format!("|map().{at}"));
        }
    }

    pub(super) fn positions_unboxed(&mut self, pattern: &Pattern, value: &'a Expr) {
        if !pattern.pos.written.is_empty() {
            self.uncollected(value, "`pos=`", "|map");
        }
    }

    fn walked_file(&mut self, subject: &'a Expr, user: &str) {
        if let Some(object @ Value::Object(..)) = self.scopes.value(subject)
            && let Some(members) = self.scopes.members(object)
            && members.contains(&"lines")
        {
            let file = self.quote(subject.span);
            let (hint, mend) = match user {
                "`len`" | "`...`" | "`reverse`" => ("collect its lines in a box:", ".lines()|map"),
                _ => ("for its lines, write", ".lines()"),
            };
            self.report(
                Diagnostic::warning(subject.span, format!("{user} does not read this file"))
                    .label("it sees the file's own keys, such as `read` and `close`")
                    .hint(format!("{hint} `{file}{mend}`"))
                    .fix(subject.span.after(), mend),
            );
        }
    }

    fn uncollected(&mut self, subject: &'a Expr, user: &str, mend: &str) {
        // A statement that also collects the generator tells it from its items.
        let statement = self.scopes.current().statement;
        let is_collected = |name| statement.is_some_and(|stmt| collects(stmt.value(), name));
        if let Some(Value::Generator) = self.scopes.value(subject)
            && self.wants(subject.span)
            && !subject.as_name().is_some_and(is_collected)
        {
            let generator = self.quote(subject.span);
            self.report(
                Diagnostic::warning(subject.span, format!("{user} does not run this generator"))
                    .label("it sees a box whose only key is `$next`")
                    .hint(format!(
                        "collect the items with `map` first: `{generator}{mend}`"
                    ))
                    .fix(
                        subject.span.after(),
                        if mend.starts_with("|map()") {
                            "|map()"
                        } else {
                            "|map"
                        },
                    ),
            );
        }
    }

    fn unspread(&mut self, fold: &str, subject: &'a Expr) {
        let (what, spread) = match self.scopes.value(subject) {
            Some(Value::Box) => ("box", "..."),
            Some(Value::Generator) => ("generator", "|map..."),
            _ => return,
        };
        let items = match self.quote(subject.span) {
            "..." => "items",
            code => code,
        };
        self.report(
            Diagnostic::warning(
                subject.span,
                format!("`{fold}` of one {what} gives that {what}"),
            )
            .label(format!(
                "`{fold}` combines its arguments, not the items of one"
            ))
            .hint(format!("spread the items: `{fold}({items}{spread})`")),
        );
    }
}

/// Whether `name|map` is a part of `expr`.
fn collects(expr: &Expr, name: &str) -> bool {
    let is_collection = matches!(&expr.kind, ExprKind::Call { callee, args, .. }
        if callee.as_name() == Some("map") && matches!(&args[..], [only] if only.value().as_name() == Some(name)));
    is_collection || expr.operands().any(|operand| collects(operand, name))
}
