//! Guesses which name was meant.

/// Longer names are not typed by hand, and would be slow to compare.
const LONGEST: usize = 64;

/// The candidate that `name` is most likely a slip for; of equally likely ones, the first.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if name.len() > LONGEST {
        return None;
    }
    let wanted = folded(name);
    let allowed = (wanted.len() + 1) / 3;
    candidates
        .into_iter()
        .filter(|&candidate| {
            candidate != name && candidate.len().abs_diff(name.len()) <= allowed + 4
        })
        .map(|candidate| (distance(&wanted, &folded(candidate)), candidate))
        .filter(|&(distance, _)| distance <= allowed && distance * 2 < wanted.len())
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// Case and underscores are a matter of habit: `starts_with` is `startsWith`.
fn folded(name: &str) -> Vec<char> {
    name.chars()
        .filter(|&c| c != '_')
        .flat_map(char::to_lowercase)
        .collect()
}

/// The insertions, deletions, changes and swaps of neighbours that turn `a` into `b`.
fn distance(a: &[char], b: &[char]) -> usize {
    let mut rows: Vec<Vec<usize>> = vec![(0..=b.len()).collect()];
    for i in 0..a.len() {
        let mut row = vec![i + 1];
        for j in 0..b.len() {
            let changed = rows[i][j] + usize::from(a[i] != b[j]);
            let mut best = changed.min(rows[i][j + 1] + 1).min(row[j] + 1);
            if i > 0 && j > 0 && a[i] == b[j - 1] && a[i - 1] == b[j] {
                best = best.min(rows[i - 1][j - 1] + 1);
            }
            row.push(best);
        }
        rows.push(row);
    }
    rows[a.len()][b.len()]
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn finds_slips_and_nothing_far_fetched() {
        let names = ["print", "startsWith", "x", "in", "total"];
        assert_eq!(nearest("pritn", names), Some("print"));
        assert_eq!(nearest("starts_with", names), Some("startsWith"));
        assert_eq!(nearest("X", names), Some("x"));
        assert_eq!(nearest("y", names), None);
        assert_eq!(nearest("id", names), None);
        assert_eq!(nearest("count", names), None);
    }
}
