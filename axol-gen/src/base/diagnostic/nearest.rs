//! Guesses which name was meant.

use strsim::osa_distance;

/// Longer names are not typed by hand, and would be slow to compare.
const LONGEST: usize = 64;

/// The candidate that `name` is most likely a slip for; of equally likely ones, the first.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if name.len() > LONGEST {
        return None;
    }
    let wanted = folded(name);
    let length = wanted.chars().count();
    let allowed = (length + 1) / 3;
    candidates
        .into_iter()
        .filter(|&candidate| {
            candidate != name && candidate.len().abs_diff(name.len()) <= allowed + 4
        })
        .map(|candidate| (osa_distance(&wanted, &folded(candidate)), candidate))
        .filter(|&(distance, _)| distance <= allowed && distance * 2 < length)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// Case and underscores are a matter of habit: `starts_with` is `startsWith`.
fn folded(name: &str) -> String {
    name.chars()
        .filter(|&c| c != '_')
        .flat_map(char::to_lowercase)
        .collect()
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
