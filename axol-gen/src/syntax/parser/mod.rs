//! Tokens to a tree, by recursive descent.
//!
//! ```text
//! statement = expr [ "=" expr ]
//! item      = expr [ "=" expr | "..." ]
//! expr      = value { "." key | "(" items ")" | "|" value { "." key } [ "(" items ")" ] }
//! value     = name | number | string | "[" items "]" | "{" statements "}"
//! ```
//!
//! What stands before an `=` is read as an expression, and then checked to be a target or a key.

mod expression;
mod fixes;
mod mistakes;
mod pattern;
mod statement;

use super::ast::{Expr, ExprKind, Item, Stmt, StmtKind};
use super::errors::Errors;
use super::token::{Bracket, Gap, Kind, Token};
use super::{Comments, Import, Parsed};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;

pub fn parse(text: &str, tokens: &[Token], texts: Vec<String>, comments: Comments) -> Parsed {
    let mut parser = Parser {
        text,
        tokens,
        texts,
        at: 0,
        height: 0,
        in_insertion: false,
        imports: Vec::new(),
        errors: Errors::new(text),
        salvaged: Vec::new(),
        damaged: Vec::new(),
    };
    let body = parser.sequence(Parser::statement);
    Parsed {
        body,
        imports: parser.imports,
        comments,
        errors: parser.errors.into_vec(),
        damaged: parser.damaged,
    }
}

struct Parser<'a> {
    text: &'a str,
    tokens: &'a [Token],
    texts: Vec<String>,
    at: usize,
    /// The height of the highest tree so far in the current expression.
    height: usize,
    in_insertion: bool,
    imports: Vec<Import>,
    errors: Errors<'a>,
    /// The sound pieces of the elements that have failed and are yet to be skipped.
    salvaged: Vec<Expr>,
    damaged: Vec<Span>,
}

/// An error has been reported, and the rest of the line is not worth reading.
struct Reported;

type Parse<T> = Result<T, Reported>;

/// What a sequence holds.
trait Element {
    fn invalid(skipped: Expr) -> Self;
}

impl Element for Expr {
    fn invalid(skipped: Expr) -> Self {
        skipped
    }
}

impl Element for Item {
    fn invalid(skipped: Expr) -> Self {
        Self::Spread(skipped)
    }
}

impl Element for Stmt {
    fn invalid(skipped: Expr) -> Self {
        Self {
            span: skipped.span,
            kind: StmtKind::Expr(skipped),
        }
    }
}

impl<'a> Parser<'a> {
    /// Reads elements up to the closing bracket or the end of the file, and that too.
    fn sequence<T: Element>(&mut self, element: fn(&mut Self) -> Parse<T>) -> Vec<T> {
        let mut elements = Vec::new();
        while !self.peek().ends_sequence() {
            if self.errors.is_full() {
                let unread = self.peek().span;
                self.at = self.tokens.len() - 1;
                self.damaged.push(unread.to(self.peek().span));
                break;
            }
            let (start, salvaged) = (self.at, self.salvaged.len());
            let read = element(self).map(|element| elements.push(element));
            let unused = if read.is_ok() { self.at } else { start };
            if read.and_then(|()| self.separator()).is_err() {
                self.recover(start);
                elements.push(T::invalid(self.invalid(unused, salvaged)));
            }
        }
        self.advance();
        elements
    }

    /// What has been skipped from token `first` on, with the pieces that were salvaged after `older` others.
    fn invalid(&mut self, first: usize, older: usize) -> Expr {
        let span = match first < self.at {
            true => self.since(self.tokens[first].span),
            false => self.previous().span.after(),
        };
        self.damaged.push(span);
        let kind = ExprKind::Invalid(self.salvaged.split_off(older));
        Expr { kind, span }
    }

    /// Keeps a piece of an element that has failed.
    fn salvage(&mut self, piece: Expr) -> Reported {
        self.salvaged.push(piece);
        Reported
    }

    /// Skips to the next line that starts something, or to the closing bracket.
    fn recover(&mut self, start: usize) {
        let mut depth = 0_usize;
        loop {
            let token = self.peek();
            let starts_line = token.gap == Gap::Line
                && self.at > start
                && !matches!(token.kind, Kind::Pipe | Kind::Dot);
            if token.kind == Kind::End || (depth == 0 && (starts_line || token.kind == Kind::Close))
            {
                return;
            }
            self.advance();
            match token.kind {
                // A body of several lines has errors of its own.
                Kind::Open(Bracket::Curly) if self.peek().gap == Gap::Line => {
                    let kind = ExprKind::Func(self.sequence(Self::statement));
                    let span = self.since(token.span);
                    self.salvage(Expr { kind, span });
                }
                Kind::Open(_) => depth += 1,
                Kind::Close => depth -= 1,
                _ => {}
            }
        }
    }

    fn peek(&self) -> Token {
        self.tokens[self.at]
    }

    fn previous(&self) -> Token {
        self.tokens[self.at.saturating_sub(1)]
    }

    fn advance(&mut self) -> Token {
        let token = self.peek();
        self.at += usize::from(token.kind != Kind::End);
        token
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let found = self.peek().kind == kind;
        self.at += usize::from(found);
        found
    }

    fn eat_touching(&mut self, kind: Kind) -> bool {
        self.peek().touches() && self.eat(kind)
    }

    fn source(&self, span: Span) -> &'a str {
        &self.text[span.range()]
    }

    /// From `first` to the last token read.
    fn since(&self, first: Span) -> Span {
        first.to(self.previous().span)
    }

    fn fail<T>(&mut self, error: Diagnostic) -> Parse<T> {
        self.errors.push(error);
        Err(Reported)
    }
}
