//! What a stream has of its own when it is a connection.

use std::cell::{Cell, RefCell};
use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};

use super::outbox::Outbox;
use crate::sys::errors::explained;

/// After so many reads in a row, one pretends to block: a fast peer must not starve other tasks.
const READS_PER_TURN: u8 = 16;

/// Stands between a stream and its socket, as TLS does.
pub trait Cipher {
    /// Gives `WouldBlock` only when it holds no more input.
    fn read(&mut self, socket: &mut dyn Read, room: &mut [u8]) -> io::Result<usize>;

    /// Whether a read would get somewhere without the socket.
    fn has_input(&self) -> bool;

    /// Gives `out`, which never blocks, what is to be sent for `bytes`.
    fn seal(&mut self, bytes: &[u8], out: &mut dyn Write) -> io::Result<()>;

    /// Gives `out` what is to be sent last of all.
    fn say_farewell(&mut self, out: &mut dyn Write) -> io::Result<()>;
}

pub(super) struct Socket {
    cipher: Option<RefCell<Box<dyn Cipher>>>,
    reads: Cell<u8>,
    pub has_said_farewell: Cell<bool>,
}

impl Socket {
    pub fn new(cipher: Option<Box<dyn Cipher>>) -> Socket {
        Socket {
            cipher: cipher.map(RefCell::new),
            reads: Cell::new(0),
            has_said_farewell: Cell::new(false),
        }
    }

    pub fn read(&self, mut file: &File, room: &mut [u8]) -> io::Result<usize> {
        let reads = self.reads.take();
        let count = match &self.cipher {
            _ if reads == READS_PER_TURN => return Err(ErrorKind::WouldBlock.into()),
            Some(cipher) => cipher.borrow_mut().read(&mut file, room)?,
            None => file.read(room)?,
        };
        self.reads.set(reads + 1);
        Ok(count)
    }

    pub fn has_input(&self) -> bool {
        (self.cipher.as_ref()).is_some_and(|cipher| cipher.borrow().has_input())
    }

    pub fn write(&self, bytes: &[u8], outbox: &mut Outbox) -> io::Result<()> {
        match &self.cipher {
            _ if self.has_said_farewell.get() => {
                Err(explained("EPIPE", "`shutdown` has ended its output"))
            }
            Some(cipher) => cipher.borrow_mut().seal(bytes, outbox),
            None => outbox.write_all(bytes),
        }
    }

    pub fn say_farewell(&self, outbox: &mut Outbox) -> io::Result<()> {
        match (self.has_said_farewell.replace(true), &self.cipher) {
            (false, Some(cipher)) => cipher.borrow_mut().say_farewell(outbox),
            _ => Ok(()),
        }
    }
}

impl Write for Outbox {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.push(bytes, &[]);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
