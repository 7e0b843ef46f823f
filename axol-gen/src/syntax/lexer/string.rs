//! `"..."` strings: escapes, insertions and indentation.

use super::{Lexer, after_line_end, indentation, starts_name};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::syntax::token::Bracket;

const BRACE_HINT: &str = "in a string, `{...}` inserts a value: write `\\{` for a plain brace, or use a raw `\"\"\"` string";

/// A string of several lines. One that lacks its closing quote looks like this: it ends at the
/// opening quote of the next, and from there on strings and code have changed places.
#[derive(Clone, Copy)]
pub struct LongString {
    /// Its opening quote, or that of the long string that ended on the line where it starts.
    first_quote: Span,
    end: usize,
}

/// The length of the beginning that two indentations share.
pub fn shared_length(a: &str, b: &str) -> usize {
    a.bytes().zip(b.bytes()).take_while(|(a, b)| a == b).count()
}

impl Lexer<'_> {
    /// Reads the text up to the next insertion or the closing quote, and that bracket.
    pub(super) fn string_part(&mut self) {
        let quote = self.brackets.open[self.brackets.open.len() - 1].span;
        let start = self.at;
        let mut text = String::new();
        let mut margin = None;
        loop {
            let plain = self.at;
            self.skip_while(|c| !matches!(c, '"' | '\\' | '{' | '\n'));
            text += &self.text[plain..self.at];
            if self.is_cut_short(quote) {
                self.push_text(text, start);
                return self.close_early();
            } else if self.eat("\n") {
                text.push('\n');
                let margin =
                    *margin.get_or_insert_with(|| self.indentation_at(quote.start as usize));
                self.at += shared_length(margin, self.rest());
            } else if self.eat("\\") {
                text.extend(self.escape());
            } else if !self.plain_brace() {
                break;
            }
            if self.errors.is_full() {
                return;
            }
        }
        if !text.is_empty() {
            self.push_text(text, start);
        }
        let bracket = self.at;
        if self.eat("{") {
            self.open(Bracket::Insertion, bracket);
        } else if self.eat("\"") {
            self.end_string(quote, bracket);
        }
    }

    /// Reports and skips a `{` that cannot start an insertion, as in `"{}"` or `"{\"a\": 1}"`.
    fn plain_brace(&mut self) -> bool {
        let Some(inside) = self.rest().strip_prefix('{').map(str::trim_ascii_start) else {
            return false;
        };
        let is_plain = inside.starts_with('}')
            || inside
                .strip_prefix('\\')
                .is_some_and(|rest| after_line_end(rest).is_none());
        if is_plain {
            let error = Diagnostic::error(
                self.span_of(self.at, 1),
                "this `{` has no value to insert into the string",
            );
            let brace = error.span;
            self.errors.push(error.hint(BRACE_HINT).fix(brace, "\\{"));
            self.at += 1;
        }
        is_plain
    }

    /// Reads on from a `\`.
    fn escape(&mut self) -> Option<char> {
        let start = self.at - 1;
        let letter = self.rest().chars().next()?;
        self.at += letter.len_utf8();
        match letter {
            '"' | '\\' | '{' | '}' => return Some(letter),
            'n' => return Some('\n'),
            't' => return Some('\t'),
            'r' => return Some('\r'),
            '0' => return Some('\0'),
            'u' => return self.unicode_escape(start),
            '\n' => self.at += indentation(self.rest()).len(),
            _ => {
                let hint = match letter {
                    '\'' => "a `'` needs no escape",
                    'x' | 'e' => {
                        "write a character by its code as `\\u{1b}`, and a backslash as `\\\\`"
                    }
                    ' ' | '\t' => {
                        "to join two lines, leave nothing after the `\\`; write a backslash as `\\\\`"
                    }
                    _ => "write a backslash as `\\\\`, or use a raw `\"\"\"` string",
                };
                let error = Diagnostic::error(self.span(start), "unknown escape in a string");
                self.errors.push(
                    error
                        .label(r#"the escapes are \" \\ \{ \} \n \t \r \0 \u{...}"#)
                        .hint(hint),
                );
            }
        }
        None
    }

    fn unicode_escape(&mut self, start: usize) -> Option<char> {
        let is_open = self.eat("{");
        let digits = self.at;
        self.skip_while(|c| c.is_ascii_hexdigit());
        let code = u32::from_str_radix(&self.text[digits..self.at], 16).ok();
        let is_closed = is_open && self.eat("}");
        let character = code.filter(|_| is_closed).and_then(char::from_u32);
        if character.is_none() {
            let label = if is_closed {
                "no character has this code"
            } else {
                "expected hex digits in braces"
            };
            let error = Diagnostic::error(self.span(start), "invalid `\\u` escape in a string")
                .label(label);
            self.errors.push(
                error.hint(
                    "write a character by its code as `\\u{1F98E}`, and a backslash as `\\\\`",
                ),
            );
        }
        character
    }

    fn end_string(&mut self, quote: Span, closer: usize) {
        if self.text[quote.start as usize..closer].contains('\n') {
            if self
                .rest()
                .starts_with(|c: char| starts_name(c) || c.is_ascii_digit() || c == '{')
            {
                return self.unclosed_string();
            }
            self.last_long_string = Some(LongString {
                first_quote: self.first_quote(quote),
                end: self.at,
            });
        }
        self.pop(closer);
    }

    /// The quote to blame if the string that `quote` opens is not closed.
    fn first_quote(&self, quote: Span) -> Span {
        let runs_into_it = |long: &LongString| {
            let between = self.text.get(long.end..quote.start as usize);
            between.is_some_and(|between| !between.contains('\n'))
        };
        self.last_long_string
            .filter(runs_into_it)
            .map_or(quote, |long| long.first_quote)
    }

    pub(super) fn unclosed_string(&mut self) {
        let Some(quote) = self.brackets.outermost(Bracket::Quote) else {
            return;
        };
        let first_quote = self.first_quote(quote);
        let on_first_line =
            |brace: &Span| !self.text[first_quote.to(*brace).range()].contains('\n');
        self.give_up(match self.brackets.outermost(Bracket::Insertion).filter(on_first_line) {
            Some(brace) => Diagnostic::error(brace, "this `{` in a string is never closed")
                .label("expected a value and `}` after this")
                .hint(BRACE_HINT),
            None => Diagnostic::error(first_quote, "this string is never closed")
                .label("it starts here")
                .hint("end it with `\"`; inside it, write a quote as `\\\"`, a backslash as `\\\\` and a brace as `\\{`"),
        });
    }
}
