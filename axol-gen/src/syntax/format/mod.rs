//! Lays out a program in the one style.
//!
//! Where lines break is the author's choice, as in gofmt. What is left is the space between tokens,
//! so this works on tokens and not on the tree, and no spelling can change. [`layout`] finds what
//! each token is to its bracket, and [`page`] holds the text and knows how to end a line.

mod layout;
mod page;
mod strings;

use self::layout::{Placed, Role};
use self::page::{Page, Trivia};
use super::Dialect;
use super::lexer::{self, Lexed, Reading};
use super::token::{Bracket, Kind};
use crate::base::diagnostic::Diagnostic;
use crate::base::limits;
use crate::base::source::{FileId, Span};

/// A file may be one that a macro includes, and only that dialect reads both kinds.
const DIALECT: Dialect = Dialect::MacroString;

/// Formats clean text, unless it has syntax errors.
pub fn format(file: FileId, text: &str) -> Result<String, Vec<Diagnostic>> {
    super::parse(file, text, DIALECT)?;
    let lexed = lexer::lex(file, text, 0, DIALECT, Reading::AsWritten);
    let mut formatter = Formatter {
        text,
        lexed: &lexed,
        page: Page::default(),
        level: 0,
        inner: Frame::default(),
        outer: Vec::new(),
    };
    for (index, placed) in layout::place(text, &lexed.tokens).into_iter().enumerate() {
        formatter.token(index, placed);
        if formatter.page.is_full() {
            return Err(vec![too_large(lexed.tokens[index].span)]);
        }
    }
    Ok(formatter.page.into_text())
}

struct Formatter<'a> {
    text: &'a str,
    lexed: &'a Lexed,
    page: Page,
    /// The level of indentation at which a bracket that opened now would close.
    level: usize,
    inner: Frame,
    outer: Vec<Frame>,
}

/// An open bracket, or the file.
#[derive(Default)]
struct Frame {
    /// The level of its closer.
    base: usize,
    /// The level of its items.
    inside: usize,
    /// The level that the lines of its current item hang from.
    hook: usize,
    is_function: bool,
    /// Where its opener is, in the source and on the page.
    opened_at: (usize, usize),
}

impl Frame {
    fn is_tall(&self) -> bool {
        self.inside > self.base
    }
}

impl<'a> Formatter<'a> {
    fn token(&mut self, index: usize, Placed { role, is_tall }: Placed) {
        let token = self.lexed.tokens[index];
        match role {
            Role::Item { is_first } => self.before_item(index, is_first),
            Role::Closer => self.before_closer(index),
            Role::Link => self.before_link(index),
            Role::Value => self.before_value(index),
            Role::Attached => {}
        }
        let start = self.page.len();
        match token.kind {
            Kind::Text(text) => self.string_text(token, &self.lexed.texts[text]),
            _ => self.page.write(&self.text[token.span.range()]),
        }
        match token.kind {
            Kind::Open(bracket) => self.open(bracket, is_tall, (token.span.start as usize, start)),
            Kind::Close => {
                self.level = self.inner.base;
                self.inner = self.outer.pop().unwrap_or_default();
            }
            _ => {}
        }
    }

    fn open(&mut self, bracket: Bracket, is_tall: bool, opened_at: (usize, usize)) {
        let frame = Frame {
            base: self.level,
            inside: self.level + usize::from(is_tall),
            hook: self.level,
            is_function: bracket == Bracket::Curly,
            opened_at,
        };
        self.outer.push(std::mem::replace(&mut self.inner, frame));
    }

    fn before_item(&mut self, index: usize, is_first: bool) {
        let trivia = self.trivia(index, index);
        (self.level, self.inner.hook) = (self.inner.inside, self.inner.inside);
        let opens_body = is_first && self.inner.is_function && self.inner.is_tall();
        if trivia.has_break() || opens_body {
            let has_blank_line = self.page.comments(trivia, self.level, !is_first);
            self.page.new_line(self.level, has_blank_line);
        } else if !is_first {
            self.page.write(" ");
        }
    }

    /// The end of the file is the closer of its statements.
    fn before_closer(&mut self, index: usize) {
        let trivia = self.trivia(index, index);
        let previous = index.checked_sub(1).map(|at| self.lexed.tokens[at].kind);
        let has_items = !matches!(previous, None | Some(Kind::Open(_)));
        let is_file = self.outer.is_empty();
        let breaks = is_file || self.inner.is_tall() || trivia.has_break();
        if trivia.has_comment() || has_items && breaks {
            let level = self.inner.base + usize::from(!is_file);
            self.page.comments(trivia, level, has_items);
            self.page.new_line(self.inner.base, false);
        }
    }

    /// A `|` takes the line breaks of both its sides, and so starts a line and never ends one.
    fn before_link(&mut self, index: usize) {
        let is_pipe = self.lexed.tokens[index].kind == Kind::Pipe;
        let trivia = self.trivia(index, index + usize::from(is_pipe));
        self.go_on(trivia, self.inner.hook + 1);
    }

    /// An `=` gives the line breaks of both its sides to its value, which the parser wants deeper than the `=`.
    fn before_value(&mut self, index: usize) {
        let trivia = self.trivia(index - 1, index);
        if trivia.has_break() {
            self.inner.hook = self.inner.hook.max(self.page.level()) + 1;
        }
        self.go_on(trivia, self.inner.hook);
    }

    /// Continues an item at `level` on a new line, if the source does.
    fn go_on(&mut self, trivia: Trivia, level: usize) {
        if !trivia.has_break() {
            return;
        }
        if trivia.is_joined() {
            self.page.write("\\");
        } else {
            self.page.comments(trivia, level, false);
        }
        self.page.new_line(level, false);
        self.level = level;
    }

    /// What lies before the tokens from `first` to `last`, which are at most two.
    fn trivia(&self, first: usize, last: usize) -> Trivia<'a> {
        let before = |index| layout::before(self.text, &self.lexed.tokens, index);
        Trivia([before(first), if last > first { before(last) } else { "" }])
    }
}

fn too_large(span: Span) -> Diagnostic {
    let limit = limits::FILE_SIZE >> 20;
    let title = format!("formatted, this file would be larger than the limit of {limit} MiB");
    Diagnostic::error(span, title).hint("split it into modules")
}
