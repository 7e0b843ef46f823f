//! Errors and warnings, as data.

mod nearest;
mod render;
mod report;

pub use nearest::nearest;
pub use report::{Message, Place, Report};

use crate::base::source::Span;

/// Whether a message stops the compilation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// The program is refused.
    Error,
    /// The program is legal, and probably does not mean what it says.
    Warning,
}

/// One message about a place in the source.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    pub title: String,
    pub span: Span,
    pub label: String,
    pub hint: Option<String>,
    /// A second place in the same file that explains the first, with its label.
    pub related: Option<Box<(Span, String)>>,
    /// The hint as an edit, where it can be one: a span, and the text to put in its place.
    pub fix: Option<Box<(Span, String)>>,
}

impl Diagnostic {
    pub fn error(span: Span, title: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            title: title.into(),
            span,
            label: String::new(),
            hint: None,
            related: None,
            fix: None,
        }
    }

    pub fn warning(span: Span, title: impl Into<String>) -> Self {
        Self {
            severity: Severity::Warning,
            ..Self::error(span, title)
        }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// Points at a second place in the same file.
    pub fn related(self, span: Span, label: impl Into<String>) -> Self {
        Self {
            related: Some(Box::new((span, label.into()))),
            ..self
        }
    }

    /// Sets the words shown under the span.
    pub fn label(self, label: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            ..self
        }
    }

    /// Offers `text` in place of `span`.
    pub fn fix(self, span: Span, text: impl Into<String>) -> Self {
        self.fix_if(Some((span, text.into())))
    }

    pub fn fix_if(self, fix: Option<(Span, String)>) -> Self {
        Self {
            fix: fix.map(Box::new),
            ..self
        }
    }

    /// Sets the mend.
    pub fn hint(self, hint: impl Into<String>) -> Self {
        Self {
            hint: Some(hint.into()),
            ..self
        }
    }
}
