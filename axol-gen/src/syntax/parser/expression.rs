//! Values, and the chains of reads, calls and pipes on them.

use std::mem;

use super::{Parse, Parser};
use crate::base::diagnostic::Diagnostic;
use crate::base::limits;
use crate::syntax::Import;
use crate::syntax::ast::{Expr, ExprKind, Item, Key, Name};
use crate::syntax::token::{Bracket, Kind};

impl Parser<'_> {
    pub(super) fn expr(&mut self) -> Parse<Expr> {
        let around = mem::take(&mut self.height);
        let expr = self.chain();
        self.height = around.max(self.height + 1);
        expr
    }

    fn chain(&mut self) -> Parse<Expr> {
        let mut expr = self.value()?;
        let mut links = 0;
        loop {
            let token = self.peek();
            let follow = match token.kind {
                Kind::Dot if token.touches() => Self::read,
                Kind::Open(Bracket::Round) if token.touches() => Self::call,
                Kind::Pipe => Self::pipe,
                _ => return Ok(expr),
            };
            self.link(&mut links)?;
            expr = follow(self, expr)?;
            self.height += 1;
        }
    }

    /// Takes the token that adds one more link to a chain, if the limits allow.
    fn link(&mut self, links: &mut usize) -> Parse<()> {
        *links += 1;
        let span = self.advance().span;
        let title = if *links > limits::CHAIN {
            format!(
                "this chain has more than {} pipes, calls and reads",
                limits::CHAIN
            )
        } else if self.height >= limits::TREE_HEIGHT {
            format!(
                "this expression is more than {} operations deep",
                limits::TREE_HEIGHT
            )
        } else {
            return Ok(());
        };
        // Nothing of the chain is salvaged.
        self.height = 0;
        let error = Diagnostic::error(span, title).label("this one is past the limit");
        self.fail(error.hint("keep a part of it in a variable, and go on from that"))
    }

    fn read(&mut self, target: Expr) -> Parse<Expr> {
        let token = self.peek();
        let key = match token.kind {
            Kind::Name if token.touches() => Key::Name(Name {
                text: self.source(token.span).into(),
                span: token.span,
            }),
            Kind::Int(position) if token.touches() => Key::Position(position),
            _ => {
                self.expected_key(&target);
                return Err(self.salvage(target));
            }
        };
        self.advance();
        Ok(Expr {
            span: self.since(target.span),
            kind: ExprKind::Read {
                target: Box::new(target),
                key,
            },
        })
    }

    fn call(&mut self, callee: Expr) -> Parse<Expr> {
        let args = self.sequence(Self::item);
        self.note_import(&callee, &args);
        Ok(Expr {
            span: self.since(callee.span),
            kind: ExprKind::Call {
                callee: Box::new(callee),
                args,
                piped: false,
            },
        })
    }

    fn pipe(&mut self, value: Expr) -> Parse<Expr> {
        let Ok(mut callee) = self.value() else {
            return Err(self.salvage(value));
        };
        let mut links = 0;
        while self.peek().kind == Kind::Dot && self.peek().touches() {
            self.link(&mut links)?;
            callee = self.read(callee)?;
            self.height += 1;
        }
        let start = value.span;
        let mut args = vec![Item::Positional(value)];
        if self.eat_touching(Kind::Open(Bracket::Round)) {
            args.extend(self.sequence(Self::item));
        }
        self.note_import(&callee, &args);
        Ok(Expr {
            span: self.since(start),
            kind: ExprKind::Call {
                callee: Box::new(callee),
                args,
                piped: true,
            },
        })
    }

    fn note_import(&mut self, callee: &Expr, args: &[Item]) {
        if let (ExprKind::Name(name), [Item::Positional(first), ..]) = (&callee.kind, args)
            && let ExprKind::Str(path) = &first.kind
            && name == "import"
        {
            self.imports.push(Import {
                path: path.clone(),
                span: first.span,
            });
        }
    }

    fn value(&mut self) -> Parse<Expr> {
        if !self.peek().starts_value() {
            return self.expected_value();
        }
        let token = self.advance();
        let kind = match token.kind {
            Kind::Int(value) => ExprKind::Int(value),
            Kind::Float(value) => ExprKind::Float(value),
            Kind::Open(Bracket::Square) => ExprKind::Box(self.sequence(Self::item)),
            Kind::Open(Bracket::Curly) => ExprKind::Func(self.sequence(Self::statement)),
            Kind::Open(_) => self.string(),
            Kind::Host => ExprKind::Host(self.source(token.span)[1..].into()),
            _ => ExprKind::Name(self.source(token.span).into()),
        };
        Ok(Expr {
            kind,
            span: self.since(token.span),
        })
    }

    fn string(&mut self) -> ExprKind {
        let mut parts = Vec::new();
        let mut inserts = false;
        loop {
            let token = self.advance();
            match token.kind {
                Kind::Text(index) => {
                    parts.push(Expr {
                        kind: ExprKind::Str(mem::take(&mut self.texts[index])),
                        span: token.span,
                    });
                }
                Kind::Open(_) => {
                    inserts = true;
                    parts.extend(self.insertion());
                }
                _ if inserts => return ExprKind::Template(parts),
                _ => {
                    return parts
                        .pop()
                        .map_or(ExprKind::Str(String::new()), |part| part.kind);
                }
            }
        }
    }

    fn insertion(&mut self) -> Vec<Expr> {
        let opener = self.previous().span;
        if self.peek().ends_sequence() {
            self.errors.push(Diagnostic::error(
                opener,
                "this `{` has no value to insert into the string",
            ));
        }
        let around = mem::replace(&mut self.in_insertion, true);
        let values = self.sequence(Self::expr);
        self.in_insertion = around;
        if let Some(second) = values.iter().filter(|it| !it.is_invalid()).nth(1) {
            self.errors.push(
                Diagnostic::error(second.span, "a `{...}` in a string inserts one value")
                    .label("this is a second")
                    .hint("write `{a} {b}` for two values, and `\\{` for a plain brace"),
            );
        }
        values
    }
}
