//! What the heads of requests and replies have in common: their end, their limits and their headers.

use std::borrow::Cow;
use std::io;
use std::mem::MaybeUninit;

use axol_rt::Error;
use axol_rt::abi::{Value, bridge};
use httparse::{Header, Status};

use super::channel::Channel;
use super::fault::{fault, malformed};

/// The limits of a head, its first line included, and of the trailers of a chunked body.
pub(super) const MOST_BYTES: usize = 64 << 10;
pub(super) const MOST_HEADERS: usize = 256;

pub(super) type Room<'a> = [MaybeUninit<Header<'a>>; MOST_HEADERS];

pub(super) fn room<'a>() -> Room<'a> {
    [const { MaybeUninit::uninit() }; _]
}

/// Keeps a head that arrives byte by byte from being parsed again for each.
#[derive(Default)]
pub(super) struct Progress {
    seen: usize,
}

impl Progress {
    /// The input, if a parser might now make more of it than the last time.
    pub fn news<'a>(&mut self, channel: &'a Channel) -> Option<&'a [u8]> {
        let input = channel.input();
        let seen = std::mem::replace(&mut self.seen, input.len());
        let has_line = || memchr::memchr(b'\n', &input[seen..]).is_some();
        (input.len() > seen && (seen == 0 || input.len() > MOST_BYTES || has_line()))
            .then_some(input)
    }

    /// The length of the head, if the parser has found all of it.
    pub fn judge(&mut self, parsed: httparse::Result<usize>) -> io::Result<Option<usize>> {
        match parsed {
            Ok(Status::Complete(len)) if len <= MOST_BYTES => {
                self.seen = 0;
                Ok(Some(len))
            }
            Ok(Status::Partial) if self.seen <= MOST_BYTES => Ok(None),
            Ok(_) => Err(fault(431, format!("the head is over {MOST_BYTES} bytes"))),
            Err(httparse::Error::TooManyHeaders) => {
                Err(fault(431, format!("there are over {MOST_HEADERS} headers")))
            }
            Err(why) => Err(malformed(format!("this is not HTTP/1.1: {why}"))),
        }
    }
}

pub(super) fn values<'a>(headers: &[Header<'a>], name: &str) -> impl Iterator<Item = &'a [u8]> {
    let named = (headers.iter()).filter(move |it| it.name.eq_ignore_ascii_case(name));
    named.map(|it| it.value)
}

/// The items of a header that is a list, however it is spread over lines.
fn items<'a>(headers: &[Header<'a>], name: &str) -> impl Iterator<Item = &'a [u8]> {
    let items = values(headers, name).flat_map(|value| value.split(|&byte| byte == b','));
    items.map(<[u8]>::trim_ascii)
}

/// Whether the connection may be used again. `minor` is the 1 or 0 after `HTTP/1.`.
pub(super) fn keeps_alive(headers: &[Header], minor: u8) -> bool {
    let says = |word: &[u8]| items(headers, "connection").any(|it| it.eq_ignore_ascii_case(word));
    !says(b"close") && (minor == 1 || says(b"keep-alive"))
}

/// How the end of a body is told.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Framing {
    Length(u64),
    Chunked,
    UntilClose,
}

/// What the headers say, if anything. Whatever two readers could take differently is refused.
pub(super) fn framing(headers: &[Header], minor: u8) -> io::Result<Option<Framing>> {
    let mut lengths = items(headers, "content-length").map(digits);
    let length = match lengths.next() {
        None => None,
        Some(Some(first)) if lengths.all(|it| it == Some(first)) => Some(first),
        Some(_) => return Err(malformed("`content-length` is not one number")),
    };
    if values(headers, "transfer-encoding").next().is_none() {
        return Ok(length.map(Framing::Length));
    }
    let codings = items(headers, "transfer-encoding").filter(|it| !it.is_empty());
    let are_chunked = Vec::from_iter(codings.map(|it| it.eq_ignore_ascii_case(b"chunked")));
    match are_chunked[..] {
        _ if length.is_some() => Err(malformed(
            "it has both `content-length` and `transfer-encoding`",
        )),
        _ if minor == 0 => Err(malformed("HTTP/1.0 has no `transfer-encoding`")),
        [true] => Ok(Some(Framing::Chunked)),
        [ref others @ .., true] if !others.contains(&true) => {
            Err(fault(501, "the only known transfer coding is `chunked`"))
        }
        _ => Err(malformed(
            "`chunked` must be the last transfer coding, once",
        )),
    }
}

/// A number too large for 64 bits is as large as can be.
pub(super) fn digits(text: &[u8]) -> Option<u64> {
    let add = |sum: u64, digit: &u8| sum.saturating_mul(10).saturating_add((digit - b'0').into());
    (!text.is_empty() && text.iter().all(u8::is_ascii_digit)).then(|| text.iter().fold(0, add))
}

/// UTF-8, or else Latin-1, which is what old software sends.
pub(super) fn text_of(value: &[u8]) -> Cow<'_, str> {
    let latin = |_| value.iter().copied().map(char::from).collect();
    let text: Cow<str> = str::from_utf8(value).map_or_else(latin, Cow::Borrowed);
    // An old server may fold a long value over several lines.
    match value.contains(&b'\n') {
        true => Vec::from_iter(text.lines().map(str::trim)).join(" ").into(),
        false => text,
    }
}

/// The headers under their names in lower case. Those of one name are joined.
pub(super) fn header_box(headers: &[Header]) -> Value {
    let entries = headers.iter().enumerate().filter_map(|(at, header)| {
        let mut all = values(headers, header.name);
        let is_first = values(&headers[..at], header.name).next().is_none();
        let mut value = text_of(all.next().filter(|_| is_first)?);
        let name = header.name.to_ascii_lowercase();
        for more in all {
            *value.to_mut() += if name == "cookie" { "; " } else { ", " };
            *value.to_mut() += &text_of(more);
        }
        Some((name, value))
    });
    let made = bridge::of_entries(
        entries,
        |it| bridge::of_text(&it),
        |it| bridge::of_text(&it),
    );
    made.expect("a head is far below the limits of a box")
}

/// The fields of a query or a form. Of those with one name, the last counts.
pub(super) fn form_box(form: &[u8]) -> Result<Value, Error> {
    let made = Value::from(std::collections::BTreeMap::<&str, ()>::new());
    form_urlencoded::parse(form).try_for_each(|(name, value)| made.set(name, value))?;
    Ok(made)
}

/// Headers to send. They are sound, and their names are in lower case.
#[derive(Default)]
pub(super) struct Fields(Vec<(String, String)>);

impl Fields {
    pub fn checked(mut fields: Vec<(String, String)>) -> Result<Fields, Error> {
        for (name, value) in &mut fields {
            if !is_token(name) {
                return Err(Error::value_error(format!(
                    "{name:?} cannot be the name of a header: use letters, digits and `-`"
                )));
            }
            if value.contains(|it: char| it.is_ascii_control() && it != '\t') {
                return Err(Error::value_error(format!(
                    "the value of the header `{name}` holds a line break or another control character: remove it, or use `escapeUrl`"
                )));
            }
            name.make_ascii_lowercase();
        }
        Ok(Fields(fields))
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        let found = self.0.iter().find(|it| it.0 == name);
        found.map(|it| it.1.as_str())
    }

    pub fn add_default(&mut self, name: &str, value: &str) {
        if self.get(name).is_none() {
            self.0.push((name.into(), value.into()));
        }
    }

    pub fn remove(&mut self, is_chosen: impl Fn(&str) -> bool) {
        self.0.retain(|(name, _)| !is_chosen(name));
    }

    pub fn asks_to_close(&self) -> bool {
        let mut options = self.get("connection").unwrap_or_default().split(',');
        options.any(|it| it.trim().eq_ignore_ascii_case("close"))
    }

    /// The `content-length` that the user gives for a body whose length we cannot know.
    pub fn length(&self) -> Result<Option<u64>, Error> {
        let refused = |text| Error::value_error(format!("`content-length` cannot be {text:?}"));
        let read = |text| digits(str::as_bytes(text)).ok_or_else(|| refused(text));
        self.get("content-length").map(read).transpose()
    }

    /// Writes all but those that frame a message, which are ours to write.
    pub fn write(&self, out: &mut Vec<u8>) {
        for (name, value) in &self.0 {
            if !matches!(
                &**name,
                "content-length" | "transfer-encoding" | "connection"
            ) {
                write_field(out, name, value);
            }
        }
    }
}

pub(super) fn write_field(out: &mut Vec<u8>, name: &str, value: &str) {
    for part in [name, ": ", value, "\r\n"] {
        out.extend_from_slice(part.as_bytes());
    }
}

pub(super) fn is_token(text: &str) -> bool {
    let fits = |byte: u8| byte.is_ascii_alphanumeric() || b"!#$%&'*+-.^_`|~".contains(&byte);
    !text.is_empty() && text.bytes().all(fits)
}
