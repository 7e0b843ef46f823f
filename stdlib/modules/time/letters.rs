//! Formats, where the crate takes strftime's letters otherwise than C and Python do.

use std::borrow::Cow;
use std::rc::Rc;

use super::Outcome;
use crate::memo::Memo;

/// The letters that read a number with a usual count of digits.
const NUMBERS: &str = "YymdHIMSj";

thread_local!(static READINGS: Memo<Reading> = Memo::new());

/// A format, made ready for reading.
pub struct Reading {
    /// The crate's formats for each way to write the zone. The usual one is first.
    pub spellings: Vec<Spelling>,
    /// Numbers with nothing between them, such as `%Y%m%d`, which are clear only with all their digits.
    pub runs: Vec<String>,
    pub has_full_year: bool,
    /// It has neither a day nor a week, and so means the start of a month or a year.
    pub lacks_day: bool,
    pub has_abbreviation: bool,
}

pub struct Spelling {
    pub format: String,
    /// The format itself spells out UTC.
    pub is_utc: bool,
}

impl Reading {
    #[inline]
    pub fn of(format: &str) -> Outcome<Rc<Reading>> {
        Memo::recall(&READINGS, format, Reading::new)
    }

    fn new(format: &str) -> Outcome<Reading> {
        let expanded: String = pieces(format).map(expansion).collect();
        let pieces: Vec<_> = pieces(&expanded).collect();
        let has = |letters: &str| pieces.iter().any(|piece| is_among(piece, letters));
        if !has("YyGgs") {
            return Err(
                "the format has no year. Put one before the text, and `%Y` before the format"
                    .into(),
            );
        }
        if has("Il") && !has("pP") {
            return Err(
                "`%I` without `%p` could be morning or evening. A 24-hour clock is `%H`".into(),
            );
        }
        if has("Hk") && has("pP") {
            return Err("`%H` is a 24-hour clock. With `%p`, write `%I`".into());
        }
        let is_number = |piece: &str| piece.len() == 2 && is_among(piece, NUMBERS);
        let runs = pieces.chunk_by(|left, right| is_number(left) && is_number(right));
        Ok(Reading {
            spellings: spellings(&pieces),
            runs: runs
                .filter(|run| run.len() > 1)
                .map(<[_]>::concat)
                .collect(),
            has_full_year: pieces.contains(&"%Y"),
            lacks_day: !has("dejUVW"),
            has_abbreviation: pieces.contains(&"%Z"),
        })
    }
}

/// `%z` takes `+0100`, `+01:00`, `+01` and `Z`. `%Z` takes only the names that mean one thing.
fn spellings(pieces: &[&str]) -> Vec<Spelling> {
    let ways = |piece, ways: &'static [&'static str]| match pieces.contains(&piece) {
        true => ways,
        false => &[""],
    };
    let mut spellings = Vec::new();
    for &offset in ways("%z", &["%z", "%:::z", "Z"]) {
        for &name in ways("%Z", &["GMT", "UTC", "Z"]) {
            let spelt = pieces.iter().map(|&piece| match piece {
                "%z" => offset,
                "%Z" => name,
                other => other,
            });
            spellings.push(Spelling {
                format: spelt.collect(),
                is_utc: offset == "Z" || !name.is_empty(),
            });
        }
    }
    spellings
}

/// What a letter stands for in the C locale.
fn expansion(piece: &str) -> &str {
    match piece {
        "%c" => "%a %b %e %H:%M:%S %Y",
        "%D" | "%x" => "%m/%d/%y",
        "%F" => "%Y-%m-%d",
        "%R" => "%H:%M",
        "%r" => "%I:%M:%S %p",
        "%T" | "%X" => "%H:%M:%S",
        "%:z" => "%z",
        other => other,
    }
}

/// `%f` is six digits, as in Python.
pub fn for_writing(format: &str) -> Cow<'_, str> {
    match format.contains("%f") {
        true => replaced(format, "%f", "%6f").into(),
        false => format.into(),
    }
}

pub fn replaced(format: &str, letter: &str, new: &str) -> String {
    let pieces = pieces(format).map(|piece| if piece == letter { new } else { piece });
    pieces.collect()
}

fn is_among(piece: &str, letters: &str) -> bool {
    piece.starts_with('%') && piece.ends_with(|last| letters.contains(last))
}

/// Each `%` with its flags and its letter, and the text between those.
fn pieces(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let end = match rest.strip_prefix('%') {
            Some(after) => (after.find(|it: char| it.is_ascii_alphabetic() || it == '%'))
                .map(|letter| letter + 2),
            None => rest.find('%'),
        };
        let piece;
        (piece, rest) = rest.split_at_checked(end.unwrap_or(rest.len()))?;
        (!piece.is_empty()).then_some(piece)
    })
}
