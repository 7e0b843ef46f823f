//! Diagnostics as they leave the compiler: with paths, lines and columns in place of spans.

use std::collections::HashSet;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::{Diagnostic, Severity};
use crate::base::source::{Position, SourceFile, Sources, Span};

/// The errors and warnings of one compilation. It displays as rustc's do.
#[derive(Clone, Default)]
pub struct Report {
    /// The messages, in the order in which to show them.
    pub messages: Vec<Message>,
}

/// One error or warning.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Message {
    /// Whether it stops the compilation.
    pub severity: Severity,
    /// What is wrong.
    pub title: String,
    /// Where; `None` when the program's file could not be read.
    pub place: Option<Place>,
    /// A second place in the same file that explains the first.
    pub related: Option<Place>,
    /// How to mend it.
    pub hint: Option<String>,
}

/// A labelled stretch of a file.
#[derive(Clone)]
pub struct Place {
    /// The words shown under it; may be empty.
    pub label: String,
    pub(super) file: Arc<SourceFile>,
    pub(super) span: Span,
}

impl Place {
    /// The file's path, as it was given to the compiler.
    pub fn path(&self) -> &str {
        &self.file.path
    }

    /// Where its first character is.
    pub fn start(&self) -> Position {
        self.file.position(self.span.start)
    }

    /// Where the character after its last is.
    pub fn end(&self) -> Position {
        self.file.position(self.span.end)
    }

    /// Its bytes, if it is in the program's own text and not in a module.
    #[doc(hidden)]
    pub fn bytes_in_program(&self) -> Option<Range<usize>> {
        (self.span.file.0 == 0).then(|| self.span.range())
    }
}

impl Report {
    #[doc(hidden)]
    pub fn new(diagnostics: Vec<Diagnostic>, sources: &Sources) -> Self {
        let mut report = Self::default();
        // Every import of a wrong module fails with the same errors.
        let mut seen = HashSet::new();
        for diagnostic in diagnostics {
            if seen.insert((diagnostic.span, diagnostic.title.clone())) {
                report.add(diagnostic, sources);
            }
        }
        report
    }

    /// A report of one error that has no place in any text.
    #[doc(hidden)]
    pub fn placeless(title: String, hint: Option<String>) -> Self {
        let message = Message {
            severity: Severity::Error,
            title,
            place: None,
            related: None,
            hint,
        };
        Self {
            messages: vec![message],
        }
    }

    fn add(&mut self, diagnostic: Diagnostic, sources: &Sources) {
        let place = |(span, label): (Span, String)| Place {
            label,
            file: sources.share(span.file),
            span,
        };
        self.messages.push(Message {
            severity: diagnostic.severity,
            title: diagnostic.title,
            place: Some(place((diagnostic.span, diagnostic.label))),
            related: diagnostic.related.map(|related| place(*related)),
            hint: diagnostic.hint,
        });
    }

    /// Whether there is nothing to show.
    pub fn is_empty(&self) -> bool {
        self.messages.is_empty()
    }

    /// Whether any message is an error.
    pub fn has_errors(&self) -> bool {
        self.messages
            .iter()
            .any(|message| message.severity == Severity::Error)
    }

    /// Every message with its snippet, each followed by a blank line; with ANSI colours if `color`.
    pub fn render(&self, color: bool) -> String {
        self.messages
            .iter()
            .map(|message| message.render(color) + "\n\n")
            .collect()
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.render(false).trim_end())
    }
}

/// The same as `Display`, because this is what `unwrap` and a `main` that returns an error show.
impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Report {}

impl fmt::Debug for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Position { line, column } = self.start();
        write!(f, "{}:{line}:{column}", self.path())
    }
}
