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
mod mistakes;
mod pattern;
mod statement;

use super::errors::Errors;
use super::token::{Bracket, Gap, Kind, Token};
use super::{Comments, Import, Parsed};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;

pub fn parse(
    text: &str,
    tokens: &[Token],
    texts: Vec<String>,
    comments: Comments,
) -> (Parsed, Vec<Diagnostic>) {
    let mut parser = Parser {
        text,
        tokens,
        texts,
        at: 0,
        height: 0,
        in_insertion: false,
        imports: Vec::new(),
        errors: Errors::new(text),
    };
    let body = parser.sequence(Parser::statement);
    (
        Parsed {
            body,
            imports: parser.imports,
            comments,
        },
        parser.errors.into_vec(),
    )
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
}

/// An error has been reported, and the rest of the line is not worth reading.
struct Reported;

type Parse<T> = Result<T, Reported>;

impl<'a> Parser<'a> {
    /// Reads elements up to the closing bracket or the end of the file, and that too.
    fn sequence<T>(&mut self, element: fn(&mut Self) -> Parse<T>) -> Vec<T> {
        let mut elements = Vec::new();
        while !self.peek().ends_sequence() {
            if self.errors.is_full() {
                self.at = self.tokens.len() - 1;
                break;
            }
            let start = self.at;
            match element(self).and_then(|element| self.separator().map(|()| element)) {
                Ok(element) => elements.push(element),
                Err(Reported) => self.recover(start),
            }
        }
        self.advance();
        elements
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
                    _ = self.sequence(Self::statement)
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
