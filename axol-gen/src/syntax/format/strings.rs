//! Moves a string of several lines along with the line that it opens on, so that its value stays.

use super::Formatter;
use super::page::INDENT;
use crate::syntax::lexer::{indentation, shared_length};
use crate::syntax::token::Token;

impl Formatter<'_> {
    /// Writes a literal part of a string, whose meaning is `value`.
    pub(super) fn string_text(&mut self, token: Token, value: &str) {
        let written = &self.text[token.span.range()];
        let Some((first_line, later_lines)) = written.split_once('\n') else {
            return self.page.write(written);
        };
        let (in_source, on_page) = self.inner.opened_at;
        let margin = margin_at(self.page.text(), on_page).to_owned();
        if self.text[in_source..].starts_with(r#"""""#) {
            let deeper = format!("{margin}{INDENT}");
            let lines = value.split('\n').filter(|_| !value.is_empty());
            lines.for_each(|line| self.string_line(&deeper, line));
            self.page.write("\n");
            return self.page.write(&margin);
        }
        let old_margin = margin_at(self.text, in_source);
        self.page.write(first_line);
        for line in later_lines.split('\n') {
            self.string_line(&margin, &line[shared_length(old_margin, line)..]);
        }
        // The last line is not empty: a quote or an insertion follows.
        if self.page.text().ends_with('\n') {
            self.page.write(&margin);
        }
    }

    fn string_line(&mut self, margin: &str, line: &str) {
        self.page.write("\n");
        if !line.is_empty() && !self.page.is_full() {
            self.page.write(margin);
            self.page.write(line);
        }
    }
}

/// The indentation of the line that holds `offset`.
fn margin_at(text: &str, offset: usize) -> &str {
    indentation(&text[text[..offset].rfind('\n').map_or(0, |at| at + 1)..])
}
