//! Tells the separator from the first rows, by reading them with each.

use super::source::Source;
use super::split::{Splitter, is_blank};

/// In order of preference.
const SEPARATORS: [u8; 4] = *b",;\t|";
const SAMPLE_ROWS: usize = 20;
const SAMPLE_BYTES: usize = 1 << 20;

pub enum Sniffed {
    /// More text may change the answer.
    TooEarly,
    Found {
        sep: u8,
        /// The lines above the row that looks most like the header, unless that is the first.
        skip: Option<usize>,
        /// How much of the text was looked at.
        len: usize,
    },
    Either(u8, u8),
}

/// The first rows that are not blank, as one separator cuts them.
struct Trial {
    sep: u8,
    rows: Vec<Row>,
    /// The cells that hold a quote, as those do that were cut in the wrong place.
    quotes: usize,
    /// How much of the text it read.
    len: usize,
}

struct Row {
    line: usize,
    width: usize,
    filled: usize,
}

pub fn sniff(source: &Source, given: Option<u8>, has_header: bool) -> Sniffed {
    let candidates = given.as_ref().map_or(&SEPARATORS[..], std::slice::from_ref);
    let trials: Vec<_> = candidates
        .iter()
        .map(|&sep| Trial::of(source, sep))
        .collect();
    let mut tables: Vec<_> = trials.iter().filter(|trial| trial.is_table()).collect();
    // A clear start is enough, so that the rows of a slow pipe come as they arrive.
    let is_clear = matches!(tables[..], [sole] if sole.has_full_header_and_row());
    let is_large = source.unread().len() > SAMPLE_BYTES;
    let is_sampled = |it: &Trial| it.rows.len() == SAMPLE_ROWS || (is_large && !it.rows.is_empty());
    if !(is_clear || source.has_ended() || trials.iter().any(is_sampled)) {
        return Sniffed::TooEarly;
    }
    let merit = |trial: &Trial| trial.merit(source.unread(), has_header);
    tables.sort_by_key(|trial| std::cmp::Reverse(merit(trial)));
    let best = match tables[..] {
        [first, second, ..] if merit(first) == merit(second) => {
            return Sniffed::Either(first.sep, second.sep);
        }
        [first, ..] => Some(first),
        [] => trials.iter().rev().max_by_key(|trial| trial.support()),
    };
    Sniffed::Found {
        sep: best.map_or(b',', |trial| trial.sep),
        skip: best.and_then(Trial::lines_of_title),
        len: best.map_or(0, |trial| trial.len),
    }
}

impl Trial {
    fn of(source: &Source, sep: u8) -> Trial {
        let (text, mut line) = (source.unread(), source.line());
        let (mut rows, mut quotes, mut len) = (Vec::new(), 0, 0);
        let mut splitter = Splitter::new(sep);
        while rows.len() < SAMPLE_ROWS
            && let Some(record) = text.get(len..).and_then(|rest| splitter.split(rest))
        {
            if !record.is_blank() {
                rows.push(Row {
                    line,
                    width: record.width(),
                    filled: record.cells().filter(|cell| !is_blank(cell)).count(),
                });
            }
            quotes += record.cells().filter(|cell| cell.contains('"')).count();
            (len, line) = (len + record.len, line + record.lines);
        }
        Trial {
            sep,
            rows,
            quotes,
            len,
        }
    }

    /// All its rows have the same few cells.
    fn is_table(&self) -> bool {
        let fits = |first: &Row| first.width > 1 && self.count_of(first.width) == self.rows.len();
        self.rows.first().is_some_and(fits)
    }

    fn has_full_header_and_row(&self) -> bool {
        matches!(&self.rows[..], [first, _, ..] if first.filled == first.width)
    }

    fn count_of(&self, width: usize) -> usize {
        self.rows.iter().filter(|row| row.width == width).count()
    }

    /// Ranks separators that each make a table, by the surest sign first.
    fn merit(&self, text: &str, has_header: bool) -> impl Ord + use<> {
        let sample = text.get(..self.len).unwrap_or_default();
        let is_rare_in_cells =
            self.sep == b'\t' || (self.sep == b';' && has_commas_of_text(sample));
        // A name seldom holds a separator, so in a header the commonest is the real one.
        let names = self
            .rows
            .first()
            .filter(|_| has_header)
            .map(|row| row.width);
        (std::cmp::Reverse(self.quotes), names, is_rare_in_cells)
    }

    /// The commonest width above one, and of those the last.
    fn usual_width(&self) -> Option<usize> {
        let widths = self.rows.iter().map(|row| row.width).filter(|&it| it > 1);
        widths.max_by_key(|&width| self.count_of(width))
    }

    /// For a separator that makes no table: the rows that speak for it, under a title or among short ones.
    fn support(&self) -> usize {
        let Some(width) = self.usual_width() else {
            return 0;
        };
        let cuts_first = self.rows.first().is_some_and(|row| row.width > 1);
        let ends_as_table =
            matches!(&self.rows[..], [.., a, b] if a.width == width && b.width == width);
        match cuts_first || ends_as_table {
            true => self.count_of(width),
            false => 0,
        }
    }

    fn lines_of_title(&self) -> Option<usize> {
        let width = self.usual_width()?;
        let usual = self.rows.iter().filter(|row| row.width == width);
        let header = usual.rev().max_by_key(|row| row.filled)?;
        (header.filled > self.rows.first()?.filled).then(|| header.line - 1)
    }
}

/// Every comma is a decimal one, or has a space after it.
fn has_commas_of_text(sample: &str) -> bool {
    sample.as_bytes().windows(3).all(|around| match *around {
        [before, b',', after] => {
            after == b' ' || (before.is_ascii_digit() && after.is_ascii_digit())
        }
        _ => true,
    })
}
