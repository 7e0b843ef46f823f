//! The comments of a file, and which of them document something.

use crate::base::source::Span;

/// Each from its `#` to the end of its line, in order.
#[derive(Clone, Debug, Default)]
pub struct Comments(pub Vec<Span>);

impl Comments {
    /// The documentation of what starts at `offset` of `text`: the lines of comment directly above
    /// it, less their `#`. Only the first thing on a line has any.
    pub fn doc(&self, text: &str, offset: u32) -> Option<String> {
        let mut below = line_start_if_first(text, offset)?;
        let before = self.0.partition_point(|comment| comment.start < offset);
        let mut lines = Vec::new();
        for comment in self.0[..before].iter().rev() {
            let written = &text[comment.range()];
            let is_shebang = comment.start == 0 && written.starts_with("#!");
            match line_start_if_first(text, comment.start) {
                Some(start) if comment.end + 1 == below && !is_shebang => below = start,
                _ => break,
            }
            let line = &written[1..];
            lines.push(line.strip_prefix(' ').unwrap_or(line).trim_end());
        }
        lines.reverse();
        (!lines.is_empty()).then(|| lines.join("\n"))
    }
}

/// Where the line starts, if it has only blanks before `offset`.
fn line_start_if_first(text: &str, offset: u32) -> Option<u32> {
    let before = text[..offset as usize].trim_end_matches([' ', '\t']);
    (before.is_empty() || before.ends_with('\n')).then_some(before.len() as u32)
}
