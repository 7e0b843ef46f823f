//! `"""` strings.

use super::string::shared_length;
use super::{Lexer, after_line_end, indentation};
use crate::base::diagnostic::Diagnostic;
use crate::syntax::token::Bracket;

const QUOTES: &str = "\"\"\"";

impl Lexer<'_> {
    /// Reads on from the opening quotes.
    pub(super) fn raw_string(&mut self, start: usize) {
        let (found, hint) = match after_line_end(self.rest()) {
            Some(lines) => (
                block(lines, self.indentation_at(start).len()),
                "end it with a line that starts with `\"\"\"`, indented no deeper than this one",
            ),
            None => (
                inline(self.rest()),
                "end it with `\"\"\"` on this line; for several lines, start the text on the next one",
            ),
        };
        let Some((text, from_closer)) = found else {
            let error = Diagnostic::error(self.span(start), "this raw string is never closed");
            // The parser still sees a string here, and so does not miss a value.
            self.open(Bracket::Quote, start);
            self.pop(self.at);
            return self.give_up(error.label("it starts here").hint(hint));
        };
        self.open(Bracket::Quote, start);
        let text_start = std::mem::replace(&mut self.at, self.text.len() - from_closer.len());
        self.push_text(text, text_start);
        self.at += QUOTES.len();
        self.pop(self.at - QUOTES.len());
    }
}

/// The string's value, and the text from its closing quotes on.
fn inline(rest: &str) -> Option<(String, &str)> {
    let (text, from_closer) = rest.split_at(rest.find(QUOTES)?);
    (!text.contains('\n')).then(|| (text.to_owned(), from_closer))
}

/// As [`inline`], for a string that opened on a line indented by `depth`.
fn block(mut rest: &str, depth: usize) -> Option<(String, &str)> {
    let mut lines = Vec::new();
    loop {
        let (indent, content) = rest.split_at(indentation(rest).len());
        if indent.len() <= depth && content.starts_with(QUOTES) {
            return Some((dedent(&lines), content));
        }
        let (line, next) = rest.split_once('\n')?;
        lines.push(line);
        rest = next;
    }
}

/// Joins lines, less their common indentation. Blank lines have no say in what that is.
fn dedent(lines: &[&str]) -> String {
    let written = lines
        .iter()
        .filter(|line| indentation(line).len() < line.len());
    let margin = written
        .map(|line| indentation(line))
        .reduce(|a, b| &a[..shared_length(a, b)]);
    let cut = |line: &str| margin.map_or(line.len(), |margin| shared_length(margin, line));
    lines
        .iter()
        .map(|line| &line[cut(line)..])
        .collect::<Vec<_>>()
        .join("\n")
}
