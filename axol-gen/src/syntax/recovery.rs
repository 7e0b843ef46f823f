//! Makes a tree of any text.
//!
//! A missing closer swallows the rest of a file, and with it the definitions there. So such a text is
//! read twice: as written, for the errors, and then with its indentation deciding where brackets end,
//! for the tree.

use std::ops::Range;

use super::lexer::{self, Lexed, Reading};
use super::{Dialect, Parsed, parser};
use crate::base::diagnostic::Diagnostic;
use crate::base::limits;
use crate::base::source::{FileId, Span};

/// Parses clean text, of which only the bytes at `code` are axol.
pub fn parse_part(file: FileId, text: &str, code: Range<usize>, dialect: Dialect) -> Parsed {
    let read = |reading| {
        let lexed = lexer::lex(file, &text[..code.end], code.start, dialect, reading);
        let Lexed {
            tokens,
            texts,
            comments,
            faults,
        } = lexed;
        (parser::parse(text, &tokens, texts, comments), faults)
    };
    let rest = |start| Span {
        file,
        start,
        end: code.end as u32,
    };
    let (mut parsed, faults) = read(Reading::AsWritten);
    let is_before_the_end = |it: &Diagnostic| faults.gave_up_at.is_none_or(|at| it.span.start < at);
    parsed.errors.retain(is_before_the_end);

    if faults.is_unbalanced {
        let blamed = faults.gave_up_at;
        let (mut mended, left) = read(Reading::ByIndentation { blamed });
        // An error that only one of the readings has is an echo.
        mended.errors.retain(|it| is_among(it, &parsed.errors));
        mended.damaged.extend(&left.closed_early);
        mended.damaged.extend(left.gave_up_at.map(rest));
        // So is a closer that is now one too many: the indentation has misled.
        if !left.errors.iter().all(|it| is_among(it, &faults.errors)) {
            let first = left.closed_early.iter().map(|span| span.start).min();
            mended.damaged.extend(first.map(rest));
        }
        parsed = mended;
    }

    let Parsed {
        errors, damaged, ..
    } = &mut parsed;
    errors.splice(0..0, faults.errors);
    errors.sort_by_key(|error| error.span.start);
    errors.dedup_by_key(|error| error.span.start);
    damaged.extend(errors.iter().map(|error| error.span));
    errors.truncate(limits::MESSAGES);
    *damaged = whole_lines(damaged, text);
    parsed
}

fn is_among(error: &Diagnostic, others: &[Diagnostic]) -> bool {
    others.iter().any(|other| other.span == error.span)
}

/// The lines that `spans` touch, as few spans in order.
fn whole_lines(spans: &mut [Span], text: &str) -> Vec<Span> {
    spans.sort_unstable();
    let mut lines: Vec<Span> = Vec::new();
    for &span in &*spans {
        if lines.last().is_some_and(|last| last.holds(span)) {
            continue;
        }
        let (before, after) = (&text[..span.start as usize], &text[span.end as usize..]);
        let end = span.end + after.find('\n').unwrap_or(after.len()) as u32;
        match lines.last_mut() {
            Some(last) if span.start <= last.end => last.end = end,
            _ => {
                let start = before.rfind('\n').map_or(0, |at| at as u32 + 1);
                lines.push(Span { start, end, ..span });
            }
        }
    }
    lines
}
