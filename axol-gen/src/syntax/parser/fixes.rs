//! The edits that mend an unexpected token. There is one only where the meaning is plain: none
//! guesses at precedence.

use super::Parser;
use crate::base::source::Span;
use crate::syntax::habits::operator_function;
use crate::syntax::token::{Bracket, Gap, Kind};

type Fix = Option<(Span, String)>;

impl Parser<'_> {
    /// For a token that follows a statement or an item.
    pub(super) fn fix_after_value(&self) -> Fix {
        let (previous, token, next) = (self.previous(), self.peek(), self.after());
        let (text, gap) = (self.source(token.span), previous.span.after());
        let replace = |last: Span, new: String| Some((gap.to(last), new));
        match token.kind {
            Kind::Foreign if text == "," || text == ";" => {
                let needs_space = next.gap == Gap::None && !next.ends_sequence();
                Some((token.span, if needs_space { " " } else { "" }.into()))
            }
            // A comment may lie between.
            _ if token.gap == Gap::Line => None,
            Kind::Dot if next.kind == Kind::Name => replace(token.span, text.into()),
            Kind::Open(Bracket::Round) if token.gap == Gap::Space => {
                replace(token.span, text.into())
            }
            Kind::Open(Bracket::Square) => {
                let (key, closer) = self.operand_from(self.at + 1)?;
                let beyond = self.text[closer.span.end as usize..].trim_start_matches(' ');
                let is_set = beyond.starts_with('=') && !beyond.starts_with("==");
                (closer.kind == Kind::Close && !is_set).then_some(())?;
                replace(closer.span, format!("|get({})", self.source(key)))
            }
            Kind::Int(_) | Kind::Float(_) if !matches!(next.kind, Kind::Foreign | Kind::Pipe) => {
                replace(token.span, format!("|sub({})", text.strip_prefix('-')?))
            }
            Kind::Open(Bracket::Quote) if self.source(previous.span) == "f" => {
                Some((previous.span, String::new()))
            }
            Kind::Foreign => self.fix_infix(text, replace),
            _ => None,
        }
    }

    fn fix_infix(&self, operator: &str, replace: impl Fn(Span, String) -> Fix) -> Fix {
        let (right, code) = self.lone_operand()?;
        match (operator, operator_function(operator)) {
            (_, Some(function)) => replace(right, format!("|{function}({code})")),
            (":=", _) => replace(right, format!("={code}")),
            ("|>", _) => replace(right, format!("|{code}")),
            ("?." | "::", _) => replace(right, format!(".{code}")),
            _ => {
                let function = operator_function(operator.strip_suffix('=')?)?;
                let left = self.source(self.since(self.tokens[self.operand_before()?].span));
                // A call would run twice.
                (!left.contains(['(', '|'])).then_some(())?;
                replace(right, format!("={left}|{function}({code})"))
            }
        }
    }

    /// For a token that stands where a value should.
    pub(super) fn fix_before_value(&self) -> Fix {
        let token = self.peek();
        let (operand, code) = self.lone_operand()?;
        let new = match (self.source(token.span), self.after().kind) {
            (".", Kind::Int(_)) => format!("0.{code}"),
            ("..." | "*" | "**", _) => format!("{code}..."),
            ("-", _) => format!("0|sub({code})"),
            ("!", _) => format!("not({code})"),
            ("+", _) => code.into(),
            _ => return None,
        };
        Some((token.span.to(operand), new))
    }

    /// The operand after the next token, unless an operator or a pipe follows it.
    fn lone_operand(&self) -> Option<(Span, &str)> {
        let (span, follower) = self.operand_from(self.at + 1)?;
        let is_followed = match follower.kind {
            Kind::Foreign => !matches!(self.source(follower.span), "," | ";" | ":"),
            Kind::Pipe => true,
            _ => follower.touches() && !follower.ends_sequence(),
        };
        (!is_followed).then(|| (span, self.source(span)))
    }
}
