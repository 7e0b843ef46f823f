//! Cuts text into records, and those into cells.

use csv_core::{ReadRecordResult, ReaderBuilder};
use memchr::{memchr_iter, memchr2, memchr2_iter, memchr3};

pub struct Splitter {
    sep: u8,
    /// The cells of a line whose quotes are in order. One that has none is cut where it lies.
    copied: String,
    /// Made at the first record that has a line end inside quotes, or a stray quote.
    unquoter: Option<Box<csv_core::Reader>>,
    unquoted: Vec<u8>,
    ends: Vec<usize>,
}

pub struct Record<'r> {
    text: &'r str,
    /// Where each cell ends in `text`.
    ends: &'r [usize],
    /// Otherwise `text` still holds the separators.
    has_quotes: bool,
    /// A quote that neither wraps a cell nor is doubled inside one.
    pub has_stray_quote: bool,
    /// What it took of the input, with its line end.
    pub len: usize,
    pub lines: usize,
}

impl Splitter {
    pub fn new(sep: u8) -> Self {
        Splitter {
            sep,
            copied: String::new(),
            unquoter: None,
            unquoted: Vec::new(),
            ends: Vec::new(),
        }
    }

    /// The first record, if its line end is there.
    #[inline]
    pub fn split<'r>(&'r mut self, input: &'r str) -> Option<Record<'r>> {
        let bytes = input.as_bytes();
        let mut end = memchr3(b'\n', b'\r', b'"', bytes)?;
        let has_quotes = bytes[end] == b'"';
        self.ends.clear();
        let text = if has_quotes {
            end += memchr2(b'\n', b'\r', &bytes[end..])?;
            if self.copy_cells(input.get(..end)?).is_none() {
                return self.unquote(bytes);
            }
            &self.copied
        } else {
            find_all(self.sep, bytes, end, &mut self.ends);
            self.ends.push(end);
            input.get(..end)?
        };
        Some(Record {
            text,
            ends: &self.ends,
            has_quotes,
            has_stray_quote: false,
            len: past_line_end(bytes, end),
            lines: 1,
        })
    }

    /// Gives `None` unless each quote that opens a cell is closed at that cell's end.
    fn copy_cells(&mut self, mut line: &str) -> Option<()> {
        let find = |text: &str, wanted| text.bytes().position(|it| it == wanted);
        self.copied.clear();
        loop {
            if !line.starts_with('"') {
                let cell;
                (cell, line) = line.split_at(find(line, self.sep).unwrap_or(line.len()));
                self.copied += cell;
            }
            while let Some(inside) = line.strip_prefix('"') {
                let len = find(inside, b'"')?;
                line = &inside[len + 1..];
                // A doubled quote closes one piece and opens the next.
                self.copied += &inside[..len + usize::from(line.starts_with('"'))];
            }
            self.ends.push(self.copied.len());
            if line.is_empty() {
                return Some(());
            }
            line = line.strip_prefix(char::from(self.sep))?;
        }
    }

    #[cold]
    fn unquote(&mut self, input: &[u8]) -> Option<Record<'_>> {
        let build = || ReaderBuilder::new().delimiter(self.sep).build().into();
        let unquoter = self.unquoter.get_or_insert_with(build);
        unquoter.reset();
        self.ends.resize(self.ends.len().max(16), 0);
        let (mut read, mut written, mut cells) = (0, 0, 0);
        loop {
            // To the crate, no input means the end of the file.
            let rest = input.get(read..).filter(|rest| !rest.is_empty())?;
            let room = (&mut self.unquoted[written..], &mut self.ends[cells..]);
            let step = unquoter.read_record(rest, room.0, room.1);
            (read, written, cells) = (read + step.1, written + step.2, cells + step.3);
            match step.0 {
                ReadRecordResult::Record => break,
                ReadRecordResult::OutputFull => self.unquoted.resize(2 * written + 256, 0),
                ReadRecordResult::OutputEndsFull => self.ends.resize(2 * cells, 0),
                ReadRecordResult::InputEmpty | ReadRecordResult::End => return None,
            }
        }
        self.ends.truncate(cells);
        let end = read.checked_sub(1)?;
        let mut record = Record {
            text: str::from_utf8(&self.unquoted[..written]).ok()?,
            ends: &self.ends,
            has_quotes: true,
            has_stray_quote: false,
            len: past_line_end(input, end),
            lines: 1 + count_lines(&input[..end]),
        };
        record.has_stray_quote = !record.is_quoted_as(&input[..end]);
        Some(record)
    }
}

impl<'r> Record<'r> {
    pub fn width(&self) -> usize {
        self.ends.len()
    }

    /// Empty if there is no such cell.
    #[inline(always)]
    pub fn cell(&self, column: usize) -> &'r str {
        let before = column.checked_sub(1).and_then(|it| self.ends.get(it));
        let start = before.map_or(0, |end| end + usize::from(!self.has_quotes));
        let cell = self
            .ends
            .get(column)
            .and_then(|&end| self.text.get(start..end));
        cell.unwrap_or_default()
    }

    pub fn cells(&self) -> impl Iterator<Item = &'r str> {
        (0..self.width()).map(|column| self.cell(column))
    }

    /// It holds only separators and spaces. A cell in quotes counts, even an empty one.
    #[inline]
    pub fn is_blank(&self) -> bool {
        !self.has_quotes && self.cells().all(is_blank)
    }

    /// Whether each cell that opens with a quote in `written` closes with the next that is not doubled.
    ///
    /// The crate takes anything. So a missing quote would join rows up to the next quoted cell, unnoticed.
    fn is_quoted_as(&self, mut written: &[u8]) -> bool {
        self.cells().all(|cell| {
            let (len, is_sound) = match written {
                [b'"', inside @ ..] => {
                    let len = cell.len() + cell.bytes().filter(|&it| it == b'"').count();
                    (
                        len + 2,
                        inside.get(len) == Some(&b'"') && is_doubled(&inside[..len]),
                    )
                }
                _ => (cell.len(), true),
            };
            written = written.get(len + 1..).unwrap_or_default();
            is_sound
        })
    }
}

/// Adds each place of `wanted` before `end`. Cells are too short to pay for a search of their own.
#[inline]
fn find_all(wanted: u8, bytes: &[u8], end: usize, places: &mut Vec<usize>) {
    const LOW_BITS: u64 = u64::from_le_bytes([0x7F; 8]);
    let (words, _) = bytes[..bytes.len().min(end + 7)].as_chunks::<8>();
    let mut start = 0;
    for &word in words {
        let differences = u64::from_le_bytes(word) ^ u64::from_le_bytes([wanted; 8]);
        // The high bit of each byte that is zero.
        let mut found = !(((differences & LOW_BITS) + LOW_BITS) | differences | LOW_BITS);
        found &= u64::MAX >> (8 * (start + 8usize).saturating_sub(end));
        while found != 0 {
            places.push(start + found.trailing_zeros() as usize / 8);
            found &= found - 1;
        }
        start += 8;
    }
    places.extend((start..end).filter(|&at| bytes[at] == wanted));
}

fn is_doubled(inside: &[u8]) -> bool {
    let mut quotes = memchr_iter(b'"', inside);
    std::iter::from_fn(|| Some(quotes.next()? + 1 == quotes.next().unwrap_or(0))).all(|it| it)
}

#[inline]
pub fn is_blank(cell: &str) -> bool {
    cell.chars().all(char::is_whitespace)
}

/// The first line, if its end is there, and its length with that end.
pub fn first_line(text: &str) -> Option<(&str, usize)> {
    let end = memchr2(b'\n', b'\r', text.as_bytes())?;
    Some((text.get(..end)?, past_line_end(text.as_bytes(), end)))
}

/// How many line ends it holds.
pub fn count_lines(text: impl AsRef<[u8]>) -> usize {
    let bytes = text.as_ref();
    let ends = memchr2_iter(b'\n', b'\r', bytes);
    ends.filter(|&at| past_line_end(bytes, at) == at + 1)
        .count()
}

#[inline]
fn past_line_end(bytes: &[u8], end: usize) -> usize {
    end + 1 + usize::from(bytes[end..].starts_with(b"\r\n"))
}
