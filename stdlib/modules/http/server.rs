//! The server's side of a connection: requests in, and replies out, one at a time and in order.

use std::time::Duration;
use std::{io, iter, mem};

use axol_rt::abi::list;
use axol_rt::{Error, Value};

use super::channel::{Channel, Patience, turn};
use super::fault::{self, conclude, malformed};
use super::fields::{Fields, Framing, Progress, write_field};
use super::incoming::{Incoming, Want, size_limit};
use super::outgoing::{Outgoing, end_head, size_of_piece};
use super::request::{self, Terms};
use super::status;
use crate::net::listener::{self, Listener};
use crate::net::step::{Deadline, Stall, Step, time_limit};
use crate::net::wire::Wire;

/// What each byte of a body adds to the time left, so a client must keep up 500 bytes a second.
const CREDIT: Duration = Duration::from_millis(2);
/// How long a silent client has to read a refusal. Closing on its unread input could destroy that.
const LINGER: Duration = Duration::from_secs(2);
/// After so many connections, the other tasks get a turn.
const ACCEPTS_PER_TURN: u8 = 64;

#[derive(Clone, Copy)]
struct Options {
    max_body: u64,
    timeout: Option<Duration>,
    idle_timeout: Option<Duration>,
    streams: bool,
}

pub struct Server {
    listener: Listener,
    options: Options,
    accepted: Vec<Wire>,
    accepts: u8,
}

impl Server {
    pub fn new(
        host: &str,
        port: u16,
        max_body: f64,
        timeouts: (Option<f64>, Option<f64>),
        stream: bool,
        cert: Option<&str>,
        key: Option<&str>,
    ) -> Result<Server, Error> {
        Ok(Server {
            listener: listener::listen(host, port, cert, key)?,
            options: Options {
                max_body: size_limit(max_body)?,
                timeout: time_limit(timeouts.0)?,
                idle_timeout: time_limit(timeouts.1)?,
                streams: stream,
            },
            accepted: Vec::new(),
            accepts: 0,
        })
    }

    /// A wait, or the number of the port.
    pub fn open(&mut self) -> Result<Value, Error> {
        self.listener.open()
    }

    /// A wait, or `null` once `accepted` has a connection or the server is closed.
    pub fn accept(&mut self) -> Result<Value, Error> {
        self.accepts = (self.accepts + 1) % ACCEPTS_PER_TURN;
        let step = match self.listener.handle() {
            None => Ok(None),
            Some(_) if self.accepts == 0 => Err(turn()),
            Some(_) => self.listener.next_wire().map(Some),
        };
        let step = step.map(|wire| self.accepted.extend(wire));
        conclude(step.map(Value::from), || self.listener.accepting())
    }

    pub fn accepted(&mut self) -> Option<Connection> {
        let patience = Patience::new(self.options.timeout, Duration::ZERO);
        Some(Connection {
            channel: Channel::new(self.accepted.pop()?, patience),
            options: self.options,
            stage: Stage::Handshake,
            is_retired: self.listener.handle().is_none(),
            terms: Terms::default(),
            incoming: Incoming::empty(),
            outgoing: Outgoing::whole(Value::NULL),
            refusal: None,
        })
    }

    /// Those who wait in the system's queue may have sent their requests, so they are still accepted.
    pub fn close(&mut self) {
        let queued = iter::from_fn(|| self.listener.next_wire().ok());
        self.accepted.extend(queued.take(listener::BACKLOG.into()));
        self.listener.close();
    }
}

pub struct Connection {
    channel: Channel,
    options: Options,
    stage: Stage,
    /// The server is closing, so this request is the last.
    is_retired: bool,
    terms: Terms,
    incoming: Incoming,
    outgoing: Outgoing,
    /// The answer to a request that has turned out to be bad.
    refusal: Option<(u16, String)>,
}

enum Stage {
    Handshake,
    Idle,
    Head(Progress),
    /// It holds the parts of the head.
    Body(Value),
    /// The handler has the request.
    Answering,
    /// The library is giving the body piece by piece.
    Streaming,
    Replying,
    Leaving,
    Lingering(Deadline),
    Over,
}

impl Connection {
    /// Sends the last reply, and receives the next request. Gives a wait, or `[head body]`, or `null` for no more.
    pub fn receive(&mut self) -> Value {
        loop {
            match self.advance() {
                Ok(Some(request)) => return request,
                Ok(None) => {}
                Err(Stall::Wait(_)) if self.is_retired && self.is_between_requests() => {
                    self.stage = Stage::Over;
                }
                Err(Stall::Wait(wait)) => return wait.into(),
                Err(Stall::Failed(cause)) => self.give_up(&cause),
            }
        }
    }

    pub fn peer(&self) -> Value {
        self.channel.wire.peer()
    }

    /// A wait, or a piece of a request's body.
    pub fn read(&mut self, want: Value) -> Result<Value, Error> {
        let step = self.read_body(Want::of(&want)?);
        if let Err(Stall::Failed(cause)) = &step {
            let status = fault::status_of(cause).unwrap_or(400);
            self.refusal = Some((status, cause.to_string()));
        }
        conclude(step, || "read the request".into())
    }

    /// Answers with a whole body. `kind` is the `content-type`, unless the headers have one.
    pub fn reply(
        &mut self,
        status: i64,
        headers: Option<Vec<(String, String)>>,
        kind: Option<&str>,
        body: Value,
    ) -> Result<(), Error> {
        let fields = Fields::checked(headers.unwrap_or_default())?;
        let size = match size_of_piece(&body)? {
            // The handler may have spared itself the making of the body.
            0 if self.terms.is_head => fields.length()?.unwrap_or(0),
            size => size,
        };
        self.answer(checked_status(status)?, &fields, kind, size, body);
        Ok(())
    }

    /// Begins an answer whose body comes in pieces, and tells whether they are wanted.
    pub fn begin(
        &mut self,
        status: i64,
        headers: Option<Vec<(String, String)>>,
        kind: Option<&str>,
        size: Option<u64>,
    ) -> Result<bool, Error> {
        let (status, fields) = (
            checked_status(status)?,
            Fields::checked(headers.unwrap_or_default())?,
        );
        let framing = match fields.length()?.or(size) {
            Some(size) => Framing::Length(size),
            None if self.terms.is_old => Framing::UntilClose,
            None => Framing::Chunked,
        };
        self.terms.keeps_alive &= framing != Framing::UntilClose;
        // The reply may be made from the request's body.
        self.invite_body();
        let has_body = self.stage_head(status, &fields, kind, framing);
        if has_body {
            (self.stage, self.outgoing) = (Stage::Streaming, Outgoing::new(framing));
        }
        Ok(has_body)
    }

    pub fn send(&mut self, piece: Value) -> Result<(), Error> {
        self.outgoing.give(piece)
    }

    /// A wait, or whether the client is still there.
    pub fn flush(&mut self) -> Value {
        match self.outgoing.flush(&mut self.channel) {
            Ok(()) => true.into(),
            Err(Stall::Wait(wait)) => wait.into(),
            Err(Stall::Failed(_)) => {
                self.stage = Stage::Over;
                false.into()
            }
        }
    }

    pub fn end(&mut self) -> Result<(), Error> {
        if let Stage::Streaming = self.stage {
            self.outgoing.end(&mut self.channel)?;
            self.stage = Stage::Replying;
        }
        Ok(())
    }

    /// Answers for a handler that has thrown, and tells whether the fault is the program's.
    pub fn fail(&mut self) -> bool {
        let is_ours = self.refusal.is_none();
        match self.stage {
            Stage::Answering => self.refuse(),
            // To break off is the only way left to tell the client.
            Stage::Streaming => self.stage = Stage::Over,
            _ => {}
        }
        is_ours
    }

    /// Makes the running request the last, and tells whether there is none to wait for.
    pub fn retire(&mut self) -> bool {
        self.is_retired = true;
        self.is_between_requests() && self.channel.wire.port.peek(&mut [0]).is_err()
    }

    pub fn close(self) {}

    fn is_between_requests(&self) -> bool {
        matches!(self.stage, Stage::Handshake | Stage::Idle | Stage::Head(_))
    }

    /// Takes one step, and gives what `receive` is to give, if it has come to that.
    fn advance(&mut self) -> Step<Option<Value>> {
        match &mut self.stage {
            Stage::Handshake => self.channel.shake_hands().map(|()| self.rest())?,
            Stage::Idle => self.await_request()?,
            Stage::Head(progress) => match request::take(&mut self.channel, progress)? {
                Some(request) => {
                    self.terms = request.terms;
                    self.incoming = Incoming::new(request.framing, self.options.max_body)?;
                    self.channel.patience = Patience::new(self.options.timeout, CREDIT);
                    self.stage = Stage::Body(request.parts);
                }
                None if self.channel.fill()? => {}
                None => return Err(malformed("the head was cut short").into()),
            },
            Stage::Body(parts) => {
                let parts = parts.clone();
                let body = match self.options.streams {
                    true => Value::NULL,
                    false => self.read_body(Want::All)?,
                };
                self.stage = Stage::Answering;
                return Ok(Some(list([parts, body])));
            }
            Stage::Replying => {
                self.outgoing.flush(&mut self.channel)?;
                match self.terms.keeps_alive && self.incoming.has_arrived() && !self.is_retired {
                    true => self.rest(),
                    false => self.stage = Stage::Leaving,
                }
            }
            Stage::Leaving => self.leave()?,
            Stage::Lingering(deadline) => {
                self.channel.consume(self.channel.input().len());
                if !deadline.bound(self.channel.fill())? {
                    self.stage = Stage::Over;
                }
            }
            Stage::Answering | Stage::Streaming | Stage::Over => return Ok(Some(Value::NULL)),
        }
        Ok(None)
    }

    fn rest(&mut self) {
        (self.stage, self.terms, self.incoming) =
            (Stage::Idle, Terms::default(), Incoming::empty());
        self.channel.patience = Patience::new(self.options.idle_timeout, Duration::ZERO);
        self.channel.rest();
    }

    fn await_request(&mut self) -> Step<()> {
        // Some clients send a line break after a body.
        let input = self.channel.input();
        let breaks = input.iter().take_while(|it| b"\r\n".contains(it)).count();
        self.channel.consume(breaks);
        if !self.channel.input().is_empty() {
            self.stage = Stage::Head(Progress::default());
            self.channel.patience = Patience::new(self.options.timeout, Duration::ZERO);
        } else if !self.channel.fill()? {
            self.stage = Stage::Over;
        }
        Ok(())
    }

    fn leave(&mut self) -> Step<()> {
        self.channel.end_output()?;
        self.channel.patience = Patience::new(Some(LINGER), LINGER);
        let has_read_all = self.refusal.is_none() && self.incoming.has_arrived();
        self.stage = match has_read_all && self.channel.is_quiet() {
            true => Stage::Over,
            false => Stage::Lingering(Deadline::after(self.options.timeout)),
        };
        Ok(())
    }

    fn invite_body(&mut self) {
        if mem::take(&mut self.terms.awaits_continue) {
            let interim = b"HTTP/1.1 100 Continue\r\n\r\n";
            self.channel.staged.extend_from_slice(interim);
        }
    }

    fn read_body(&mut self, want: Want) -> Step<Value> {
        if let Stage::Body(_) | Stage::Answering = self.stage {
            self.invite_body();
            self.channel.flush()?;
        }
        self.incoming.read(&mut self.channel, want)
    }

    fn give_up(&mut self, cause: &io::Error) {
        match (&self.stage, fault::status_of(cause)) {
            (Stage::Head(_) | Stage::Body(_), Some(status)) => {
                self.refusal = Some((status, cause.to_string()));
                self.refuse();
            }
            _ => self.stage = Stage::Over,
        }
    }

    /// Answers with the refusal, or without one says only that the server has failed.
    fn refuse(&mut self) {
        let (status, text) = match &self.refusal {
            Some((status, why)) => (*status, format!("{}: {why}\n", status::reason(*status))),
            None => (500, format!("{}\n", status::reason(500))),
        };
        let (kind, size) = (Some("text/plain; charset=utf-8"), text.len() as u64);
        self.answer(status, &Fields::default(), kind, size, text.into());
    }

    fn answer(&mut self, status: u16, fields: &Fields, kind: Option<&str>, size: u64, body: Value) {
        // A body that the handler has left unread may be here already.
        self.terms.keeps_alive &= self.incoming.catch_up(&mut self.channel);
        if self.stage_head(status, fields, kind, Framing::Length(size)) {
            self.outgoing = Outgoing::whole(body);
        }
    }

    /// Tells whether a body follows.
    fn stage_head(
        &mut self,
        status: u16,
        fields: &Fields,
        kind: Option<&str>,
        framing: Framing,
    ) -> bool {
        self.terms.keeps_alive &=
            !self.is_retired && self.refusal.is_none() && !fields.asks_to_close();
        (self.stage, self.channel.patience) =
            (Stage::Replying, Patience::new(self.options.timeout, CREDIT));
        let (out, is_bare) = (&mut self.channel.staged, status::is_bare(status));
        status::write_line(out, status);
        fields.write(out);
        if fields.get("date").is_none() {
            status::write_date(out);
        }
        if let Some(kind) = kind.filter(|_| !is_bare && fields.get("content-type").is_none()) {
            write_field(out, "content-type", kind);
        }
        match (self.terms.keeps_alive, self.terms.is_old) {
            (false, _) => write_field(out, "connection", "close"),
            (true, true) => write_field(out, "connection", "keep-alive"),
            (true, false) => {}
        }
        end_head(out, Some(framing).filter(|_| !is_bare));
        !is_bare && !self.terms.is_head
    }
}

fn checked_status(status: i64) -> Result<u16, Error> {
    match status {
        200..600 => Ok(status as u16),
        _ => Err(Error::value_error(format!(
            "the `status` of a reply is from 200 to 599, not {status}"
        ))),
    }
}
