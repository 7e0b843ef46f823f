//! Says where a pattern is wrong, and what to write instead.

use std::fmt::Display;

use axol_rt::Error;
use regex_syntax::ast::{self, ErrorKind, Span};
use regex_syntax::hir;

const NO_LOOKING: &str = "there is no look-ahead or look-behind, since matching takes linear time. \
    Match the text around too, and take the part that you want from a group";
const NO_REFERENCES: &str = "there are no back-references, since matching takes linear time. \
    Match both parts in groups, and compare them";

/// How many characters of a long pattern are shown.
const SHOWN: usize = 100;

pub fn bad_syntax(source: &str, error: &ast::Error) -> Error {
    let (before, rest) = around(source, error.span());
    let why = match error.kind() {
        ErrorKind::UnsupportedLookAround => NO_LOOKING,
        ErrorKind::UnsupportedBackreference if rest.starts_with(r"\0") => {
            r"there are no octal escapes. Write `\x00`"
        }
        ErrorKind::UnsupportedBackreference => NO_REFERENCES,
        ErrorKind::EscapeUnrecognized if rest.starts_with(r"\k") => NO_REFERENCES,
        ErrorKind::FlagUnrecognized if rest.starts_with("P=") => NO_REFERENCES,
        ErrorKind::EscapeUnrecognized if rest.starts_with(r"\Z") => r"the end of the text is `\z`",
        ErrorKind::FlagUnrecognized if rest.starts_with('a') => "ASCII-only matching is `(?-u)`",
        ErrorKind::ClassUnclosed => {
            r"this `[` is never closed. A bracket itself is `\[`, in a class too"
        }
        ErrorKind::GroupUnclosed => r"this `(` is never closed. A parenthesis itself is `\(`",
        ErrorKind::GroupUnopened => r"this `)` closes nothing. A parenthesis itself is `\)`",
        ErrorKind::RepetitionMissing => {
            r"there is nothing before this to repeat. For the character itself, put `\` before it"
        }
        ErrorKind::RepetitionCountDecimalEmpty | ErrorKind::RepetitionCountUnclosed => {
            r"a count is written as `{2}` or `{2,5}`. A brace itself is `\{`"
        }
        other => return bad(source, before, other),
    };
    bad(source, before, why)
}

pub fn bad_meaning(source: &str, error: &hir::Error) -> Error {
    bad(source, around(source, error.span()).0, error.kind())
}

pub fn too_large(source: &str, max_bytes: usize) -> Error {
    Error::value_error(format!(
        "the pattern `{}` takes over {} MB to compile. Lower its counts, or write `[0-9A-Za-z_]` for `\\w`",
        excerpt(source, 0),
        max_bytes >> 20
    ))
}

fn around<'s>(source: &'s str, span: &Span) -> (&'s str, &'s str) {
    (source.split_at_checked(span.start.offset)).unwrap_or((source, ""))
}

fn bad(source: &str, before: &str, why: impl Display) -> Error {
    let at = before.chars().count();
    let shown = excerpt(source, at);
    Error::value_error(format!("bad pattern `{shown}` at position {at}: {why}"))
}

/// The pattern on one line, or if it is long, the part of it around the character `at`.
fn excerpt(source: &str, at: usize) -> String {
    let count = source.chars().count();
    let start = (at.saturating_sub(SHOWN / 2)).min(count.saturating_sub(SHOWN));
    let part: String = source.chars().skip(start).take(SHOWN).collect();
    let dots = |is_cut| if is_cut { "..." } else { "" };
    let part = part.replace(['\n', '\r'], " ");
    format!("{}{part}{}", dots(start > 0), dots(start + SHOWN < count))
}
