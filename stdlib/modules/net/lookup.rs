//! From a host's name to its addresses. The system's resolver blocks, so a thread asks it.

use std::io::{self, ErrorKind};
use std::net::{IpAddr, SocketAddr, ToSocketAddrs};

use axol_rt::Value;
use axol_rt::abi::streams::Errand;
use axol_rt::abi::{Shape, key, record};

use super::step::{Stall, Step};

pub(super) struct Lookup {
    /// Without the brackets that an IPv6 address has in a URL.
    pub host: String,
    port: u16,
    errand: Option<Errand<io::Result<Vec<SocketAddr>>>>,
}

impl Lookup {
    pub fn new(host: &str, port: u16) -> Lookup {
        let bare = host.strip_prefix('[').and_then(|it| it.strip_suffix(']'));
        Lookup {
            host: bare.unwrap_or(host).to_owned(),
            port,
            errand: None,
        }
    }

    /// At least one, in the order that the system prefers.
    pub fn addresses(&mut self) -> Step<Vec<SocketAddr>> {
        if let Ok(address) = self.host.parse::<IpAddr>() {
            return Ok(vec![SocketAddr::new(address, self.port)]);
        }
        let errand = match &mut self.errand {
            Some(errand) => errand,
            none => {
                check_name(&self.host)?;
                let name = (self.host.clone(), self.port);
                none.insert(Errand::start(move || resolve(name))?)
            }
        };
        let found = errand.outcome().map_err(Stall::Wait)?;
        self.errand = None;
        Ok(found?)
    }

    /// The one to listen on. Of several it is IPv4, which is where most clients look for `localhost`.
    pub fn local_address(&mut self) -> Step<SocketAddr> {
        let found = self.addresses()?.into_iter();
        Ok(found.min_by_key(SocketAddr::is_ipv6).ok_or_else(unknown)?)
    }
}

impl std::fmt::Display for Lookup {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.host.parse::<IpAddr>() {
            Ok(address) => SocketAddr::new(address, self.port).fmt(out),
            Err(_) => write!(out, "{}:{}", self.host.escape_debug(), self.port),
        }
    }
}

fn check_name(host: &str) -> io::Result<()> {
    let is_stray = |c: char| c == '/' || c.is_whitespace() || c.is_control();
    if host.is_empty() || host.contains(is_stray) || host.matches(':').count() == 1 {
        let why = "the host must be a bare name or address, such as \"localhost\"";
        return Err(io::Error::new(ErrorKind::InvalidInput, why));
    }
    Ok(())
}

fn resolve(name: (String, u16)) -> io::Result<Vec<SocketAddr>> {
    let found: Vec<_> = name.to_socket_addrs()?.collect();
    (!found.is_empty()).then_some(found).ok_or_else(unknown)
}

fn unknown() -> io::Error {
    io::Error::new(ErrorKind::NotFound, "the host has no address")
}

/// `[host= port=]`.
pub(super) fn peer_box(address: SocketAddr) -> Value {
    static PEER: Shape = Shape::new(&[key!("host"), key!("port")]);
    let host = address.ip().to_canonical().to_string();
    record(&PEER, [host.into(), address.port().into()])
}
