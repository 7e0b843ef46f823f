//! Datagrams.

use std::io;
use std::net::{SocketAddr, UdpSocket};

use axol_rt::abi::streams::{self, Port};
use axol_rt::abi::{Shape, key, record};
use axol_rt::{Error, Value};

use super::lookup::Lookup;
use super::step::{Deadline, Step, closed, conclude, or_wait, time_limit};
use super::{bytes_of, of_bytes};

/// No datagram is larger.
const MOST: usize = 64 << 10;

pub struct Udp {
    lookup: Lookup,
    /// `None` until it is open, and once it is closed.
    open: Option<Port<UdpSocket>>,
    is_binary: bool,
}

/// Where a datagram is to go.
pub struct Destination {
    lookup: Lookup,
    found: Option<Vec<SocketAddr>>,
}

/// How long one `receive` may take.
pub struct Timer(Deadline);

pub fn send(host: &str, port: u16) -> Destination {
    let lookup = Lookup::new(host, port);
    Destination {
        lookup,
        found: None,
    }
}

pub fn receive(timeout: Option<f64>) -> Result<Timer, Error> {
    Ok(Timer(Deadline::after(time_limit(timeout)?)))
}

impl Udp {
    pub fn new(host: &str, port: u16, binary: bool) -> Udp {
        Udp {
            lookup: Lookup::new(host, port),
            open: None,
            is_binary: binary,
        }
    }

    /// A wait, or the number of the port.
    pub fn open(&mut self) -> Result<Value, Error> {
        let step = (self.lookup.local_address()).and_then(|address| Ok(self.bind(address)?));
        conclude(step, || format!("listen on {}", self.lookup))
    }

    pub fn handle(&self) -> Option<i64> {
        self.open.as_ref().map(Port::handle)
    }

    /// A wait, or `null`.
    pub fn send(&self, data: Value, to: &mut Destination) -> Result<Value, Error> {
        let step = self.send_to(bytes_of("a datagram", &data)?, to);
        conclude(step, || format!("send to {}", to.lookup))
    }

    /// A wait, or `[data= host= port=]`.
    pub fn receive(&self, timer: &Timer) -> Result<Value, Error> {
        let step = timer.0.bound(self.receive_one());
        conclude(step, || format!("receive on {}", self.lookup))
    }

    pub fn close(&mut self) {
        self.open = None;
    }

    fn bind(&mut self, address: SocketAddr) -> io::Result<Value> {
        let socket = streams::reclaiming_handles(|| UdpSocket::bind(address))?;
        socket.set_nonblocking(true)?;
        let port = socket.local_addr()?.port();
        self.lookup = Lookup::new(&self.lookup.host, port);
        self.open = Some(Port::new(socket));
        Ok(port.into())
    }

    fn port(&self) -> io::Result<&Port<UdpSocket>> {
        self.open.as_ref().ok_or_else(closed)
    }

    fn send_to(&self, data: &[u8], to: &mut Destination) -> Step<Value> {
        let port = self.port()?;
        let found = match &mut to.found {
            Some(found) => found,
            none => none.insert(to.lookup.addresses()?),
        };
        let own = port.local_addr()?;
        let address = found.iter().min_by_key(|it| it.is_ipv6() != own.is_ipv6());
        if own.ip().is_loopback() && address.is_some_and(|it| !it.ip().is_loopback()) {
            let why = "this socket reaches only loopback addresses; open one with host=\"0.0.0.0\"";
            return Err(io::Error::new(io::ErrorKind::NetworkUnreachable, why).into());
        }
        let sent = port.send_to(data, address.map_or(&[][..], std::slice::from_ref));
        or_wait(sent, || port.writable()).map(|_| Value::NULL)
    }

    fn receive_one(&self) -> Step<Value> {
        static DATAGRAM: Shape = Shape::new(&[key!("data"), key!("host"), key!("port")]);
        let (port, mut room) = (self.port()?, [0; MOST]);
        let (count, sender) = or_wait(port.recv_from(&mut room), || port.readable())?;
        let data = match self.is_binary {
            true => of_bytes(&room[..count]),
            false => String::from_utf8_lossy(&room[..count]).into(),
        };
        let host = sender.ip().to_canonical().to_string();
        Ok(record(&DATAGRAM, [data, host.into(), sender.port().into()]))
    }
}
