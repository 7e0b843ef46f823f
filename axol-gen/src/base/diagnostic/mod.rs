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
    /// Errors that are reported whenever this one is: the rest of an imported file's syntax errors.
    pub followers: Box<[Diagnostic]>,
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
            followers: Box::default(),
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

    /// Sets the mend.
    pub fn hint(self, hint: impl Into<String>) -> Self {
        Self {
            hint: Some(hint.into()),
            ..self
        }
    }
}
