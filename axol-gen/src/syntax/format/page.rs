//! The text being written, and what goes between its lines.

use crate::base::limits;

pub const INDENT: &str = "  ";
const BEFORE_COMMENT: &str = "  ";
const BLANKS: [char; 3] = [' ', '\t', '\x0C'];

/// The source between two tokens. It has a second part where an `=` or a `|` has moved out of it.
#[derive(Clone, Copy)]
pub struct Trivia<'a>(pub [&'a str; 2]);

impl<'a> Trivia<'a> {
    pub fn has_break(self) -> bool {
        self.0.iter().any(|part| part.contains('\n'))
    }

    pub fn has_comment(self) -> bool {
        self.0.iter().any(|part| part.contains('#'))
    }

    /// Whether a `\` joins each of its lines to the next.
    pub fn is_joined(self) -> bool {
        self.lines().all(|line| line == "\\")
    }

    /// Each line that ends here, trimmed: a comment, a `\` or nothing.
    fn lines(self) -> impl Iterator<Item = &'a str> {
        let pieces = self.0.into_iter().flat_map(|it| it.split_inclusive('\n'));
        pieces
            .filter(|piece| piece.contains(['\n', '#']))
            .map(|piece| piece.trim_end_matches('\n').trim_matches(BLANKS))
    }
}

#[derive(Default)]
pub struct Page {
    text: String,
    /// The level of the last line that did not start inside a string.
    level: usize,
}

impl Page {
    pub fn write(&mut self, text: &str) {
        self.text += text;
    }

    /// Writes the comments, those on lines of their own at `level`, and says whether a blank line
    /// should follow. A run of blank lines becomes one, and before the first comment only if `may_part`.
    pub fn comments(&mut self, trivia: Trivia, level: usize, mut may_part: bool) -> bool {
        let mut is_parted = false;
        for (number, line) in trivia.lines().enumerate() {
            if !line.starts_with('#') {
                is_parted |= number > 0 && line.is_empty() && may_part;
                continue;
            }
            if number == 0 && !self.text.is_empty() {
                self.write(BEFORE_COMMENT);
            } else {
                self.new_line(level, is_parted);
                may_part = true;
            }
            self.write(line);
            is_parted = false;
        }
        is_parted
    }

    pub fn new_line(&mut self, level: usize, after_blank_line: bool) {
        if !self.text.is_empty() && !self.is_full() {
            self.write(if after_blank_line { "\n\n" } else { "\n" });
            self.text.extend(std::iter::repeat_n(INDENT, level));
        }
        self.level = level;
    }

    pub fn level(&self) -> usize {
        self.level
    }

    pub fn len(&self) -> usize {
        self.text.len()
    }

    /// Whether the compiler would refuse a file of this size.
    pub fn is_full(&self) -> bool {
        self.len() > limits::FILE_SIZE
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn into_text(self) -> String {
        self.text
    }
}
