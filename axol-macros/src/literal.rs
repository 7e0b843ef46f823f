//! Programs that are given as a string, or by their path.

use std::path::Path;

use axol_gen::Embedded;
use axol_gen::link::Inline;
use axol_gen::source::clean;
use axol_gen::syntax::Dialect;
use proc_macro::{Span, TokenStream};
use syn::LitStr;

use crate::messages::{self, Refusal};
use crate::program::{Origin, Program};

pub fn sole_string(input: TokenStream) -> Option<LitStr> {
    syn::parse::<LitStr>(input)
        .ok()
        .filter(|string| string.suffix().is_empty())
}

pub fn inline(string: &LitStr) -> Result<Program, Refusal> {
    let span = string.span().unwrap();
    // By default, rust-analyzer does not say which file this is.
    if span.file().is_empty() {
        return Err(messages::error_unless_in_editor(
            "`axol!` must be written in a file, which its imports are relative to",
        ));
    }
    let written = string.token().to_string();
    // The padding gives the first line the columns that it has in the Rust file.
    let padding = span.column() + written.find('"').unwrap_or(0);
    let text = " ".repeat(padding) + &clean(string.value());
    let inline = Inline {
        line_numbers: line_numbers(&written, span.line() as u32),
        code: padding..text.len(),
        text,
        dialect: Dialect::MacroString,
    };
    Ok(Program::inline(span, inline, Origin::Literal(span)))
}

/// The Rust line on which each line of a literal's value starts.
fn line_numbers(written: &str, mut line: u32) -> Vec<u32> {
    let has_escapes = written.starts_with('"');
    let mut numbers = vec![line];
    let mut rest = written;
    while let Some(at) = rest.find(|c| c == '\n' || (has_escapes && c == '\\')) {
        rest = &rest[at..];
        let length = match rest.as_bytes() {
            [b'\n', ..] => 1,
            [_, b'\n', ..] => rest.len() - rest[1..].trim_ascii_start().len(),
            _ => 2,
        };
        let (piece, after) = rest.split_at(length);
        let breaks = piece.matches('\n').count() as u32;
        line += breaks;
        if matches!(piece, "\n" | "\\n") {
            numbers.push(line);
        }
        // A line that is continued before it has any text starts where its text does.
        if piece == "\\n" && after.starts_with("\\\n") {
            *numbers.last_mut().expect("just pushed") += 1;
        }
        rest = after;
    }
    numbers
}

pub fn included(input: TokenStream) -> Result<Program, Refusal> {
    let Some(string) = sole_string(input) else {
        let message = "expected a path as a string literal: `include_axol!(\"rules.axol\")`";
        return Err(messages::error(
            Span::call_site(),
            Span::call_site(),
            message,
        ));
    };
    let span = string.span().unwrap();
    let Some(rust_file) = span.local_file() else {
        return Err(messages::error_unless_in_editor(
            "`include_axol!` must be written in a file, which its path is relative to",
        ));
    };
    let beside = |file: &Path| file.with_file_name(string.value());
    let shown = beside(span.file().as_ref()).display().to_string();
    Ok(Program {
        embedded: Embedded {
            path: beside(&rust_file),
            shown,
            inline: None,
        },
        origin: Origin::Literal(span),
    })
}

#[cfg(test)]
mod tests {
    use super::line_numbers;

    #[test]
    fn lines_are_those_of_the_rust_file() {
        assert_eq!(line_numbers("r\"a\\n\nb\"", 5), [5, 6]);
        assert_eq!(line_numbers("\"a\\nb\\\\n\nc\"", 5), [5, 5, 6]);
        assert_eq!(line_numbers("\"a \\\n\n  b\\n\\\n  c\nd\"", 5), [5, 8, 9]);
    }
}
