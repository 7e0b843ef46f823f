//! What a macro was given, and the way back from its bytes to Rust's tokens.

use std::ops::Range;

use axol_gen::Embedded;
use axol_gen::link::Inline;
use proc_macro::Span;

pub struct Program {
    pub embedded: Embedded,
    pub origin: Origin,
}

pub enum Origin {
    /// Each token, in order.
    Tokens(Vec<Placed>),
    /// A string that holds the program, or its path.
    Literal(Span),
}

/// A Rust token, and its bytes in the program's text.
pub struct Placed {
    pub text: String,
    pub span: Span,
    pub bytes: Range<usize>,
}

impl Program {
    /// A program that is written at `start`.
    pub fn inline(start: Span, inline: Inline, origin: Origin) -> Self {
        let shown = start.file();
        let path = start.local_file().unwrap_or_else(|| shown.clone().into());
        Self {
            embedded: Embedded {
                path,
                shown,
                inline: Some(inline),
            },
            origin,
        }
    }
}

impl Origin {
    /// Where to point when no token is to blame.
    pub fn whole(&self) -> Span {
        match self {
            Self::Tokens(_) => Span::call_site(),
            Self::Literal(span) => *span,
        }
    }

    /// The tokens that `bytes` touch.
    pub fn tokens_at(&self, bytes: &Range<usize>) -> &[Placed] {
        let Self::Tokens(tokens) = self else {
            return &[];
        };
        let from = &tokens[tokens.partition_point(|token| token.bytes.end <= bytes.start)..];
        &from[..from.partition_point(|token| token.bytes.start < bytes.end)]
    }

    /// The span to give the Rust variable `name`, which decides where Rust looks for it.
    pub fn variable(&self, name: &str) -> Span {
        let Self::Tokens(tokens) = self else {
            return self.whole();
        };
        let written = tokens
            .windows(2)
            .find(|pair| pair[0].text == "@" && pair[1].text == name);
        let in_string = || {
            tokens
                .iter()
                .find(|token| token.text.contains(&format!("@{name}")))
        };
        written
            .map(|pair| &pair[1])
            .or_else(in_string)
            .map_or(self.whole(), |token| token.span)
    }
}
