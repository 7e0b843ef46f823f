//! A connection, with its buffers and its time limit.

use std::cell::RefCell;
use std::io::{self, ErrorKind, Read, Write};
use std::mem;
use std::net::{Shutdown, TcpStream};
use std::time::{Duration, Instant};

use axol_rt::abi::streams::{Cipher, Wait};

use crate::net::step::{Stall, Step, timed_out};
use crate::net::wire::Wire;

/// The most that is read or staged at once.
pub(super) const PIECE: usize = 64 << 10;
/// The room that a buffer keeps while its connection is idle.
const IDLE_ROOM: usize = 1 << 10;
/// After so many reads and writes with no wait, the other tasks get a turn.
const CALLS_PER_TURN: u8 = 32;

thread_local! {
    /// Reads land here, so that a connection holds only what it has received.
    static LANDING: RefCell<Vec<u8>> = RefCell::new(vec![0; PIECE]);
}

/// Lets the other tasks run.
pub(super) fn turn() -> Stall {
    Stall::Wait(Wait::default().until(Instant::now()))
}

/// How long the peer may keep us waiting. Time that we spend on other things does not count.
pub(super) struct Patience {
    limit: Duration,
    left: Duration,
    /// What each byte earns back.
    credit: Duration,
    waiting_since: Option<Instant>,
}

impl Patience {
    /// `None` is no limit.
    pub fn new(limit: Option<Duration>, credit: Duration) -> Patience {
        let limit = limit.unwrap_or(Duration::from_secs(u32::MAX.into()));
        Patience {
            limit,
            left: limit,
            credit,
            waiting_since: None,
        }
    }

    fn note_progress(&mut self, bytes: usize) {
        let waited = (self.waiting_since.take()).map_or(Duration::ZERO, |since| since.elapsed());
        let earned = (self.credit).saturating_mul(bytes.try_into().unwrap_or(u32::MAX));
        self.left = (self.left.saturating_sub(waited).saturating_add(earned)).min(self.limit);
    }

    fn bound(&mut self, wait: Wait) -> Stall {
        let now = Instant::now();
        match *self.waiting_since.get_or_insert(now) + self.left {
            end if end <= now => timed_out(self.limit).into(),
            end => Stall::Wait(wait.until(end)),
        }
    }
}

pub(super) struct Channel {
    pub wire: Wire,
    pub patience: Patience,
    /// What lies before `consumed` is done with.
    input: Vec<u8>,
    consumed: usize,
    /// The last read took all there was, so the next would most likely block.
    is_drained: bool,
    /// Output that the next flush sends.
    pub staged: Vec<u8>,
    /// Output as the socket gets it. What lies before `sent` is done with.
    sealed: Vec<u8>,
    sent: usize,
    calls: u8,
}

impl Channel {
    pub fn new(wire: Wire, patience: Patience) -> Channel {
        Channel {
            wire,
            patience,
            input: Vec::new(),
            consumed: 0,
            is_drained: false,
            staged: Vec::new(),
            sealed: Vec::new(),
            sent: 0,
            calls: 0,
        }
    }

    pub fn shake_hands(&mut self) -> Step<()> {
        self.wire.shake_hands().map_err(|stall| match stall {
            Stall::Wait(wait) => self.stall(wait),
            failed => failed,
        })
    }

    pub fn input(&self) -> &[u8] {
        &self.input[self.consumed..]
    }

    pub fn consume(&mut self, count: usize) {
        self.consumed += count;
    }

    /// Adds to the input, and gives `false` at its end.
    pub fn fill(&mut self) -> Step<bool> {
        if !mem::take(&mut self.is_drained) {
            self.take_turns()?;
            match self.read() {
                Err(cause) if cause.kind() == ErrorKind::WouldBlock => {}
                outcome => return Ok(outcome? > 0),
            }
        }
        Err(self.stall(self.wire.port.readable()))
    }

    /// Whether the peer has neither sent anything nor hung up. What it has sent is added to the input.
    pub fn is_quiet(&mut self) -> bool {
        let is_silent = (self.read()).is_err_and(|cause| cause.kind() == ErrorKind::WouldBlock);
        is_silent && self.input().is_empty()
    }

    fn read(&mut self) -> io::Result<usize> {
        self.input.drain(..mem::take(&mut self.consumed));
        LANDING.with_borrow_mut(|room| {
            let mut socket: &TcpStream = &self.wire.port;
            let count = match &mut self.wire.session {
                Some(session) => session.read(&mut socket, room)?,
                None => socket.read(room)?,
            };
            self.is_drained = self.wire.session.is_none() && (1..PIECE).contains(&count);
            self.input.extend_from_slice(&room[..count]);
            self.patience.note_progress(count);
            Ok(count)
        })
    }

    /// Whether a flush has been left unfinished.
    pub fn is_sending(&self) -> bool {
        self.sent < self.sealed.len()
    }

    pub fn flush(&mut self) -> Step<()> {
        while self.is_sending() || self.seal()? {
            self.take_turns()?;
            match (&*self.wire.port).write(&self.sealed[self.sent..]) {
                Ok(count) => {
                    self.sent += count;
                    self.patience.note_progress(count);
                }
                Err(cause) if cause.kind() == ErrorKind::WouldBlock => {
                    return Err(self.stall(self.wire.port.writable()));
                }
                Err(cause) => return Err(cause.into()),
            }
        }
        Ok(())
    }

    /// Tells whether anything was staged.
    fn seal(&mut self) -> io::Result<bool> {
        self.sealed.clear();
        self.sent = 0;
        match &mut self.wire.session {
            _ if self.staged.is_empty() => return Ok(false),
            Some(session) => session.seal(&self.staged, &mut self.sealed)?,
            None => mem::swap(&mut self.staged, &mut self.sealed),
        }
        self.staged.clear();
        Ok(true)
    }

    /// Lets the peer read to the end. It may be called again after a wait.
    pub fn end_output(&mut self) -> Step<()> {
        self.flush()?;
        if let Some(session) = &mut self.wire.session {
            session.say_farewell(&mut self.sealed)?;
            self.flush()?;
        }
        Ok(self.wire.port.shutdown(Shutdown::Write)?)
    }

    /// Gives back the room that a large message took. All output must have been sent.
    pub fn rest(&mut self) {
        if self.input().is_empty() {
            self.input.clear();
            self.consumed = 0;
        }
        for buffer in [&mut self.input, &mut self.staged, &mut self.sealed] {
            if buffer.is_empty() && buffer.capacity() > IDLE_ROOM {
                *buffer = Vec::new();
            }
        }
    }

    fn take_turns(&mut self) -> Step<()> {
        self.calls = (self.calls + 1) % CALLS_PER_TURN;
        match self.calls {
            0 => Err(turn()),
            _ => Ok(()),
        }
    }

    fn stall(&mut self, wait: Wait) -> Stall {
        self.calls = 0;
        self.patience.bound(wait)
    }
}
