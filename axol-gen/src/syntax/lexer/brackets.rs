//! Matches brackets, and mends the token stream where they do not match.

use super::{Lexer, Reading, indentation};
use crate::base::diagnostic::Diagnostic;
use crate::base::limits;
use crate::base::source::Span;
use crate::syntax::token::{Bracket, Gap, Kind};

#[derive(Clone, Copy)]
pub struct Opener {
    pub bracket: Bracket,
    pub span: Span,
    indent: u32,
}

#[derive(Default)]
pub struct Brackets {
    pub open: Vec<Opener>,
    /// How many of them are not quotes.
    depth: usize,
    /// After a guess at a mismatch, a bracket too many or too few may be the guess's fault.
    pub guessed: bool,
    pub closed_early: Vec<Span>,
    /// The first bracket that was closed further left than its line starts: if a closer is
    /// missing, it is likely this one's.
    misaligned: Option<Span>,
}

impl Brackets {
    pub fn in_string(&self) -> bool {
        self.open
            .last()
            .is_some_and(|opener| opener.bracket == Bracket::Quote)
    }

    pub fn in_insertion(&self) -> bool {
        self.outermost(Bracket::Insertion).is_some()
    }

    pub fn outermost(&self, bracket: Bracket) -> Option<Span> {
        self.open
            .iter()
            .find(|opener| opener.bracket == bracket)
            .map(|opener| opener.span)
    }
}

impl Lexer<'_> {
    pub(super) fn open(&mut self, bracket: Bracket, start: usize) {
        let span = self.span(start);
        if bracket != Bracket::Quote && self.brackets.depth == limits::NESTING {
            let title = format!("brackets are nested more than {} deep", limits::NESTING);
            let error = Diagnostic::error(span, title).label("this one is past the limit");
            return self.give_up(error.hint("move an inner part into a variable or a function"));
        }
        self.brackets.depth += usize::from(bracket != Bracket::Quote);
        self.brackets.open.push(Opener {
            bracket,
            span,
            indent: self.indent,
        });
        self.push(Kind::Open(bracket), start);
    }

    /// Ends the innermost bracket with the text from `start`.
    pub(super) fn pop(&mut self, start: usize) {
        if let Some(opener) = self.brackets.open.pop() {
            self.brackets.depth -= usize::from(opener.bracket != Bracket::Quote);
            self.push(Kind::Close, start);
        }
    }

    pub(super) fn close(&mut self, found: char, start: usize) {
        let span = self.span(start);
        let Some(&innermost) = self.brackets.open.last() else {
            if !self.brackets.guessed {
                let error = Diagnostic::error(span, format!("unexpected `{found}`"))
                    .label("nothing is open here")
                    .fix(span, "");
                self.errors
                    .push(error.hint("remove it, or add the bracket that it should close"));
            }
            return self.widen(Gap::Space);
        };
        let expected = innermost.bracket.closer();
        if expected == found {
            if self.gap == Gap::Line && self.indent < innermost.indent {
                self.brackets.misaligned.get_or_insert(innermost.span);
            }
            return self.pop(start);
        }
        if innermost.bracket == Bracket::Insertion {
            return self.unclosed_string();
        }

        let outer = self
            .brackets
            .open
            .iter()
            .rev()
            .take_while(|opener| opener.bracket != Bracket::Quote);
        let left_open = outer
            .map(|opener| opener.bracket.closer())
            .position(|closer| closer == found);
        let hint = match left_open {
            Some(_) => {
                format!("add the missing `{expected}`, or write it in place of this `{found}`")
            }
            None => format!("write `{expected}` in place of this `{found}`"),
        };
        self.errors.push(
            Diagnostic::error(span, format!("expected `{expected}`, found `{found}`"))
                .label("the wrong closing bracket")
                .related(innermost.span, "this is still open")
                .hint(hint),
        );
        self.brackets.guessed = true;
        for _ in 0..=left_open.unwrap_or(0) {
            self.pop(start);
        }
    }

    /// At a line break: ends the brackets that the next line is not indented under.
    pub(super) fn close_outdented(&mut self) {
        let line = &self.rest()[1..];
        let indent = indentation(line).len();
        let deepest_left = match line[indent..].chars().next() {
            None | Some('\n' | '#') => return,
            Some(')' | ']' | '}' | '|') => indent + 1,
            Some(_) => indent,
        };
        while let Some(opener) = self.brackets.open.last()
            && (opener.indent as usize >= deepest_left || opener.bracket == Bracket::Quote)
        {
            self.close_early();
        }
    }

    /// Whether the string that `quote` opens is taken to end here, at a line break.
    pub(super) fn is_cut_short(&self, quote: Span) -> bool {
        let Reading::ByIndentation { blamed: Some(at) } = self.reading else {
            return false;
        };
        let (first, last) = (at.min(quote.start) as usize, at.max(quote.start) as usize);
        self.rest().starts_with('\n') && !self.text[first..last].contains('\n')
    }

    pub(super) fn close_early(&mut self) {
        let opener = self.brackets.open.last().map(|opener| opener.span);
        let inside = opener.map(|opener| self.span(opener.start as usize));
        self.brackets.closed_early.extend(inside);
        self.pop(self.at);
    }

    /// Reports what the end of the text leaves open.
    pub(super) fn close_all(&mut self) {
        if self.gave_up_at.is_none() && self.brackets.outermost(Bracket::Quote).is_some() {
            self.unclosed_string();
        }
        if let Some(&innermost) = self.brackets.open.last()
            && self.gave_up_at.is_none()
            && !self.brackets.guessed
        {
            let opener = &self.text[innermost.span.range()];
            let mut error =
                Diagnostic::error(innermost.span, format!("this `{opener}` is never closed"))
                    .label("still open at the end of the file")
                    .hint(format!("add the missing `{}`", innermost.bracket.closer()));
            if let Some(suspect) = self
                .brackets
                .misaligned
                .filter(|suspect| suspect.start > innermost.span.start)
            {
                error = error.related(
                    suspect,
                    "by the indentation, it is this one that lacks its closer",
                );
            }
            self.errors.push(error);
        }
        while !self.brackets.open.is_empty() {
            self.gave_up_at.get_or_insert(self.at as u32);
            self.close_early();
        }
    }
}
