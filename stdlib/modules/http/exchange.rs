//! One request of a client, and its reply, on one connection.

use std::io::{self, ErrorKind};

use axol_rt::Value;

use super::channel::Channel;
use super::fault::malformed;
use super::fields::{self, Framing, Progress};
use super::incoming::{Incoming, Want};
use super::outgoing::Outgoing;
use super::status;
use crate::net::step::{Stall, Step};

/// How many replies such as `100 Continue` may come before the real one.
const MOST_INTERIM: u8 = 16;

pub(super) struct Head {
    pub status: u16,
    pub headers: Value,
    pub cookies: Value,
    pub location: Option<String>,
}

pub(super) struct Exchange {
    pub channel: Channel,
    pub outgoing: Outgoing,
    /// The server has not taken all of the request, and gets no more of it.
    pub is_cut_short: bool,
    pub keeps_alive: bool,
    /// Whether the method is `HEAD`.
    is_head: bool,
    max_body: u64,
    progress: Progress,
    interim: u8,
    head: Option<Head>,
    pub incoming: Incoming,
}

impl Exchange {
    pub fn new(channel: Channel, outgoing: Outgoing, is_head: bool, max_body: u64) -> Exchange {
        Exchange {
            channel,
            outgoing,
            is_cut_short: false,
            keeps_alive: true,
            is_head,
            max_body,
            progress: Progress::default(),
            interim: 0,
            head: None,
            incoming: Incoming::empty(),
        }
    }

    /// Sends what has been given, and tells whether the server wants more.
    pub fn flush(&mut self) -> Step<bool> {
        if self.is_cut_short {
            return Ok(false);
        }
        self.is_cut_short = match self.outgoing.flush(&mut self.channel) {
            Ok(()) => false,
            // A server may answer first, and read on only once that has been taken.
            Err(Stall::Wait(for_room)) => match self.hear_early_reply() {
                Ok(true) => true,
                Ok(false) => return Err(Stall::Wait(for_room)),
                Err(Stall::Wait(for_more)) => return Err(Stall::Wait(for_room.or(for_more))),
                Err(failed) => return Err(failed),
            },
            Err(Stall::Failed(cause)) if cause.kind() == ErrorKind::TimedOut => {
                return Err(cause.into());
            }
            // The reply may say why. If there is none, reading fails too.
            Err(Stall::Failed(_)) => true,
        };
        Ok(!self.is_cut_short)
    }

    /// Tells whether it is a refusal.
    fn hear_early_reply(&mut self) -> Step<bool> {
        if self.head()?.status >= 300 {
            return Ok(true);
        }
        let gathered = self.incoming.gather(&mut self.channel, Want::All);
        gathered.map(|_| false)
    }

    pub fn head(&mut self) -> Step<&Head> {
        let head = match self.head.take() {
            Some(head) => head,
            None => self.receive_head()?,
        };
        Ok(self.head.insert(head))
    }

    pub fn has_heard_nothing(&self) -> bool {
        self.head.is_none() && self.interim == 0 && self.channel.input().is_empty()
    }

    /// The connection, if it is fit for another request.
    pub fn into_spare(mut self) -> Option<Channel> {
        let is_over = self.head.is_some() && self.incoming.catch_up(&mut self.channel);
        (is_over && self.keeps_alive && !self.is_cut_short).then_some(self.channel)
    }

    fn receive_head(&mut self) -> Step<Head> {
        loop {
            match self.take_head()? {
                Some(head) if head.status >= 200 => return Ok(head),
                Some(head) if head.status == 101 || self.interim == MOST_INTERIM => {
                    return Err(malformed("the server gives no final status").into());
                }
                Some(_) => self.interim += 1,
                None if self.channel.fill()? => {}
                None => {
                    let why = "the server closed the connection before it had replied";
                    return Err(io::Error::new(ErrorKind::ConnectionReset, why).into());
                }
            }
        }
    }

    fn take_head(&mut self) -> io::Result<Option<Head>> {
        let Some(input) = self.progress.news(&self.channel) else {
            return Ok(None);
        };
        let (mut room, mut reply) = (fields::room(), httparse::Response::new(&mut []));
        let parsed = httparse::ParserConfig::default()
            .allow_spaces_after_header_name_in_responses(true)
            .allow_obsolete_multiline_headers_in_responses(true)
            .parse_response_with_uninit_headers(&mut reply, input, &mut room);
        let Some(len) = self.progress.judge(parsed)? else {
            return Ok(None);
        };
        let (status, minor) = (
            reply.code.unwrap_or_default(),
            reply.version.unwrap_or_default(),
        );
        let headers = &*reply.headers;
        let framing = match self.is_head || status::is_bare(status) {
            true => Framing::Length(0),
            false => fields::framing(headers, minor)?.unwrap_or(Framing::UntilClose),
        };
        self.keeps_alive &= framing != Framing::UntilClose && fields::keeps_alive(headers, minor);
        self.incoming = Incoming::new(framing, self.max_body)?;
        let texts = |name| fields::values(headers, name).map(fields::text_of);
        let head = Head {
            status,
            headers: fields::header_box(headers),
            cookies: texts("set-cookie").collect(),
            location: texts("location").next().map(String::from),
        };
        self.channel.consume(len);
        Ok(Some(head))
    }
}
