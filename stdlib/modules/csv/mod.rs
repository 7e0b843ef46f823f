//! Reads CSV as it arrives: `source` holds the text, `sniff` finds its separator, `split` cuts it into
//! records, and `columns` makes rows of those.

mod columns;
mod sniff;
mod source;
mod split;
pub mod write;

use std::fmt::Display;

use axol_rt::{Error, Value};

use self::columns::{Columns, Options};
use self::sniff::Sniffed;
use self::source::Source;
use self::split::Splitter;
use crate::data::bytes_of;
use crate::quoted::quoted;

/// Takes text piece by piece, and gives each row once it is whole.
pub struct Reader {
    source: Source,
    sep: Option<u8>,
    skip: usize,
    options: Options,
    table: Option<Table>,
}

/// What is known once the separator is.
struct Table {
    splitter: Splitter,
    columns: Columns,
}

impl Reader {
    pub fn new(
        sep: Option<&str>,
        header: bool,
        skip: usize,
        trim: bool,
        ragged: bool,
    ) -> Result<Self, Error> {
        Ok(Reader {
            source: Source::new(),
            sep: sep.map(separator).transpose()?,
            skip,
            options: Options {
                header,
                trim,
                ragged,
            },
            table: None,
        })
    }

    /// Text, or bytes of UTF-8, which may end inside a character.
    pub fn feed(&mut self, text: Value) -> Result<(), Error> {
        match text.as_str() {
            Some(text) => self.source.push(text),
            None => self.source.feed(bytes_of(&text, "read CSV from")?),
        }
        Ok(())
    }

    /// Says that nothing follows.
    pub fn finish(&mut self) {
        self.source.finish();
    }

    #[inline]
    fn whole_row(&mut self) -> Result<Option<Value>, Error> {
        let Some(Table { splitter, columns }) = &mut self.table else {
            return Ok(None);
        };
        while let Some(record) = splitter.split(self.source.unread()) {
            let line = self.source.line();
            if record.has_stray_quote && record.lines > 1 {
                return Err(source::unclosed_quote(line));
            }
            let (row, len, lines) = (columns.row(&record, line)?, record.len, record.lines);
            self.source.consume(len, lines);
            if row.is_some() {
                return Ok(row);
            }
        }
        Ok(None)
    }

    /// Passes what lies above the table, and settles the separator, if enough text is here.
    #[cold]
    fn open(&mut self) -> Result<Option<Table>, Error> {
        while let Some((text, len)) = split::first_line(self.source.unread()) {
            let line = self.source.line();
            if line == 1 && text.contains('\0') {
                return Err(self.source.not_text());
            }
            let declared = declared_separator(text)
                .filter(|_| line == 1 || line == self.skip.saturating_add(1));
            if declared.is_none() && line > self.skip {
                return self.sniff();
            }
            self.sep = self.sep.or(declared);
            self.source.consume(len, 1);
        }
        Ok(None)
    }

    fn sniff(&self) -> Result<Option<Table>, Error> {
        match sniff::sniff(&self.source, self.sep, self.options.header) {
            Sniffed::TooEarly => Ok(None),
            Sniffed::Found { sep, skip, len } => {
                let table = || Table {
                    splitter: Splitter::new(sep),
                    columns: Columns::new(self.options, sep, skip),
                };
                // The lines of a title must not come out as rows before the error that they lead to.
                if skip.is_some() {
                    table().rehearse(&self.source.unread()[..len], self.source.line())?;
                }
                Ok(Some(table()))
            }
            Sniffed::Either(first, second) => Err(fault(
                self.source.line(),
                format!(
                    "could be separated by {} or by {}. Say which with sep=",
                    shown(first),
                    shown(second)
                ),
            )),
        }
    }
}

impl Table {
    fn rehearse(mut self, mut text: &str, mut line: usize) -> Result<(), Error> {
        while let Some(record) = self.splitter.split(text) {
            self.columns.row(&record, line)?;
            (text, line) = (&text[record.len..], line + record.lines);
        }
        Ok(())
    }
}

/// The next row, or `null` if no whole one is left of what was fed.
///
/// It is no method, since a function is called directly.
pub fn next_row(reader: &mut Reader) -> Result<Value, Error> {
    if reader.source.is_worth_reading() {
        if reader.table.is_none() {
            reader.table = reader.open()?;
        }
        if let Some(row) = reader.whole_row()? {
            return Ok(row);
        }
        reader.source.run_dry()?;
    }
    Ok(Value::NULL)
}

/// Excel's `sep=;`, which it pads like any other row when it saves the file again.
fn declared_separator(line: &str) -> Option<u8> {
    let line = line.trim_matches(['"', ' ']);
    let (start, rest) = line.split_at_checked(4)?;
    let &sep = rest.as_bytes().first()?;
    let is_declaration = start.eq_ignore_ascii_case("sep=") && rest.bytes().all(|it| it == sep);
    (is_declaration && !sep.is_ascii_alphanumeric()).then_some(sep)
}

fn separator(sep: &str) -> Result<u8, Error> {
    match *sep.as_bytes() {
        [byte] if !b"\"\r\n".contains(&byte) => Ok(byte),
        _ => Err(Error::value_error(format!(
            "`sep` is one ASCII character other than a quote or a line end, not {}",
            quoted(sep)
        ))),
    }
}

fn shown(sep: u8) -> String {
    quoted(&char::from(sep).to_string())
}

#[cold]
fn fault(line: usize, what: impl Display) -> Error {
    Error::value_error(format!("cannot read CSV: line {line} {what}"))
}
