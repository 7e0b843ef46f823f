//! The text that has arrived and has not been read yet.

use axol_rt::Error;

use super::fault;

/// How much of one unfinished row is held. Past it, a quote is most likely unclosed.
const MAX_ROW: usize = 128 << 20;
/// An unfinished row longer than this is read again only when it has doubled, which keeps that linear.
const SHORT_ROW: usize = 64 << 10;

pub struct Source {
    text: String,
    /// What lies before this has been read.
    start: usize,
    line: usize,
    /// Bytes that follow `text` and are not UTF-8, or not yet.
    undecoded: Vec<u8>,
    state: State,
    /// The last character that arrived.
    last: Option<char>,
    /// How much must be unread before a row is looked for.
    wanted: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Open,
    Ended,
    /// The text ends where the bytes stop being UTF-8.
    Spoilt,
}

impl Source {
    pub fn new() -> Self {
        Source {
            text: String::new(),
            start: 0,
            line: 1,
            undecoded: Vec::new(),
            state: State::Open,
            last: None,
            wanted: 0,
        }
    }

    pub fn feed(&mut self, bytes: &[u8]) {
        if self.state != State::Open {
            return;
        }
        let mut held = std::mem::take(&mut self.undecoded);
        let bytes = match held.is_empty() {
            true => bytes,
            false => {
                held.extend(bytes);
                &held
            }
        };
        match str::from_utf8(bytes) {
            Ok(text) => self.push(text),
            Err(error) => {
                let (valid, rest) = bytes.split_at(error.valid_up_to());
                self.push(str::from_utf8(valid).unwrap_or_default());
                self.undecoded = rest.into();
                if error.error_len().is_some() {
                    self.state = State::Spoilt;
                }
            }
        }
    }

    pub fn push(&mut self, text: &str) {
        let fresh = match self.last {
            None => text.strip_prefix('\u{FEFF}'),
            // The rest of a line end that was counted at its first half.
            Some('\r') if self.unread().is_empty() => text.strip_prefix('\n'),
            Some(_) => None,
        };
        self.text.drain(..std::mem::take(&mut self.start));
        self.text += fresh.unwrap_or(text);
        self.last = text.chars().next_back().or(self.last);
    }

    pub fn finish(&mut self) {
        if self.undecoded.is_empty() {
            // Now every row has a line end, unless a quote is open.
            self.push("\n");
            self.state = State::Ended;
        } else {
            self.state = State::Spoilt;
        }
    }

    #[inline]
    pub fn unread(&self) -> &str {
        self.text.get(self.start..).unwrap_or_default()
    }

    /// The line at which the unread text starts, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    pub fn has_ended(&self) -> bool {
        self.state != State::Open
    }

    #[inline]
    pub fn consume(&mut self, len: usize, lines: usize) {
        self.start += len;
        self.line += lines;
        self.wanted = 0;
    }

    #[inline]
    pub fn is_worth_reading(&self) -> bool {
        self.text.len() - self.start >= self.wanted || self.has_ended()
    }

    /// Notes that the unread text holds no whole row, which is an error if it never will.
    pub fn run_dry(&mut self) -> Result<(), Error> {
        let len = self.unread().len();
        self.wanted = if len > SHORT_ROW {
            (2 * len).min(MAX_ROW + 1)
        } else {
            0
        };
        match self.state {
            State::Spoilt => Err(self.not_text()),
            State::Ended if len > 0 => Err(unclosed_quote(self.line)),
            State::Open if len > MAX_ROW => Err(fault(
                self.line,
                format!(
                    "starts a row of over {} MB. Look there for a quote that is never closed",
                    MAX_ROW >> 20
                ),
            )),
            _ => Ok(()),
        }
    }

    pub fn not_text(&self) -> Error {
        const AS_UTF_16: &str = r#"Open or decode it with encoding="utf-16le" or "utf-16be""#;
        let unread = self.unread();
        let line = self.line + super::split::count_lines(unread);
        match *self.undecoded {
            _ if unread.starts_with("PK\x03\x04") => fault(1, ZIPPED),
            [0xD0, 0xCF, 0x11, 0xE0, ..] if line == 1 => {
                fault(1, "is the start of an .xls file. Save it as CSV")
            }
            [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] if line == 1 => {
                fault(1, format!("is UTF-16. {AS_UTF_16}"))
            }
            [0x8B, ..] if unread == "\x1F" => {
                fault(1, "is the start of a gzip file. Unpack it first")
            }
            [byte, ..] if !unread.contains('\0') => fault(
                line,
                format!(
                    r#"is not UTF-8: it holds the byte 0x{byte:02X}. If Excel saved it, open or decode it with encoding="windows-1252""#
                ),
            ),
            _ => fault(
                self.line,
                format!("holds zero bytes, as UTF-16 does. {AS_UTF_16}"),
            ),
        }
    }
}

const ZIPPED: &str = "is the start of a ZIP file, such as an .xlsx. Save it as CSV";

pub fn unclosed_quote(line: usize) -> Error {
    fault(
        line,
        r#"starts a row in which a quote is never closed. Inside quotes, a quote is written "" "#
            .trim_end(),
    )
}
