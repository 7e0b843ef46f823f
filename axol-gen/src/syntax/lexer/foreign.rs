//! Characters that are not axol: other languages' quotes, comments and operators, and what word
//! processors leave behind.

use super::Lexer;
use crate::base::diagnostic::Diagnostic;
use crate::syntax::habits;
use crate::syntax::token::{Gap, Kind};

/// The operators of more than one character, longest first.
const OPERATORS: &[&str] = &[
    "===", "!==", "**=", "<<=", ">>=", "==", "!=", "~=", "<>", "<=", ">=", "&&", "||", "??", "**",
    "<<", ">>", "..", "+=", "-=", "*=", "/=", "%=", "^=", "&=", "++", "--", ":=", "::", "->", "=>",
    "|>", "?.",
];

const CURLY_QUOTES: &[char] = &['“', '”', '„', '‘', '’', '‚', '«', '»', '＂'];

impl Lexer<'_> {
    /// Reads on from `first`, which starts no token.
    pub(super) fn foreign(&mut self, first: char, start: usize) {
        let follows_value = self.gap == Gap::None;
        match first {
            '/' if self.eat("/") => self.comment(start, None),
            '/' if self.eat("*") => self.comment(start, Some("*/")),
            '-' if !follows_value && self.eat("-") => self.comment(start, None),
            '\'' => self.quoted(
                start,
                &['\''],
                "a string takes double quotes, not single quotes",
            ),
            '`' => self.quoted(start, &['`'], "a string takes double quotes, not backticks"),
            _ if CURLY_QUOTES.contains(&first) => {
                self.quoted(
                    start,
                    &[CURLY_QUOTES, &['"']].concat(),
                    "a string takes straight double quotes, not curly quotes",
                );
            }
            _ if first.is_ascii_punctuation() => {
                let operator = OPERATORS
                    .iter()
                    .find(|&operator| self.text[start..].starts_with(operator));
                self.at = start + operator.map_or(1, |operator| operator.len());
                self.push(Kind::Foreign, start);
            }
            _ => self.stray(first, start),
        }
    }

    /// Skips the Rust comment at `start`, if there is one.
    pub(super) fn skip_rust_comment(&mut self, start: usize) -> bool {
        let Some(rest) = habits::after_rust_comment(&self.text[start..]) else {
            return false;
        };
        self.at = self.text.len() - rest.len();
        self.widen(Gap::Space);
        true
    }

    fn comment(&mut self, start: usize, closer: Option<&str>) {
        let mark = &self.text[start..self.at];
        let mut hint = "write `# note`; it runs to the end of the line".to_owned();
        if mark == "//" && self.gap != Gap::Line {
            hint += "\nto divide and round down, write `a|idiv(b)`";
        }
        let title = format!("a comment starts with `#`, not `{mark}`");
        let is_sure = closer.is_none() && self.gap == Gap::Line;
        let error = Diagnostic::error(self.span(start), title).hint(hint);
        self.errors
            .push(error.fix_if(is_sure.then(|| (self.span(start), "#".into()))));
        match closer {
            Some(closer) => {
                self.at += self
                    .rest()
                    .find(closer)
                    .map_or(self.rest().len(), |at| at + closer.len())
            }
            None => self.skip_comment_line(),
        }
        self.widen(Gap::Space);
    }

    /// Skips a line up to a bracket that it did not open, since `print(a // b)` is no comment.
    fn skip_comment_line(&mut self) {
        if self.gap == Gap::Line || self.brackets.open.is_empty() {
            return self.skip_line();
        }
        let mut depth = 0;
        let rest = self.rest();
        let end = rest.find(|c| {
            depth +=
                i32::from(matches!(c, '(' | '[' | '{')) - i32::from(matches!(c, ')' | ']' | '}'));
            depth < 0 || c == '\n'
        });
        self.at += end.unwrap_or(rest.len());
    }

    fn quoted(&mut self, start: usize, closers: &[char], title: &str) {
        let rest = self.rest();
        let end = rest
            .char_indices()
            .find(|&(_, c)| c == '\n' || closers.contains(&c));
        let mut text = None;
        if let Some((length, closer)) = end.filter(|&(_, c)| c != '\n') {
            self.at += length + closer.len_utf8();
            if length <= 40 && !rest[..length].contains(['"', '{', '\\']) {
                text = Some(format!("\"{}\"", &rest[..length]));
            }
        }
        let hint = format!("write `{}`", text.as_deref().unwrap_or("\"text\""));
        let error = Diagnostic::error(self.span(start), title).hint(hint);
        self.invalid(
            error.fix_if(text.map(|text| (self.span(start), text))),
            start,
        );
    }

    fn stray(&mut self, character: char, start: usize) {
        let span = self.span(start);
        let code = format!("U+{:04X}", u32::from(character));
        if let Some(name) = habits::invisible(character) {
            let error = Diagnostic::error(span, format!("found {name} ({code})"))
                .label("it cannot be seen")
                .fix(span, " ");
            self.errors
                .push(error.hint("delete it, or type a plain space in its place"));
            return self.widen(Gap::Space);
        }
        let error = match habits::look_alike(character) {
            Some((name, meant)) => Diagnostic::error(span, format!("found {name}, `{character}` ({code})"))
                .hint(format!("type a plain `{meant}` in its place"))
                .fix(span, meant),
            None => Diagnostic::error(span, format!("unexpected character `{character}` ({code})"))
                .hint("a name is made of letters, digits and `_`; other text goes in a string or after `#`"),
        };
        self.invalid(error, start);
    }
}
