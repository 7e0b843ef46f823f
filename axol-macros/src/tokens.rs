//! Programs that are given as Rust tokens.
//!
//! Tokens have no spacing, and axol needs it: `$ x` is not `$x`, and a `#` comment ends with its
//! line. So the first token's span is followed to the source text, and every token is checked off
//! against that text in order. Only if they all match, with nothing but blanks and comments between
//! them, is that text compiled. Spacing is never guessed.

use std::{env, fs};

use axol_gen::link::Inline;
use axol_gen::source::clean;
use axol_gen::syntax::Dialect;
use axol_gen::syntax::habits::after_rust_comment;
use proc_macro::{Delimiter, Span, TokenStream, TokenTree};

use crate::messages::{self, Refusal};
use crate::program::{Origin, Placed, Program};

const NO_SPACING: &str = "cannot tell how this axol is spaced, because its tokens were not written together in one place\n\
    help: write the program as one string, `axol!(r#\"...\"#)`, and pass it values as `@name`";

type Token = (String, Span);

/// Rust source, and the number of its first line.
struct Source {
    text: String,
    first_line: usize,
}

pub fn inline(input: TokenStream) -> Result<Program, Refusal> {
    let tokens = flatten(input);
    let Some(&(_, first)) = tokens.first() else {
        let empty = Inline {
            text: String::new(),
            line_numbers: Vec::new(),
            code: 0..0,
            dialect: Dialect::MacroTokens,
        };
        return Ok(Program::inline(
            Span::call_site(),
            empty,
            Origin::Tokens(Vec::new()),
        ));
    };
    let found = [whole_file(first), invocation()]
        .into_iter()
        .flatten()
        .find_map(|source| locate(&tokens, &source));
    match found {
        Some((inline, placed)) => Ok(Program::inline(first, inline, Origin::Tokens(placed))),
        None if first.source_text().is_none() || is_in_rust_analyzer() => {
            Err(messages::error_unless_in_editor(NO_SPACING))
        }
        None => Err(messages::error(
            Span::call_site(),
            Span::call_site(),
            NO_SPACING,
        )),
    }
}

/// With its two-way protocol it gives a span's text, as rustc does, and only the name of its process
/// tells the two apart. But its places may match no file: they are in the editor's unsaved buffer,
/// and its columns count bytes.
fn is_in_rust_analyzer() -> bool {
    let process = env::current_exe().unwrap_or_default();
    let name = process.file_name().unwrap_or_default();
    name.to_string_lossy().starts_with("rust-analyzer")
}

/// The tokens with their brackets, less doc comments. It does not recurse, so that the compiler's
/// own limit is the one that deep nesting meets.
fn flatten(input: TokenStream) -> Vec<Token> {
    let mut tokens = Vec::new();
    let mut open = vec![(input.into_iter(), None)];
    while let Some((trees, closer)) = open.last_mut() {
        match trees.next() {
            None => {
                tokens.extend(closer.take());
                open.pop();
            }
            Some(TokenTree::Group(group)) => {
                let brackets = match group.delimiter() {
                    Delimiter::Parenthesis => Some(("(", ")")),
                    Delimiter::Bracket => Some(("[", "]")),
                    Delimiter::Brace => Some(("{", "}")),
                    Delimiter::None => None,
                };
                tokens.extend(brackets.map(|(opener, _)| (opener.to_owned(), group.span_open())));
                open.push((
                    group.stream().into_iter(),
                    brackets.map(|(_, closer)| (closer.to_owned(), group.span_close())),
                ));
            }
            // A doc comment arrives as `#[doc = "..."]`.
            Some(TokenTree::Punct(mark))
                if mark == '#'
                    && mark
                        .span()
                        .source_text()
                        .is_some_and(|text| text.starts_with('/')) =>
            {
                trees.find(|tree| matches!(tree, TokenTree::Group(_)));
            }
            Some(tree) => tokens.push((spelling(&tree), tree.span())),
        }
    }
    tokens
}

fn spelling(tree: &TokenTree) -> String {
    let text = tree.to_string();
    match tree {
        // Rust normalises the accents of a name, and axol does not.
        TokenTree::Ident(name) if !text.is_ascii() => name.span().source_text().unwrap_or(text),
        _ => text,
    }
}

fn whole_file(span: Span) -> Option<Source> {
    Some(Source {
        text: clean(fs::read_to_string(span.local_file()?).ok()?),
        first_line: 1,
    })
}

/// The macro call's own text, for source that is in no file, such as a doc test's.
fn invocation() -> Option<Source> {
    let call = Span::call_site();
    Some(Source {
        text: " ".repeat(call.column().checked_sub(1)?) + &clean(call.source_text()?),
        first_line: call.line(),
    })
}

/// Finds `tokens` in `source`, starting where the first one's span says.
fn locate(tokens: &[Token], source: &Source) -> Option<(Inline, Vec<Placed>)> {
    let first = tokens.first()?.1;
    let lines_before = first.line().checked_sub(source.first_line)?;
    let text = source
        .text
        .splitn(lines_before + 1, '\n')
        .nth(lines_before)?;
    let start = text.char_indices().nth(first.column().checked_sub(1)?)?.0;

    let mut placed = Vec::new();
    let (mut end, mut line) = (start, first.line());
    for (token, span) in tokens {
        let from_token = skip_blanks(&text[end..]);
        let at = text.len() - from_token.len();
        line += text[end..at].matches('\n').count();
        if !from_token.starts_with(token) || span.line() != line {
            return None;
        }
        end = at + token.len();
        line += token.matches('\n').count();
        placed.push(Placed {
            text: token.clone(),
            span: *span,
            bytes: at..end,
        });
    }

    let line_end = text[end..]
        .find('\n')
        .map_or(text.len(), |length| end + length);
    let inline = Inline {
        text: text[..line_end].to_owned(),
        line_numbers: (first.line() as u32..=line as u32).collect(),
        code: start..end,
        dialect: Dialect::MacroTokens,
    };
    Some((inline, placed))
}

fn skip_blanks(mut text: &str) -> &str {
    while let Some(rest) = after_rust_comment(text.trim_start()) {
        text = rest;
    }
    text.trim_start()
}
