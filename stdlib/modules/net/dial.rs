//! Making a connection: the name, then the socket, then the handshake.

use std::collections::VecDeque;
use std::io::{self, ErrorKind};
use std::net::{SocketAddr, TcpStream};
use std::sync::Arc;
use std::time::{Duration, Instant};

use axol_rt::abi::streams::{self, Port, Wait};
use axol_rt::{Error, Value};
use rustls::pki_types::ServerName;
use rustls::{ClientConfig, ClientConnection};
use socket2::{Domain, Socket, Type};

use super::lookup::Lookup;
use super::step::{Deadline, Stall, Step, conclude, time_limit};
use super::tls;
use super::wire::Wire;

/// How long one address has to itself before the next is tried beside it, as RFC 8305 advises.
const HEAD_START: Duration = Duration::from_millis(250);

/// A connection in the making.
pub struct Dial {
    lookup: Lookup,
    trust: Option<Arc<ClientConfig>>,
    deadline: Deadline,
    stage: Stage,
}

enum Stage {
    LookingUp,
    Connecting(Race),
    ShakingHands(Wire),
}

pub fn connect(
    host: &str,
    port: u16,
    timeout: Option<f64>,
    tls: bool,
    ca: Option<&str>,
) -> Result<Dial, Error> {
    Ok(Dial::to(host, port, tls || ca.is_some(), ca)?.within(time_limit(timeout)?))
}

impl Dial {
    /// A wait, or `[stream peer]`.
    pub fn finish(&mut self, binary: bool) -> Result<Value, Error> {
        let step = self.advance();
        let what = || format!("connect to {}", self.lookup);
        conclude(step.map(|wire| wire.into_stream(binary)), what)
    }

    /// Gives up what is under way.
    pub fn close(&mut self) {
        (self.stage, self.lookup) = (Stage::LookingUp, Lookup::new("", 0));
    }

    pub(crate) fn to(host: &str, port: u16, tls: bool, ca: Option<&str>) -> Result<Dial, Error> {
        Ok(Dial {
            lookup: Lookup::new(host, port),
            trust: tls.then(|| tls::client(ca)).transpose()?,
            deadline: Deadline::default(),
            stage: Stage::LookingUp,
        })
    }

    pub(crate) fn within(self, limit: Option<Duration>) -> Dial {
        let deadline = Deadline::after(limit);
        Dial { deadline, ..self }
    }

    pub(crate) fn advance(&mut self) -> Step<Wire> {
        let step = self.go_on();
        self.deadline.bound(step)
    }

    fn go_on(&mut self) -> Step<Wire> {
        loop {
            let next = match &mut self.stage {
                Stage::LookingUp => Stage::Connecting(Race::among(self.lookup.addresses()?)),
                Stage::Connecting(race) => {
                    let (port, peer) = race.winner()?;
                    Stage::ShakingHands(Wire::new(port, peer, self.session()?))
                }
                Stage::ShakingHands(wire) => wire.shake_hands().map(|()| Stage::LookingUp)?,
            };
            if let Stage::ShakingHands(wire) = std::mem::replace(&mut self.stage, next) {
                return Ok(wire);
            }
        }
    }

    fn session(&self) -> io::Result<Option<rustls::Connection>> {
        let Some(trust) = &self.trust else {
            return Ok(None);
        };
        let name = ServerName::try_from(self.lookup.host.clone()).map_err(io::Error::other)?;
        let session = ClientConnection::new(trust.clone(), name).map_err(tls::explain)?;
        Ok(Some(session.into()))
    }
}

/// Tries a host's addresses in order, without waiting long for one that stays silent.
struct Race {
    untried: VecDeque<SocketAddr>,
    running: Vec<(Port<TcpStream>, SocketAddr)>,
    next_start: Instant,
    failure: io::Error,
}

impl Race {
    fn among(addresses: Vec<SocketAddr>) -> Race {
        Race {
            untried: addresses.into(),
            running: Vec::new(),
            next_start: Instant::now(),
            failure: ErrorKind::NotConnected.into(),
        }
    }

    fn winner(&mut self) -> Step<(Port<TcpStream>, SocketAddr)> {
        loop {
            for at in (0..self.running.len()).rev() {
                match is_connected(&self.running[at].0) {
                    Ok(true) => return Ok(self.running.remove(at)),
                    Ok(false) => {}
                    Err(cause) => {
                        self.running.remove(at);
                        self.note(cause);
                    }
                }
            }
            let now = Instant::now();
            let is_due = self.running.is_empty() || now >= self.next_start;
            let Some(address) = is_due.then(|| self.untried.pop_front()).flatten() else {
                return Err(self.stall());
            };
            self.next_start = now + HEAD_START;
            match begin(address) {
                Ok(port) => self.running.push((port, address)),
                Err(cause) => self.note(cause),
            }
        }
    }

    /// A refusal says more than that one family of addresses cannot be reached from here.
    fn note(&mut self, cause: io::Error) {
        self.next_start = Instant::now();
        if self.failure.kind() != ErrorKind::ConnectionRefused {
            self.failure = cause;
        }
    }

    fn stall(&mut self) -> Stall {
        let waits = self.running.iter().map(|(port, _)| port.writable());
        match waits.reduce(Wait::or) {
            Some(wait) if self.untried.is_empty() => Stall::Wait(wait),
            Some(wait) => Stall::Wait(wait.until(self.next_start)),
            None => std::mem::replace(&mut self.failure, ErrorKind::NotConnected.into()).into(),
        }
    }
}

fn begin(address: SocketAddr) -> io::Result<Port<TcpStream>> {
    streams::allow_many_handles();
    let open = || Socket::new(Domain::for_address(address), Type::STREAM, None);
    let socket = streams::reclaiming_handles(open)?;
    socket.set_nonblocking(true)?;
    match socket.connect(&address.into()) {
        Err(cause) if !streams::is_under_way(&cause) => Err(cause),
        _ => Ok(Port::new(socket.into())),
    }
}

fn is_connected(socket: &TcpStream) -> io::Result<bool> {
    match socket.take_error()? {
        Some(cause) => Err(cause),
        None => Ok(socket.peer_addr().is_ok()),
    }
}
