//! Says what an unexpected token was probably meant to do, and how axol spells that.

use super::{Parse, Parser, Reported};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::syntax::ast::Expr;
use crate::syntax::habits::{keyword_hint, operator_function};
use crate::syntax::token::{Bracket, Gap, Kind, Token};

/// Longer code is not repeated in a hint.
const LONGEST_QUOTE: usize = 30;

/// How many tokens to look back for the start of a line. A file may be all one line.
const LONGEST_LINE: usize = 100;

impl<'a> Parser<'a> {
    /// Checks what follows a statement or an item.
    pub(super) fn separator(&mut self) -> Parse<()> {
        let token = self.peek();
        let text = self.source(token.span);
        let error = |title: &str| Diagnostic::error(token.span, title);
        let left = || self.left_operand();
        let mistake = match token.kind {
            Kind::Close | Kind::End => return Ok(()),
            Kind::Invalid if token.gap != Gap::Line => return Err(Reported),
            Kind::Foreign if text == "," || text == ";" => {
                let error = punctuation(token.span, text, self.in_insertion);
                self.errors.push(error.fix_if(self.fix_after_value()));
                self.advance();
                return Ok(());
            }
            Kind::Foreign if token.gap != Gap::Line || operator_function(text).is_some() => self.infix(token),
            Kind::Dot => error("a space before `.`").label("this must touch what it reads").hint(match self.after().kind {
                Kind::Int(_) => "remove the space; a fraction starts with a digit, as in `0.5`",
                _ if token.gap == Gap::Line => "end the line before with `\\`; to call a function on a value, start this one with `|`",
                _ => "remove the space",
            }),
            Kind::Ellipsis => error("unexpected `...`").hint("`...` touches the end of an item of a box or a call: `f(args...)`"),
            Kind::Equals => error("unexpected `=`").hint("set one thing at a time; to compare, write `a|eq(b)`"),
            Kind::Pipe => error("cannot pipe a spread").hint("put the `...` last, or spread into a box: `[items...]|f`"),
            Kind::Open(Bracket::Round) if token.gap == Gap::Space && matches!(self.previous().kind, Kind::Name | Kind::Close) => {
                error("a space before `(`")
                    .label("this must touch the function that it calls")
                    .hint(format!("remove the space: `{}(...)`; parentheses never group", left()))
            }
            _ if token.gap != Gap::None => return Ok(()),
            Kind::Open(Bracket::Square) => {
                let (target, key) = (left(), self.operand_at(self.at + 1, "key"));
                error("axol does not index with `[...]`").hint(format!(
                    "read with `{target}|get({key})` and write with `{target}|set({key} value)`; a fixed key is `{target}.name` or `{target}.0`"
                ))
            }
            Kind::Int(_) | Kind::Float(_) if text.starts_with('-') => {
                no_operator(Span { end: token.span.start + 1, ..token.span }, "-")
                    .hint(format!("write `{}|sub({})`", left(), &text[1..]))
            }
            Kind::Open(Bracket::Quote) if matches!(left(), "f" | "r" | "b" | "$") => {
                Diagnostic::error(self.previous().span, "a string takes no prefix")
                    .hint("every `\"...\"` inserts `{values}`, and `\"\"\"...\"\"\"` is raw")
            }
            _ => error("expected a space before this").hint(match (self.source(self.previous().span), token.kind) {
                ("\"", _) => "separate items with a space; inside a string, write a quote as `\\\"`",
                (")", Kind::Open(Bracket::Curly)) => "a block is an argument, and goes inside the parentheses: `if(ready {...})`",
                _ => "separate items with a space; to call a function, write `f(...)`",
            }),
        };
        self.fail_with_keyword(mistake.fix_if(self.fix_after_value()))
    }

    pub(super) fn expected_value<T>(&mut self) -> Parse<T> {
        let token = self.peek();
        let text = self.source(token.span);
        let error = |title: &str| Diagnostic::error(token.span, title);
        let operand = self.operand_at(self.at + 1, "x");
        let mistake = match (token.kind, text) {
            (Kind::Invalid, _) => return Err(Reported),
            (Kind::Close | Kind::End, _) => Diagnostic::error(self.previous().span, "expected a function after `|`")
                .hint("`x|f` calls `f(x)`: name the function, or remove the `|`"),
            (Kind::Open(_), _) => error("parentheses only call; they never group")
                .hint("remove them: a pipe runs from left to right, so `a|sum(b)|mul(c)` is (a + b) × c\nfor several values, write a box: `[a b]`"),
            (Kind::Dot, _) if matches!(self.after().kind, Kind::Int(_)) => {
                error("a number starts with a digit").hint(format!("write `0.{}`", self.source(self.after().span)))
            }
            (Kind::Pipe, _) => error("expected a value before `|`").hint("`x|f` calls `f(x)`; write a function as `{...}`, with its arguments in `$`"),
            (Kind::Ellipsis, _) | (_, "*" | "**") => {
                error(&format!("unexpected `{text}`")).hint(format!("to spread a box, write `{operand}...`"))
            }
            (_, "-") => no_operator(token.span, text).hint(format!("write `0|sub({operand})`; the sign of a number touches its digits")),
            (_, "!" | "~") => no_operator(token.span, text).hint(format!("write `not({operand})`")),
            (_, "+") => no_operator(token.span, text).hint("remove it; to add, write `a|sum(b)`"),
            (_, "," | ";") => punctuation(token.span, text, self.in_insertion),
            (_, "@") => error("unexpected `@`").hint("`@name` reads a Rust variable, and only inside `axol!`; a decorator is a call: `f=logged({...})`"),
            _ => error(&format!("expected a value, found `{text}`")).hint("a value is a name, a number, a \"string\", a [box] or a {function}"),
        };
        self.fail_with_keyword(mistake.fix_if(self.fix_before_value()))
    }

    pub(super) fn expected_key(&mut self, target: &Expr) {
        if self.peek().kind == Kind::Invalid {
            return;
        }
        let target = self.quote(target.span, "box");
        let hint = if target.parse::<i64>().is_ok() {
            format!("write the number as `{target}` or `{target}.0`")
        } else {
            format!(
                "write `{target}.name` or `{target}.0` with no space; any other key is read with `{target}|get(key)`"
            )
        };
        self.errors.push(
            Diagnostic::error(
                self.previous().span,
                "expected a name or a position after `.`",
            )
            .hint(hint),
        );
    }

    /// Foreign punctuation after a value.
    fn infix(&self, token: Token) -> Diagnostic {
        let operator = self.source(token.span);
        let (left, right) = (self.left_operand(), self.operand_at(self.at + 1, "b"));
        let update = |function: &str, by: &str| {
            let assignment = format!("{left}={left}|{function}({by})");
            if left.contains('.') {
                format!("write `{assignment}`")
            } else {
                format!(
                    "write `{assignment}`, or `up({assignment})` for a variable outside this `{{}}`"
                )
            }
        };
        let hint = if let Some(function) = operator_function(operator) {
            format!("write `{left}|{function}({right})`")
        } else if let Some(function) = operator.strip_suffix('=').and_then(operator_function) {
            update(function, right)
        } else {
            match operator {
                "++" => update("sum", "1"),
                "--" => update("sub", "1"),
                ":=" => format!("write `{left}={right}`"),
                "|>" => format!("a pipe is a plain bar: `{left}|{right}`"),
                "?" => format!("to choose between two values, write `{left}|te(yes no)`"),
                "?." | "::" => format!("write `{left}.{right}`; a missing key gives `null`"),
                "=>" | "->" => {
                    "write a function as `{[pos=[x]]=$ ...}`, and a keyed item as `[key=value]`"
                        .into()
                }
                ":" if self.in_insertion => {
                    "format a number with `{x|fixed(2)}`, and write a plain brace as `\\{`".into()
                }
                ":" if self.after().gap == Gap::Line => "a body is a function, in `{...}`".into(),
                ":" => {
                    format!("a keyed item is written `{left}={right}`, in a `[...]` box or a call")
                }
                _ => "a name is made of letters, digits and `_`".into(),
            }
        };
        no_operator(token.span, operator).hint(hint)
    }

    /// Reports `error`, and if its line starts with another language's keyword, explains that too.
    fn fail_with_keyword<T>(&mut self, mut error: Diagnostic) -> Parse<T> {
        let before = &self.tokens[self.at.saturating_sub(LONGEST_LINE)..=self.at];
        let line = &before[before
            .iter()
            .rposition(|token| token.gap == Gap::Line)
            .unwrap_or(0)..];
        let line = &line[line
            .iter()
            .take_while(|token| token.kind == Kind::Close)
            .count()..];
        if let [word, next, ..] = line
            && word.kind == Kind::Name
            && (next.gap == Gap::Space || self.source(next.span) == ":")
            && (next.starts_value()
                || next.kind == Kind::Open(Bracket::Round)
                || self.source(next.span) == ":")
            && let Some(keyword) = keyword_hint(self.source(word.span))
        {
            let own = error.hint.take().unwrap_or_default();
            error = error.hint(format!(
                "{own}\n`{}` is not a keyword; {keyword}",
                self.source(word.span)
            ));
        }
        self.fail(error)
    }

    pub(super) fn after(&self) -> Token {
        self.tokens[(self.at + 1).min(self.tokens.len() - 1)]
    }

    fn left_operand(&self) -> &'a str {
        let span = self
            .operand_before()
            .map(|first| self.since(self.tokens[first].span));
        span.map_or("a", |span| self.quote(span, "a"))
    }

    fn operand_at(&self, first: usize, otherwise: &'a str) -> &'a str {
        let operand = self.operand_from(first);
        operand.map_or(otherwise, |(span, _)| self.quote(span, otherwise))
    }

    /// The first token of the chain that ends before the next token.
    pub(super) fn operand_before(&self) -> Option<usize> {
        let mut depth = 0;
        (self.at.saturating_sub(LONGEST_QUOTE)..self.at).rfind(|&index| {
            let token = self.tokens[index];
            depth += i32::from(token.kind == Kind::Close)
                - i32::from(matches!(token.kind, Kind::Open(_)));
            let is_continuation =
                index > 0 && matches!(self.tokens[index - 1].kind, Kind::Dot | Kind::Pipe);
            depth == 0 && token.starts_value() && !is_continuation
        })
    }

    /// The value that starts at token `first`, with the reads and calls that touch it, and the token after.
    pub(super) fn operand_from(&self, first: usize) -> Option<(Span, Token)> {
        let start = *self.tokens.get(first)?;
        if !start.starts_value() || start.gap == Gap::Line {
            return None;
        }
        let (mut last, mut depth) = (start, i32::from(matches!(start.kind, Kind::Open(_))));
        for &token in self.tokens[first + 1..].iter().take(LONGEST_QUOTE + 1) {
            let continues = matches!(token.kind, Kind::Dot | Kind::Open(Bracket::Round))
                || last.kind == Kind::Dot;
            if depth <= 0 && !(continues && token.touches()) {
                return Some((start.span.to(last.span), token));
            }
            depth += i32::from(matches!(token.kind, Kind::Open(_)))
                - i32::from(token.kind == Kind::Close);
            last = token;
        }
        None
    }

    fn quote(&self, span: Span, otherwise: &'a str) -> &'a str {
        Some(self.source(span))
            .filter(|code| code.len() <= LONGEST_QUOTE && !code.contains('\n'))
            .unwrap_or(otherwise)
    }
}

fn no_operator(span: Span, operator: &str) -> Diagnostic {
    Diagnostic::error(span, format!("axol has no `{operator}` operator"))
}

fn punctuation(span: Span, mark: &str, in_insertion: bool) -> Diagnostic {
    match mark {
        "," if in_insertion => Diagnostic::error(span, "unexpected comma").hint(
 "a space alone separates items: `f(a b)`\nif the braces are text, escape them: `\\{2,3\\}`"),
        "," => Diagnostic::error(span, "unexpected comma")
            .hint("a space alone separates items: `f(a b)`, `[1 2 3]`"),
        _ => Diagnostic::error(span, "unexpected semicolon")
            .hint("remove it: a space or a new line separates statements"),
    }
}
