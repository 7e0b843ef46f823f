//! Statements and items: the two things that may hold an `=`.

use super::{Parse, Parser};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Item, Name, Stmt, StmtKind};
use crate::syntax::token::{Gap, Kind};

impl Parser<'_> {
    pub(super) fn statement(&mut self) -> Parse<Stmt> {
        let left = self.expr()?;
        let start = left.span;
        if !self.eat(Kind::Equals) {
            return Ok(Stmt {
                kind: StmtKind::Expr(left),
                span: start,
            });
        }
        let kind = match left.kind {
            ExprKind::Name(text) => StmtKind::Assign {
                name: self.variable(text, start),
                value: self.assigned(),
            },
            ExprKind::Read { target, key } => StmtKind::SetKey {
                target: *target,
                key,
                value: self.assigned(),
            },
            ExprKind::Box(items) => StmtKind::Unbox {
                pattern: self.pattern(items, start)?,
                value: self.assigned(),
            },
            _ => return self.fail(not_a_target(&left)),
        };
        Ok(Stmt {
            kind,
            span: self.since(start),
        })
    }

    pub(super) fn item(&mut self) -> Parse<Item> {
        let mut first = self.expr()?;
        if self.eat_touching(Kind::Ellipsis) {
            return Ok(Item::Spread(first));
        }
        if !self.eat(Kind::Equals) {
            return Ok(Item::Positional(first));
        }
        match first.kind {
            ExprKind::Name(text) => first.kind = ExprKind::Str(text),
            ExprKind::Str(_) | ExprKind::Template(_) | ExprKind::Box(_) => {}
            _ => return self.fail(not_a_key(&first)),
        }
        Ok(Item::Keyed {
            key: first,
            value: self.assigned(),
        })
    }

    /// The value after an `=`. What stands before it is worth keeping, so this does not fail.
    fn assigned(&mut self) -> Expr {
        let (equals, salvaged) = (self.at - 1, self.salvaged.len());
        self.value_after_equals().unwrap_or_else(|_| {
            self.recover(equals);
            self.invalid(equals + 1, salvaged)
        })
    }

    /// A later line that is not indented under the `=` is more likely the next statement than the value.
    fn value_after_equals(&mut self) -> Parse<Expr> {
        let (equals, next) = (self.previous(), self.peek());
        let moved_on = next.gap == Gap::Line
            && next.indent <= equals.indent
            && !matches!(next.kind, Kind::Open(_));
        if moved_on || next.ends_sequence() {
            let error = Diagnostic::error(equals.span, "expected a value after `=`");
            return self.fail(error.hint(
                "write the value on this line, or indented on the next; `null` is no value",
            ));
        }
        self.expr()
    }

    /// A name that is being set.
    pub(super) fn variable(&mut self, text: String, span: Span) -> Name {
        let hint = match text.as_str() {
            "$" => "give the box another name: `args=...`",
            "$me" => "choose another name, or pass it to a call: `f($me=box)`",
            "$here" | "$outer" | "$caller" => {
                "choose another name; to change a scope's variables, write through its `.box`"
            }
            _ => return Name { text, span },
        };
        let error = Diagnostic::error(span, format!("cannot assign to `{text}`"))
            .label("every call sets this itself");
        self.errors.push(error.hint(hint));
        Name { text, span }
    }
}

fn not_a_target(left: &Expr) -> Diagnostic {
    let hint = match left.kind {
        ExprKind::Call { piped: true, .. } => {
            "to set a computed key, write `box|set(key value)`; to compare, `a|eq(b)`"
        }
        ExprKind::Call { .. } => {
            "write a function as `name={[pos=[a b]]=$ ...}`; to compare, write `a|eq(b)`"
        }
        ExprKind::Host(_) => {
            "axol only reads a Rust variable: give the new value as the macro's result"
        }
        ExprKind::Str(_) | ExprKind::Template(_) => {
            "`{...}` is a function; write a box with keys as `[\"key\"=value]`"
        }
        _ => "to compare, write `a|eq(b)`",
    };
    Diagnostic::error(left.span, "cannot assign to this")
        .label("expected a name, `box.key` or a `[pattern]`")
        .hint(hint)
}

fn not_a_key(key: &Expr) -> Diagnostic {
    let hint = match key.kind {
        ExprKind::Int(_) | ExprKind::Float(_) => {
            "a number is a position; for a sparse key, put it in a box: `[[7]=value]`"
        }
        _ => {
            "for a computed key, write `\"{key}\"=value` or `box|set(key value)`; to compare, `a|eq(b)`"
        }
    };
    Diagnostic::error(key.span, "this cannot be a key")
        .label("expected a name, a string or a box")
        .hint(hint)
}
