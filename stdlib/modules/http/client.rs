//! A call of a client: its request, sent again for each redirect, and the last reply.

use std::io::{self, ErrorKind, Write};
use std::mem;
use std::time::Duration;

use axol_rt::abi::list;
use axol_rt::{Error, Value};

use super::channel::{Channel, Patience};
use super::exchange::Exchange;
use super::fault::{conclude, malformed, past_limit};
use super::fields::{Fields, Framing, is_token, write_field};
use super::incoming::{Want, size_limit};
use super::outgoing::{Outgoing, end_head, size_of_piece};
use super::pool::{self, Route};
use super::url::Url;
use crate::net::dial::Dial;
use crate::net::step::{Deadline, Stall, Step, closed, time_limit};

/// How long a server may be silent, unless a `timeout` is given.
const SILENCE: Duration = Duration::from_secs(300);
const AGENT: &str = concat!("axol/", env!("CARGO_PKG_VERSION"));
/// A header with one of these words in its name stays with the origin that it was meant for.
const PRIVATE_WORDS: [&str; 11] = [
    "authorization",
    "auth",
    "cookie",
    "token",
    "key",
    "apikey",
    "secret",
    "password",
    "session",
    "credentials",
    "host",
];

pub struct Call {
    method: String,
    url: Url,
    fields: Fields,
    content: Content,
    ca: Option<String>,
    deadline: Deadline,
    silence: Option<Duration>,
    max_body: u64,
    redirects: u32,
    most_redirects: u32,
    stage: Stage,
    /// The connection has been used before, so the server may have closed it just as the request left.
    is_reused: bool,
}

enum Content {
    Nothing,
    Whole(Value, u64),
    /// The library gives the pieces, and can do so only once.
    Pieces(Framing),
}

enum Stage {
    Start,
    Dialling(Box<Dial>),
    /// The library is giving the pieces.
    Streaming(Box<Exchange>),
    Asking(Box<Exchange>),
    Reading(Box<Exchange>),
    Closed,
}

impl Call {
    pub fn new(
        method: &str,
        url: &str,
        query: &str,
        headers: Vec<(String, String)>,
    ) -> Result<Call, Error> {
        let refused = |why| Error::value_error(format!("cannot use the URL {url:?}: {why}"));
        let (mut url, mut fields) = (Url::parse(url).map_err(refused)?, Fields::checked(headers)?);
        if !is_token(method) {
            let why = format!("{method:?} cannot be a method: it is a word, such as \"PUT\"");
            return Err(Error::value_error(why));
        }
        url.add_query(query);
        if let Some(credentials) = &url.credentials {
            fields.add_default("authorization", credentials);
        }
        fields.add_default("user-agent", AGENT);
        fields.add_default("accept", "*/*");
        Ok(Call {
            method: method.to_ascii_uppercase(),
            url,
            fields,
            content: Content::Nothing,
            ca: None,
            deadline: Deadline::default(),
            silence: Some(SILENCE),
            max_body: u64::MAX,
            redirects: 0,
            most_redirects: 0,
            stage: Stage::Start,
            is_reused: false,
        })
    }

    pub fn limit(
        &mut self,
        timeout: Option<f64>,
        max_body: f64,
        redirects: u32,
        ca: Option<String>,
    ) -> Result<(), Error> {
        if timeout.is_some() {
            self.silence = time_limit(timeout)?;
            self.deadline = Deadline::after(self.silence);
        }
        (self.max_body, self.most_redirects, self.ca) = (size_limit(max_body)?, redirects, ca);
        Ok(())
    }

    /// `kind` is the `content-type`, unless the headers have one.
    pub fn attach(&mut self, kind: &str, body: Value) -> Result<(), Error> {
        let size = size_of_piece(&body)?;
        self.content = Content::Whole(body, size);
        self.fields.add_default("content-type", kind);
        Ok(())
    }

    /// Announces a body that comes in pieces.
    pub fn announce(&mut self, kind: &str, size: Option<u64>) -> Result<(), Error> {
        let size = self.fields.length()?.or(size);
        self.content = Content::Pieces(size.map_or(Framing::Chunked, Framing::Length));
        self.fields.add_default("content-type", kind);
        Ok(())
    }

    /// A wait, or `[status headers cookies url]`, or `null` when it is time for the pieces.
    pub fn reply(&mut self) -> Result<Value, Error> {
        let step = loop {
            if let Stage::Start = self.stage {
                self.start(true)?;
            }
            match self.advance() {
                Ok(Some(outcome)) => break Ok(outcome),
                Ok(None) => {}
                Err(Stall::Failed(cause)) if self.may_try_again(&cause) => self.start(false)?,
                Err(stall) => break Err(stall),
            }
        };
        self.conclude(step)
    }

    pub fn send(&mut self, piece: Value) -> Result<(), Error> {
        match &mut self.stage {
            Stage::Streaming(exchange) => exchange.outgoing.give(piece),
            _ => Ok(()),
        }
    }

    /// A wait, or whether the server wants more.
    pub fn flush(&mut self) -> Result<Value, Error> {
        let step = match &mut self.stage {
            Stage::Streaming(exchange) => exchange.flush().map(Value::from),
            _ => Err(closed().into()),
        };
        self.conclude(step)
    }

    pub fn end(&mut self) -> Result<(), Error> {
        if let Stage::Streaming(mut exchange) = mem::replace(&mut self.stage, Stage::Closed) {
            if !exchange.is_cut_short {
                exchange.outgoing.end(&mut exchange.channel)?;
            }
            self.stage = Stage::Asking(exchange);
        }
        Ok(())
    }

    /// From now on the `timeout` is for each silence, and not for the whole.
    pub fn lift_deadline(&mut self) {
        self.deadline = Deadline::default();
    }

    /// A wait, or a piece of the reply's body.
    pub fn read(&mut self, want: Value) -> Result<Value, Error> {
        let step = match &mut self.stage {
            Stage::Reading(it) => it.incoming.read(&mut it.channel, Want::of(&want)?),
            _ => Err(closed().into()),
        };
        self.conclude(step)
    }

    /// Keeps the connection for another call if the reply has all arrived, and closes it if not.
    pub fn close(&mut self) {
        if let Stage::Reading(exchange) = mem::replace(&mut self.stage, Stage::Closed)
            && let Some(channel) = exchange.into_spare()
        {
            pool::keep(self.route(), channel);
        }
    }

    fn conclude(&self, step: Step<Value>) -> Result<Value, Error> {
        let what = || format!("{} {}", self.method, self.url.without_query());
        conclude(self.deadline.bound(step), what)
    }

    fn route(&self) -> Route {
        (self.url.origin.clone(), self.ca.clone())
    }

    fn start(&mut self, may_reuse: bool) -> Result<(), Error> {
        let (kept, to) = (
            may_reuse.then(|| pool::take(&self.route())).flatten(),
            &self.url.origin,
        );
        self.is_reused = kept.is_some();
        self.stage = match kept {
            Some(channel) => self.ask(channel),
            None => {
                let dial = Dial::to(&to.host, to.port, to.is_secure, self.ca.as_deref())?;
                Stage::Dialling(Box::new(dial.within(self.silence)))
            }
        };
        Ok(())
    }

    /// Takes one step, and gives what `reply` is to give, if it has come to that.
    fn advance(&mut self) -> Step<Option<Value>> {
        match &mut self.stage {
            Stage::Dialling(dial) => {
                let channel = Channel::new(dial.advance()?, self.patience());
                self.stage = self.ask(channel);
                Ok(None)
            }
            Stage::Streaming(_) => Ok(Some(Value::NULL)),
            Stage::Asking(exchange) => {
                exchange.flush()?;
                let head = exchange.head()?;
                let (status, location) = (head.status, head.location.clone());
                let (headers, cookies) = (head.headers.clone(), head.cookies.clone());
                if let Stage::Asking(exchange) = mem::replace(&mut self.stage, Stage::Closed) {
                    self.stage = Stage::Reading(exchange);
                }
                if let Some(location) = location.filter(|_| self.follows(status)) {
                    return Ok(self.redirect(status, &location).map(|()| None)?);
                }
                let url = self.url.to_string().into();
                Ok(Some(list([status.into(), headers, cookies, url])))
            }
            Stage::Start | Stage::Reading(_) | Stage::Closed => Err(closed().into()),
        }
    }

    fn patience(&self) -> Patience {
        Patience::new(self.silence, Duration::MAX)
    }

    /// Stages the request.
    fn ask(&self, mut channel: Channel) -> Stage {
        let (framing, outgoing) = match &self.content {
            Content::Nothing => {
                let needs_length = matches!(&*self.method, "POST" | "PUT" | "PATCH");
                (
                    needs_length.then_some(Framing::Length(0)),
                    Outgoing::whole(Value::NULL),
                )
            }
            Content::Whole(body, size) => {
                (Some(Framing::Length(*size)), Outgoing::whole(body.clone()))
            }
            Content::Pieces(framing) => (Some(*framing), Outgoing::new(*framing)),
        };
        let (out, is_last) = (&mut channel.staged, self.fields.asks_to_close());
        _ = write!(out, "{} {} HTTP/1.1\r\n", self.method, self.url.target);
        if self.fields.get("host").is_none() {
            write_field(out, "host", &self.url.origin.authority());
        }
        self.fields.write(out);
        if is_last {
            write_field(out, "connection", "close");
        }
        end_head(out, framing);
        channel.patience = self.patience();
        let mut exchange = Exchange::new(channel, outgoing, self.method == "HEAD", self.max_body);
        exchange.keeps_alive = !is_last;
        match self.content {
            Content::Pieces(_) => Stage::Streaming(Box::new(exchange)),
            _ => Stage::Asking(Box::new(exchange)),
        }
    }

    /// Only a request that does no harm if the server has had it after all.
    fn may_try_again(&self, cause: &io::Error) -> bool {
        self.is_reused
            && cause.kind() != ErrorKind::TimedOut
            && matches!(&self.stage, Stage::Asking(exchange) if exchange.has_heard_nothing())
            && matches!(&*self.method, "GET" | "HEAD" | "OPTIONS" | "PUT" | "DELETE")
            && !matches!(self.content, Content::Pieces(_))
    }

    fn follows(&self, status: u16) -> bool {
        let can_repeat = !matches!(self.content, Content::Pieces(_)) || self.turns_to_get(status);
        self.most_redirects > 0 && matches!(status, 301..=303 | 307 | 308) && can_repeat
    }

    fn turns_to_get(&self, status: u16) -> bool {
        matches!((status, &*self.method), (301 | 302, "POST"))
            || (status == 303 && self.method != "HEAD")
    }

    fn redirect(&mut self, status: u16, location: &str) -> io::Result<()> {
        self.close();
        if self.redirects == self.most_redirects {
            let why = format!("there are over {} redirects", self.most_redirects);
            return Err(past_limit(why));
        }
        let refused = |why| malformed(format!("it redirects to {location:?}, but {why}"));
        let url = self.url.join(location).map_err(refused)?;
        if url.origin != self.url.origin {
            (self.fields)
                .remove(|name| name.split(['-', '_']).any(|it| PRIVATE_WORDS.contains(&it)));
        }
        if self.turns_to_get(status) {
            (self.method, self.content) = ("GET".into(), Content::Nothing);
            self.fields.remove(|name| name.starts_with("content-"));
        }
        (self.url, self.stage) = (url, Stage::Start);
        self.redirects += 1;
        Ok(())
    }
}
