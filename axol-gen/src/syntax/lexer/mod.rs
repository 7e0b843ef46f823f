//! Text to tokens.

mod brackets;
mod foreign;
mod number;
mod raw_string;
mod string;

pub use string::shared_length;

use super::errors::Errors;
use super::token::{Bracket, Gap, Kind, Token};
use super::{Comments, Dialect};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::{FileId, Span};

pub struct Lexed {
    /// Their brackets are balanced, and the last is [`Kind::End`].
    pub tokens: Vec<Token>,
    /// What each [`Kind::Text`] stands for.
    pub texts: Vec<String>,
    pub comments: Comments,
    pub faults: Faults,
}

pub struct Faults {
    pub errors: Vec<Diagnostic>,
    /// The offset from which the text could not be made sense of.
    pub gave_up_at: Option<u32>,
    /// Whether a bracket or a string lacks its end.
    pub is_unbalanced: bool,
    /// The brackets that the indentation has closed.
    pub closed_early: Vec<Span>,
}

/// What ends a bracket.
#[derive(Clone, Copy, PartialEq)]
pub enum Reading {
    AsWritten,
    /// Also a line that is not indented under it. A string on the line of `blamed` ends with that line.
    ByIndentation {
        blamed: Option<u32>,
    },
}

/// Reads `text` from `start` on.
pub fn lex(file: FileId, text: &str, start: usize, dialect: Dialect, reading: Reading) -> Lexed {
    let mut lexer = Lexer {
        file,
        text,
        dialect,
        reading,
        margin: if dialect == Dialect::MacroTokens {
            0
        } else {
            start
        },
        at: start,
        gap: Gap::Line,
        indent: 0,
        tokens: Vec::with_capacity(text.len() / 4),
        texts: Vec::new(),
        comments: Vec::new(),
        brackets: brackets::Brackets::default(),
        last_long_string: None,
        errors: Errors::new(text),
        gave_up_at: None,
    };
    lexer.indent = lexer.indentation_at(start).len() as u32;
    while lexer.gave_up_at.is_none() && lexer.step() {
        if lexer.errors.is_full() {
            lexer.gave_up_at.get_or_insert(lexer.at as u32);
        }
    }
    lexer.close_all();
    lexer.push(Kind::End, lexer.at);
    Lexed {
        tokens: lexer.tokens,
        texts: lexer.texts,
        comments: Comments(lexer.comments),
        faults: Faults {
            errors: lexer.errors.into_vec(),
            gave_up_at: lexer.gave_up_at,
            is_unbalanced: lexer.gave_up_at.is_some() || lexer.brackets.guessed,
            closed_early: lexer.brackets.closed_early,
        },
    }
}

struct Lexer<'a> {
    file: FileId,
    text: &'a str,
    dialect: Dialect,
    reading: Reading,
    /// Where the first line starts. A macro's tokens share it with Rust code; its string does not.
    margin: usize,
    at: usize,
    /// What has been skipped since the last token.
    gap: Gap,
    indent: u32,
    tokens: Vec<Token>,
    texts: Vec<String>,
    comments: Vec<Span>,
    brackets: brackets::Brackets,
    last_long_string: Option<string::LongString>,
    errors: Errors<'a>,
    gave_up_at: Option<u32>,
}

pub fn is_name(text: &str) -> bool {
    (text.strip_prefix(starts_name)).is_some_and(|rest| rest.chars().all(continues_name))
}

fn starts_name(character: char) -> bool {
    character == '_' || character == '$' || unicode_ident::is_xid_start(character)
}

/// Joiners are left out: they would make two names that look the same.
pub fn continues_name(character: char) -> bool {
    unicode_ident::is_xid_continue(character) && !matches!(character, '\u{200C}' | '\u{200D}')
}

/// The spaces and tabs that `text` starts with.
pub fn indentation(text: &str) -> &str {
    &text[..text.len() - text.trim_start_matches([' ', '\t']).len()]
}

/// What follows the line break, if `text` has only blanks before it.
fn after_line_end(text: &str) -> Option<&str> {
    text[indentation(text).len()..].strip_prefix('\n')
}

impl<'a> Lexer<'a> {
    /// Reads a little more, and says whether there was more.
    fn step(&mut self) -> bool {
        let Some(first) = self.rest().chars().next() else {
            return false;
        };
        if self.brackets.in_string() {
            self.string_part();
            return true;
        }
        if first == '\n' && self.reading != Reading::AsWritten {
            self.close_outdented();
        }
        let start = self.at;
        self.at += first.len_utf8();
        match first {
            ' ' | '\t' | '\x0C' => self.widen(Gap::Space),
            '\n' => {
                self.widen(Gap::Line);
                self.skip_indentation();
            }
            '#' => {
                self.skip_line();
                self.comments.push(self.span(start));
            }
            '/' if self.dialect == Dialect::MacroTokens && self.skip_rust_comment(start) => {}
            '\\' => self.line_join(start),
            '(' => self.open(Bracket::Round, start),
            '[' => self.open(Bracket::Square, start),
            '{' => self.open(Bracket::Curly, start),
            ')' | ']' | '}' => self.close(first, start),
            '"' if self.eat("\"\"") => self.raw_string(start),
            '"' => self.open(Bracket::Quote, start),
            '.' if self.eat("..") => self.push(Kind::Ellipsis, start),
            '.' if !self.rest().starts_with('.') => self.push(Kind::Dot, start),
            '=' if !self.rest().starts_with(['=', '>']) => self.push(Kind::Equals, start),
            '|' if !self.rest().starts_with(['|', '>']) => self.push(Kind::Pipe, start),
            '0'..='9' => self.number(start),
            '-' if self.rest().starts_with(|c: char| c.is_ascii_digit()) => self.number(start),
            '@' if self.dialect != Dialect::File
                && self.rest().starts_with(|c| c != '$' && starts_name(c)) =>
            {
                self.skip_while(continues_name);
                self.push(Kind::Host, start);
            }
            _ if starts_name(first) => {
                self.skip_while(continues_name);
                self.push(Kind::Name, start);
            }
            _ => self.foreign(first, start),
        }
        true
    }

    fn line_join(&mut self, start: usize) {
        let rest = self.rest();
        if let Some(next_line) = after_line_end(rest) {
            self.at = self.text.len() - next_line.len();
            self.widen(Gap::Joined);
            self.skip_indentation();
        } else if indentation(rest).len() < rest.len() {
            let error = Diagnostic::error(self.span(start), "unexpected `\\`").hint(if self.brackets.in_insertion() {
                "between `{` and `}` a string holds plain code: write its quotes as `\"`"
            } else {
                "outside a string, `\\` joins two lines, and must be the last thing on the first"
            });
            self.at += usize::from(rest.starts_with('"'));
            self.invalid(error, start);
        }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn rest_of_line(&self) -> &'a str {
        let rest = self.rest();
        rest.split_once('\n').map_or(rest, |(line, _)| line)
    }

    /// The indentation of the line that holds `offset`.
    fn indentation_at(&self, offset: usize) -> &'a str {
        indentation(
            &self.text[self.text[..offset]
                .rfind('\n')
                .map_or(self.margin, |at| at + 1)..],
        )
    }

    fn eat(&mut self, expected: &str) -> bool {
        let found = self.rest().starts_with(expected);
        if found {
            self.at += expected.len();
        }
        found
    }

    fn skip_while(&mut self, wanted: impl Fn(char) -> bool) {
        self.at = self.text.len() - self.rest().trim_start_matches(wanted).len();
    }

    fn skip_line(&mut self) {
        self.at += self.rest_of_line().len();
    }

    fn skip_indentation(&mut self) {
        self.indent = indentation(self.rest()).len() as u32;
        self.at += self.indent as usize;
    }

    fn widen(&mut self, gap: Gap) {
        self.gap = self.gap.max(gap);
    }

    /// From `start` to what has been read.
    fn span(&self, start: usize) -> Span {
        self.span_of(start, self.at - start)
    }

    fn span_of(&self, start: usize, length: usize) -> Span {
        Span {
            file: self.file,
            start: start as u32,
            end: (start + length) as u32,
        }
    }

    fn push(&mut self, kind: Kind, start: usize) {
        self.tokens.push(Token {
            kind,
            span: self.span(start),
            gap: self.gap,
            indent: self.indent,
        });
        self.gap = Gap::None;
    }

    fn push_text(&mut self, text: String, start: usize) {
        self.push(Kind::Text(self.texts.len()), start);
        self.texts.push(text);
    }

    fn invalid(&mut self, error: Diagnostic, start: usize) {
        self.errors.push(error);
        self.push(Kind::Invalid, start);
    }

    /// Reports an error after which every other would be a guess.
    fn give_up(&mut self, error: Diagnostic) {
        self.errors.forget_from(error.span.start);
        self.gave_up_at = Some(error.span.start);
        self.errors.push(error);
    }
}
