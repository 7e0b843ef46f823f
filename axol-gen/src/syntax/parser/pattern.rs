//! Reads a box that stands before an `=` as a pattern.

use super::{Parse, Parser};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::syntax::ast::{Binding, Expr, ExprKind, Item, Name, Pattern, PatternList};
use crate::syntax::token::Gap;

const SHAPE: &str = "a pattern looks like `[pos=[a b=1 more...] kv=[c d=2 others...]]`";

impl Parser<'_> {
    pub(super) fn pattern(&mut self, items: Vec<Item>, span: Span) -> Parse<Pattern> {
        if is_damaged(&items) {
            let kind = ExprKind::Box(items);
            return Err(self.salvage(Expr { kind, span }));
        }
        let mut pattern = Pattern {
            pos_by_key: false,
            pos: PatternList::default(),
            kv: PatternList::default(),
            rest: None,
            span,
        };
        let mut seen: Vec<Span> = Vec::new();
        for item in items {
            let (key, value) = match item {
                Item::Keyed { key, value }
                    if matches!(self.source(key.span), "pos" | "kv" | "rest") =>
                {
                    (key.span, value)
                }
                Item::Keyed { key: found, .. } | Item::Positional(found) | Item::Spread(found) => {
                    return self.fail(
                        Diagnostic::error(
                            found.span,
                            "expected `pos=[...]` or `kv=[...]` in a pattern",
                        )
                        .hint(SHAPE),
                    );
                }
            };
            let part = self.source(key);
            if let Some(&first) = seen.iter().find(|&&earlier| self.source(earlier) == part) {
                let error = Diagnostic::error(key, format!("this pattern has `{part}=` twice"));
                return self.fail(
                    error
                        .related(first, "first here")
                        .hint("list all the names under one"),
                );
            }
            seen.push(key);
            let ExprKind::Box(names) = value.kind else {
                let error = Diagnostic::error(
                    value.span,
                    format!("expected a box of names after `{part}=`"),
                );
                return self.fail(error.hint(SHAPE));
            };
            let list = self.pattern_list(names, value.span)?;
            match part {
                "pos" => pattern.pos = self.surplus_last(list)?,
                "kv" => pattern.kv = list,
                _ => pattern.rest = Some(self.only_name(list, value.span)?),
            }
        }
        if let (Some(rest), Some(surplus)) = (
            &pattern.rest,
            pattern.pos.surplus.as_ref().or(pattern.kv.surplus.as_ref()),
        ) {
            return self.fail(second_surplus(rest, surplus));
        }
        Ok(pattern)
    }

    fn pattern_list(&mut self, items: Vec<Item>, span: Span) -> Parse<PatternList> {
        let mut list = PatternList {
            // The library's mark of an optional argument would mean nothing to the reader of an error.
            written: self.written(span).replace("=native.absent()", "=null"),
            ..PatternList::default()
        };
        for item in items {
            match item {
                Item::Positional(name) => list.bindings.push(Binding {
                    name: self.bound(name)?,
                    default: None,
                }),
                Item::Keyed { key, value } => list.bindings.push(Binding {
                    name: self.bound(key)?,
                    default: Some(value),
                }),
                Item::Spread(name) => {
                    let name = self.bound(name)?;
                    if let Some(first) = &list.surplus {
                        return self.fail(second_surplus(&name, first));
                    }
                    list.surplus = Some(name);
                }
            }
        }
        Ok(list)
    }

    fn bound(&mut self, expr: Expr) -> Parse<Name> {
        match expr.kind {
            // A key that was written as a name has become a string.
            ExprKind::Name(text) | ExprKind::Str(text) if text == self.source(expr.span) => {
                Ok(self.variable(text, expr.span))
            }
            ExprKind::Box(_) => {
                let error = Diagnostic::error(expr.span, "patterns do not nest");
                self.fail(error.hint("give this part a name, and unbox that in the next statement"))
            }
            _ => {
                self.fail(Diagnostic::error(expr.span, "expected a name in a pattern").hint(SHAPE))
            }
        }
    }

    fn surplus_last(&mut self, list: PatternList) -> Parse<PatternList> {
        match (&list.surplus, list.bindings.last()) {
            (Some(surplus), Some(last)) if surplus.span < last.name.span => self.fail(
                Diagnostic::error(
                    surplus.span,
                    format!("`{}...` must come last in `pos`", surplus.text),
                )
                .related(last.name.span, "nothing would be left for this")
                .hint("move it to the end; the last item of a box is `box|get(-1)`"),
            ),
            _ => Ok(list),
        }
    }

    fn only_name(&mut self, list: PatternList, span: Span) -> Parse<Name> {
        match (list.bindings.as_slice(), list.surplus) {
            (
                [
                    Binding {
                        name,
                        default: None,
                    },
                ],
                None,
            ) => Ok(name.clone()),
            _ => self.fail(
                Diagnostic::error(span, "`rest=` takes one name").hint("write `rest=[others]`"),
            ),
        }
    }

    /// What is between the brackets of `span`, on one line and without comments.
    fn written(&self, span: Span) -> String {
        let first = self
            .tokens
            .partition_point(|token| token.span.start <= span.start);
        let mut written = String::new();
        for token in self.tokens[first..]
            .iter()
            .take_while(|token| token.span.end < span.end)
        {
            if token.gap != Gap::None && !written.is_empty() {
                written.push(' ');
            }
            written += &self.source(token.span).replace('\n', "\\n");
        }
        // The library's default for an argument that has none would mean nothing in a message.
        written.replace("=native.absent()", "=optional")
    }
}

fn is_damaged(items: &[Item]) -> bool {
    items.iter().any(|item| match (item, &item.value().kind) {
        (Item::Spread(_), ExprKind::Invalid(_)) => true,
        (Item::Keyed { .. }, ExprKind::Box(names)) => is_damaged(names),
        _ => false,
    })
}

fn second_surplus(second: &Name, first: &Name) -> Diagnostic {
    Diagnostic::error(second.span, "two names take the same surplus items")
        .related(first.span, "this takes them too")
        .hint("keep one of them")
}
