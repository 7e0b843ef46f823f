//! Taking connections.

use std::io::{self, ErrorKind};
use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;
use std::time::{Duration, Instant};

use axol_rt::abi::streams::{self, Port, Wait};
use axol_rt::{Error, Value};
use rustls::{ServerConfig, ServerConnection};
use socket2::SockRef;

use super::lookup::Lookup;
use super::step::{Deadline, Stall, Step, closed, conclude, or_wait};
use super::tls;
use super::wire::Wire;

/// How many connections may wait to be accepted. The system may allow fewer.
pub(crate) const BACKLOG: u16 = 4096;
/// How long a client has for its handshake, and how many may be in the middle of one.
const HANDSHAKE_TIME: Duration = Duration::from_secs(20);
const MOST_HANDSHAKES: usize = 256;
/// Nothing announces that handles are to be had again, so a listener that lacks one asks this often.
const SHORTAGE_PAUSE: Duration = Duration::from_millis(50);

pub struct Listener {
    lookup: Lookup,
    identity: Option<Arc<ServerConfig>>,
    /// `None` until it is open, and once it is closed.
    socket: Option<Port<TcpListener>>,
    /// These go on side by side, so that a slow client keeps no other out.
    handshakes: Vec<(Wire, Deadline)>,
}

pub fn listen(
    host: &str,
    port: u16,
    cert: Option<&str>,
    key: Option<&str>,
) -> Result<Listener, Error> {
    Ok(Listener {
        lookup: Lookup::new(host, port),
        identity: tls::server(cert, key)?,
        socket: None,
        handshakes: Vec::new(),
    })
}

impl Listener {
    /// A wait, or the number of the port.
    pub fn open(&mut self) -> Result<Value, Error> {
        let step = (self.lookup.local_address()).and_then(|address| Ok(self.bind(address)?));
        conclude(step, || format!("listen on {}", self.lookup))
    }

    pub fn handle(&self) -> Option<i64> {
        self.socket.as_ref().map(Port::handle)
    }

    /// A wait, or `[stream peer]`.
    pub fn accept(&mut self, binary: bool) -> Result<Value, Error> {
        let step = self.next_greeted().map(|wire| wire.into_stream(binary));
        conclude(step, || self.accepting())
    }

    pub fn close(&mut self) {
        self.socket = None;
        self.handshakes.clear();
    }

    pub(crate) fn accepting(&self) -> String {
        format!("accept a connection on {}", self.lookup)
    }

    fn bind(&mut self, address: SocketAddr) -> io::Result<Value> {
        streams::allow_many_handles();
        let socket = streams::reclaiming_handles(|| TcpListener::bind(address))?;
        socket.set_nonblocking(true)?;
        // `std` may have asked for a short queue, which a burst of clients would overflow.
        _ = SockRef::from(&socket).listen(BACKLOG.into());
        let port = socket.local_addr()?.port();
        self.lookup = Lookup::new(&self.lookup.host, port);
        self.socket = Some(Port::new(socket));
        Ok(port.into())
    }

    /// The next connection, whose handshake is still to do.
    pub(crate) fn next_wire(&self) -> Step<Wire> {
        let port = self.socket.as_ref().ok_or_else(closed)?;
        loop {
            let (socket, peer) = match streams::reclaiming_handles(|| port.accept()) {
                Err(cause) if is_clients_fault(&cause) => continue,
                Err(cause) if streams::is_shortage(&cause) => {
                    let later = Instant::now() + SHORTAGE_PAUSE;
                    return Err(Stall::Wait(Wait::default().until(later)));
                }
                outcome => or_wait(outcome, || port.readable())?,
            };
            if socket.set_nonblocking(true).is_ok() {
                let session = self.identity.clone().map(ServerConnection::new);
                let session = session.transpose().map_err(tls::explain)?;
                return Ok(Wire::new(Port::new(socket), peer, session.map(Into::into)));
            }
        }
    }

    /// The next connection that is ready for use. One whose handshake fails is passed over.
    fn next_greeted(&mut self) -> Step<Wire> {
        let mut wait = loop {
            match self.next_wire() {
                Ok(wire) if wire.session.is_none() => return Ok(wire),
                Ok(wire) => {
                    if self.handshakes.len() == MOST_HANDSHAKES {
                        self.handshakes.remove(0);
                    }
                    (self.handshakes).push((wire, Deadline::after(Some(HANDSHAKE_TIME))));
                }
                Err(Stall::Wait(wait)) => break wait,
                Err(failed) => return Err(failed),
            }
        };
        let mut at = 0;
        while let Some((wire, deadline)) = self.handshakes.get_mut(at) {
            match deadline.bound(wire.shake_hands()) {
                Ok(()) => return Ok(self.handshakes.remove(at).0),
                Err(Stall::Wait(own)) => (wait, at) = (wait.or(own), at + 1),
                Err(Stall::Failed(_)) => drop(self.handshakes.remove(at)),
            }
        }
        Err(Stall::Wait(wait))
    }
}

/// Linux reports through `accept` what has befallen a connection in the queue.
fn is_clients_fault(cause: &io::Error) -> bool {
    matches!(
        cause.kind(),
        ErrorKind::ConnectionAborted
            | ErrorKind::ConnectionReset
            | ErrorKind::HostUnreachable
            | ErrorKind::NetworkDown
            | ErrorKind::NetworkUnreachable
    )
}
