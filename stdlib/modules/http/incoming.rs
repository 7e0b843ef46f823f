//! A body that is being received.

use std::io;
use std::mem;

use axol_rt::{Error, Value};
use httparse::Status;

use super::channel::Channel;
use super::fault::{malformed, past_limit};
use super::fields::{Framing, MOST_HEADERS, Progress};
use crate::net::of_bytes;
use crate::net::step::Step;

/// The longest that `Bytes` can be.
const MOST_AT_ONCE: usize = 1 << 30;
/// The longest line before a chunk.
const MOST_SIZE_LINE: usize = 4 << 10;
/// What such a line has beyond this many bytes counts towards the limit of the body.
const FREE_SIZE_LINE: usize = 20;

/// How much a read asks for.
#[derive(Clone, Copy)]
pub(super) enum Want<'a> {
    All,
    Any,
    Count(usize),
    Until(&'a [u8]),
}

impl<'a> Want<'a> {
    /// From a count or a terminator, or `null` for all, or `true` for what has arrived.
    pub fn of(given: &'a Value) -> Result<Want<'a>, Error> {
        Ok(match given.as_bytes() {
            Some([]) => return Err(Error::value_error("the terminator is empty")),
            Some(end) => Want::Until(end),
            None if given.is_null() => Want::All,
            None if given.is_number() => Want::Count(given.to()?),
            None => Want::Any,
        })
    }
}

enum Next {
    Data(u64),
    AllThereIs,
    SizeLine,
    Chunk(u64),
    ChunkEnd,
    Trailers(Progress),
    Nothing,
}

pub(super) struct Incoming {
    next: Next,
    limit: u64,
    /// How much has been announced, or without that received.
    size: u64,
    /// What lies before `start` has been read.
    data: Vec<u8>,
    start: usize,
    /// The last terminator sought, and how much of the data is known not to start it.
    sought: (Vec<u8>, usize),
}

impl Incoming {
    pub fn empty() -> Incoming {
        Incoming {
            next: Next::Nothing,
            limit: 0,
            size: 0,
            data: Vec::new(),
            start: 0,
            sought: Default::default(),
        }
    }

    pub fn new(framing: Framing, limit: u64) -> io::Result<Incoming> {
        let (next, size) = match framing {
            Framing::Length(0) => (Next::Nothing, 0),
            Framing::Length(size) => (Next::Data(size), size),
            Framing::Chunked => (Next::SizeLine, 0),
            Framing::UntilClose => (Next::AllThereIs, 0),
        };
        let mut body = Incoming {
            next,
            limit,
            ..Incoming::empty()
        };
        body.count(size).map(|()| body)
    }

    /// Whether the channel has no more of it.
    pub fn has_arrived(&self) -> bool {
        matches!(self.next, Next::Nothing)
    }

    /// Takes in what the channel holds already, and tells whether that was the end.
    pub fn catch_up(&mut self, channel: &mut Channel) -> bool {
        while let Ok(true) = self.decode(channel) {}
        self.has_arrived()
    }

    /// `Bytes`, less any terminator. At the end, a search for one gives `null`.
    pub fn read(&mut self, channel: &mut Channel, want: Want) -> Step<Value> {
        let found = self.gather(channel, want)?;
        Ok(self.take(found, want))
    }

    /// Takes in data until `want` can be met, and gives its length, or until there is no more.
    pub fn gather(&mut self, channel: &mut Channel, want: Want) -> Step<Option<usize>> {
        loop {
            while self.decode(channel)? {}
            let found = self.find(want);
            if found.unwrap_or(self.data.len() - self.start) > MOST_AT_ONCE {
                let why = "the body is over 1 GB: read it in pieces, with `stream=true`";
                return Err(past_limit(why.into()).into());
            }
            if found.is_some() || self.has_arrived() {
                return Ok(found);
            }
            self.data.drain(..mem::take(&mut self.start));
            match (channel.fill()?, &self.next) {
                (true, _) => {}
                (false, Next::AllThereIs) => self.next = Next::Nothing,
                (false, _) => return Err(malformed("the body was cut short").into()),
            }
        }
    }

    /// Takes what `gather` has found, or else all that is left.
    fn take(&mut self, found: Option<usize>, want: Want) -> Value {
        self.sought.1 = 0;
        let Some(len) = found else {
            let mut rest = mem::take(&mut self.data);
            rest.drain(..mem::take(&mut self.start));
            return match (want, &rest[..]) {
                (Want::Until(_), []) => Value::NULL,
                _ => of_bytes(rest),
            };
        };
        let taken = of_bytes(&self.data[self.start..][..len]);
        self.start += len;
        if let Want::Until(end) = want {
            self.start += end.len();
        }
        taken
    }

    fn find(&mut self, want: Want) -> Option<usize> {
        let unread = &self.data[self.start..];
        match want {
            Want::All => None,
            Want::Any => Some(unread.len()).filter(|&len| len > 0),
            Want::Count(count) => Some(count).filter(|&count| count <= unread.len()),
            Want::Until(end) => {
                if self.sought.0 != end {
                    self.sought = (end.into(), 0);
                }
                let from = self.sought.1;
                self.sought.1 = (unread.len() + 1).saturating_sub(end.len());
                memchr::memmem::find(&unread[from..], end).map(|at| from + at)
            }
        }
    }

    /// Takes one step through the channel's input, and tells whether there was one to take.
    fn decode(&mut self, channel: &mut Channel) -> io::Result<bool> {
        let input = channel.input();
        let (used, next) = match &mut self.next {
            Next::Nothing => return Ok(false),
            _ if input.is_empty() => return Ok(false),
            &mut Next::Data(left) => self.copy(input, left, Next::Data, Next::Nothing),
            &mut Next::Chunk(left) => self.copy(input, left, Next::Chunk, Next::ChunkEnd),
            Next::AllThereIs => {
                self.count(input.len() as u64)?;
                self.data.extend_from_slice(input);
                (input.len(), Next::AllThereIs)
            }
            Next::SizeLine => {
                let Some((len, size)) = size_line(input)? else {
                    return Ok(false);
                };
                self.count(size.saturating_add(len.saturating_sub(FREE_SIZE_LINE) as u64))?;
                match size {
                    0 => (len, Next::Trailers(Progress::default())),
                    size => (len, Next::Chunk(size)),
                }
            }
            Next::ChunkEnd => match input {
                [b'\r'] => return Ok(false),
                [b'\r', b'\n', ..] => (2, Next::SizeLine),
                _ => return Err(malformed("a chunk is longer than its size")),
            },
            Next::Trailers(progress) => match trailers(progress, channel)? {
                Some(len) => (len, Next::Nothing),
                None => return Ok(false),
            },
        };
        channel.consume(used);
        self.next = next;
        Ok(true)
    }

    fn copy(
        &mut self,
        input: &[u8],
        left: u64,
        more: fn(u64) -> Next,
        after: Next,
    ) -> (usize, Next) {
        let len = left.min(input.len() as u64);
        self.data.extend_from_slice(&input[..len as usize]);
        let next = if len == left { after } else { more(left - len) };
        (len as usize, next)
    }

    fn count(&mut self, more: u64) -> io::Result<()> {
        self.size = self.size.saturating_add(more);
        if self.size > self.limit {
            let why = format!("the body is over {} bytes, its `maxBody`", self.limit);
            return Err(past_limit(why));
        }
        Ok(())
    }
}

/// The length of the line, and the size that it gives.
fn size_line(input: &[u8]) -> io::Result<Option<(usize, u64)>> {
    let line = match memchr::memchr(b'\n', input) {
        Some(end) if end < MOST_SIZE_LINE => &input[..=end],
        None if input.len() < MOST_SIZE_LINE => return Ok(None),
        _ => &[],
    };
    // The parser alone would take no digits for zero, and look past a bare line feed.
    match httparse::parse_chunk_size(line) {
        Ok(Status::Complete(found)) if line[0].is_ascii_hexdigit() => Ok(Some(found)),
        _ => Err(malformed("a chunk does not start with its size")),
    }
}

/// Their length, once all are there.
fn trailers(progress: &mut Progress, channel: &Channel) -> io::Result<Option<usize>> {
    let Some(input) = progress.news(channel) else {
        return Ok(None);
    };
    let mut room = [httparse::EMPTY_HEADER; MOST_HEADERS];
    let parsed = httparse::parse_headers(input, &mut room).map(|status| match status {
        Status::Complete((len, _)) => Status::Complete(len),
        Status::Partial => Status::Partial,
    });
    // A proxy may not take a bare LF for the end, and would then see other requests than we do.
    let ends_badly = |line: &[u8]| !line.ends_with(b"\r\n");
    if let Ok(Status::Complete(len)) = parsed
        && (input[..len].split_inclusive(|&byte| byte == b'\n')).any(ends_badly)
    {
        return Err(malformed("a line of a chunked body must end in CRLF"));
    }
    progress.judge(parsed)
}

/// The bytes that a `maxBody` allows.
pub(super) fn size_limit(given: f64) -> Result<u64, Error> {
    match given {
        0.0.. => Ok(given as u64),
        _ => Err(Error::value_error(format!(
            "`maxBody` takes zero or more bytes, not {given}"
        ))),
    }
}
