//! A connected socket, with or without TLS.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpStream};

use axol_rt::Value;
use axol_rt::abi::streams::{self, Cipher, Port};

use super::lookup::peer_box;
use super::step::{Step, or_wait};
use super::tls;

pub(crate) struct Wire {
    pub port: Port<TcpStream>,
    pub session: Option<Box<Session>>,
    peer: SocketAddr,
}

pub(crate) struct Session(rustls::Connection);

impl Wire {
    pub(super) fn new(
        port: Port<TcpStream>,
        peer: SocketAddr,
        session: Option<rustls::Connection>,
    ) -> Wire {
        // Writes are gathered before they get here, so the system need not hold them back too.
        _ = port.set_nodelay(true);
        Wire {
            port,
            session: session.map(Session).map(Box::new),
            peer,
        }
    }

    pub fn peer(&self) -> Value {
        peer_box(self.peer)
    }

    /// This must be done before anything is read or sealed.
    pub fn shake_hands(&mut self) -> Step<()> {
        let (Some(Session(session)), port) = (self.session.as_deref_mut(), &self.port) else {
            return Ok(());
        };
        let mut socket: &TcpStream = port;
        loop {
            if session.wants_write() {
                or_wait(session.write_tls(&mut socket), || port.writable())?;
            } else if !session.is_handshaking() {
                return Ok(());
            } else if or_wait(session.read_tls(&mut socket), || port.readable())? == 0 {
                let why = "it hung up during the TLS handshake";
                return Err(io::Error::new(ErrorKind::ConnectionReset, why).into());
            } else if let Err(fault) = session.process_new_packets() {
                // An alert tells the peer why.
                _ = session.write_tls(&mut socket);
                return Err(tls::explain(fault).into());
            }
        }
    }

    /// `[stream peer]`, of which the library makes a `File`.
    pub(super) fn into_stream(self, is_binary: bool) -> Value {
        let (name, peer) = (format!("the connection with {}", self.peer), self.peer());
        let cipher = self.session.map(|session| session as Box<dyn Cipher>);
        (streams::of_socket(name, self.port, cipher, is_binary), peer).into()
    }
}

impl Cipher for Session {
    fn read(&mut self, socket: &mut dyn Read, room: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.0.reader().read(room) {
                Err(cause) if cause.kind() == ErrorKind::WouldBlock => {}
                // Many peers hang up with no farewell, which Python takes for the end too.
                Err(cause) if cause.kind() == ErrorKind::UnexpectedEof => return Ok(0),
                outcome => return outcome,
            }
            self.0.read_tls(socket)?;
            self.0.process_new_packets().map_err(tls::explain)?;
        }
    }

    fn has_input(&self) -> bool {
        !self.0.wants_read()
    }

    fn seal(&mut self, mut bytes: &[u8], out: &mut dyn Write) -> io::Result<()> {
        loop {
            while self.0.wants_write() {
                self.0.write_tls(out)?;
            }
            if bytes.is_empty() {
                return Ok(());
            }
            match self.0.writer().write(bytes)? {
                0 => return Err(ErrorKind::WriteZero.into()),
                taken => bytes = &bytes[taken..],
            }
        }
    }

    fn say_farewell(&mut self, out: &mut dyn Write) -> io::Result<()> {
        self.0.send_close_notify();
        self.seal(&[], out)
    }
}
