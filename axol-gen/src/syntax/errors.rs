//! The errors of one pass over one file.

use crate::base::diagnostic::Diagnostic;
use crate::base::limits;

pub struct Errors<'a> {
    text: &'a str,
    list: Vec<Diagnostic>,
    /// Where the latest error was, kept or not.
    latest: usize,
}

impl<'a> Errors<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            list: Vec::new(),
            latest: 0,
        }
    }

    /// Adds `error`, unless it repeats the one before on the same line: `f(a, b, c)` is one mistake.
    pub fn push(&mut self, error: Diagnostic) {
        let at = error.span.start as usize;
        let between = &self.text[self.latest.min(at)..self.latest.max(at)];
        let repeats = self
            .list
            .last()
            .is_some_and(|last| last.title == error.title)
            && !between.contains('\n');
        self.latest = at;
        if !repeats {
            self.list.push(error);
        }
    }

    pub fn is_full(&self) -> bool {
        self.list.len() >= limits::MESSAGES
    }

    /// Drops the errors from `offset` on, which turned out to be echoes of an earlier one.
    pub fn forget_from(&mut self, offset: u32) {
        self.list.retain(|error| error.span.start < offset);
    }

    pub fn into_vec(self) -> Vec<Diagnostic> {
        self.list
    }
}
