//! A user's text inside a message.

const MAX_CHARS: usize = 80;

/// In quotes, with what cannot be seen escaped, and cut short if it is long.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(MAX_CHARS) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}
