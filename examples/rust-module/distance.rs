/// The words of a language, searched by how few edits turn one into another.
pub struct Dictionary {
    words: Vec<String>,
}

impl Dictionary {
    pub fn new(words: Vec<String>) -> Self {
        Self { words }
    }

    /// Each word within `most` edits, with its distance.
    pub fn near(&self, word: &str, most: Option<usize>) -> impl Iterator<Item = (&str, usize)> {
        let measured = self
            .words
            .iter()
            .map(move |it| (it.as_str(), edits(it, word)));
        measured.filter(move |(_, distance)| *distance <= most.unwrap_or(1))
    }
}

/// Levenshtein's distance.
pub fn edits(from: &str, to: &str) -> usize {
    let mut row: Vec<usize> = (0..=to.chars().count()).collect();
    for old in from.chars() {
        let mut diagonal = row[0];
        row[0] += 1;
        for (at, new) in to.chars().enumerate() {
            let replaced = diagonal + usize::from(old != new);
            diagonal = row[at + 1];
            row[at + 1] = replaced.min(diagonal + 1).min(row[at] + 1);
        }
    }
    row[row.len() - 1]
}
