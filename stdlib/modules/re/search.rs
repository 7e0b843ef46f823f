//! Goes through the matches of a pattern in a text.

use axol_rt::{Error, Value};

use super::pattern::{Engine, Pattern};

pub struct Search<'s, 't> {
    text: &'t str,
    is_ascii: bool,
    pattern: &'s Pattern,
    engine: &'s mut Engine,
    /// How many more matches are wanted.
    wanted: usize,
    /// Where the last match ended.
    end: usize,
    /// Where the next may begin, which after an empty match is a character further.
    next: usize,
    /// An offset, and the characters before it. Counting goes on from here, and so is linear in all.
    counted: (usize, usize),
}

impl<'t> Search<'_, 't> {
    /// Lends `work` a search that is before its first match.
    #[inline]
    pub fn run<T>(
        text: &'t str,
        pattern: &str,
        max: Option<usize>,
        work: impl FnOnce(&mut Search<'_, 't>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let (pattern, is_ascii) = (Pattern::of(pattern)?, text.is_ascii());
        // No axol code runs during a search, so no other has the engine.
        let mut engine = pattern.engine(is_ascii)?.borrow_mut();
        work(&mut Search {
            text,
            is_ascii,
            pattern: &pattern,
            engine: &mut engine,
            wanted: max.unwrap_or(usize::MAX),
            end: 0,
            next: 0,
            counted: (0, 0),
        })
    }

    pub fn pattern(&self) -> &Pattern {
        self.pattern
    }

    /// Moves to the next match, and gives the text between it and the last.
    ///
    /// An empty match may touch the match before it, as in Python and unlike in the crate's own iterator.
    pub fn advance(&mut self) -> Option<&'t str> {
        self.wanted = self.wanted.checked_sub(1)?;
        self.text.get(self.next..)?;
        let found = self.engine.search(self.text, self.next)?;
        let before = self.text.get(self.end..found.start())?;
        (self.end, self.next) = (found.end(), found.end());
        if found.is_empty() {
            self.next += self.rest().chars().next().map_or(1, char::len_utf8);
        }
        Some(before)
    }

    /// What follows the last match.
    pub fn rest(&self) -> &'t str {
        self.text.get(self.end..).unwrap_or_default()
    }

    /// The text of a group, if it took part in the match.
    #[inline]
    pub fn group(&self, number: usize) -> Option<&'t str> {
        self.text
            .get(self.engine.captures.get_group(number)?.range())
    }

    /// The match, as a program sees it.
    pub fn make_box(&mut self) -> Result<Value, Error> {
        let at = self.characters_before();
        let (groups, names) = (self.pattern.groups(), self.pattern.names());
        let group = |number| self.group(number).map_or(Value::NULL, Value::from);
        self.pattern.layout.fill(groups, |number| {
            match number.checked_sub(groups).map(|key| names.get(key)) {
                None => group(number),
                Some(Some(&(_, number))) => group(number),
                Some(None) => Value::int(at as i64),
            }
        })
    }

    fn characters_before(&mut self) -> usize {
        let start = self.engine.captures.get_match().map_or(0, |it| it.start());
        if self.is_ascii {
            return start;
        }
        let (offset, count) = self.counted;
        let passed = self.text.get(offset..start).unwrap_or_default();
        self.counted = (start, count + passed.chars().count());
        self.counted.1
    }
}
