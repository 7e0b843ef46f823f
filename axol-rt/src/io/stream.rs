//! An open file, pipe or terminal, buffered both ways.

use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind, IsTerminal, Read, Seek, SeekFrom};
use std::os::fd::{AsRawFd, RawFd};
use std::path::Path;
use std::sync::Arc;

use super::inbox::{Inbox, Want};
use super::outbox::{self, Outbox};
use super::socket::{Cipher, Socket};
use super::{Format, Piece, console, host_input};
use crate::sys::errors::explained;
use crate::sys::{files as sys, poll, sockets};

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Read,
    Write,
    Append,
    Update,
}

enum Device {
    Regular,
    Terminal,
    Pipe,
    Child,
    Socket(Box<Socket>),
    Stdout,
    Stderr,
}

/// How the last try to send went.
#[derive(Clone, Copy, PartialEq)]
enum Flow {
    Free,
    Stalled,
    Failed,
    /// It failed with output that had been waiting for the reader.
    Abandoned,
}

pub struct Stream {
    /// It comes first, so as to be dropped before the file is.
    outbox: Outbox,
    flow: Flow,
    file: Arc<File>,
    mode: Mode,
    device: Device,
    inbox: Inbox,
    /// Whether the inbox has been used since the position last moved.
    is_reading: bool,
}

impl Stream {
    fn new(file: Arc<File>, mode: Mode, device: Device) -> Self {
        Self {
            outbox: Outbox::new(file.as_raw_fd()),
            flow: Flow::Free,
            file,
            mode,
            device,
            inbox: Inbox::default(),
            is_reading: false,
        }
    }

    /// It must not have been read yet.
    pub fn with_format(mut self, format: Format) -> Self {
        self.inbox = Inbox::new(format);
        self
    }

    /// Gives `WouldBlock` for a named pipe that nothing reads yet.
    pub fn open(path: &Path, mode: Mode) -> io::Result<Self> {
        let mut options = OpenOptions::new();
        match mode {
            Mode::Read => options.read(true),
            Mode::Write => options.write(true).create(true).truncate(true),
            Mode::Append => options.append(true).create(true),
            Mode::Update => options.read(true).write(true),
        };
        let mut file = sys::open(path, &mut options)?;
        if file.metadata()?.is_dir() {
            return Err(explained(
                "EISDIR",
                "it is a folder; `os.list` gives its files",
            ));
        }
        let device = device_of(&file);
        if let (Mode::Append, Device::Regular) = (mode, &device) {
            file.seek(SeekFrom::End(0))?;
        }
        Ok(Self::new(Arc::new(file), mode, device))
    }

    pub fn standard(handle: RawFd) -> Self {
        let file = sys::standard_file(handle);
        let (mode, device) = match handle {
            0 => (Mode::Read, device_of(&file)),
            1 => (Mode::Write, Device::Stdout),
            _ => (Mode::Write, Device::Stderr),
        };
        Self::new(file, mode, device)
    }

    pub fn to_child(pipe: File) -> io::Result<Self> {
        sys::never_block(&pipe)?;
        Ok(Self::new(Arc::new(pipe), Mode::Write, Device::Child))
    }

    pub fn from_child(pipe: File) -> Self {
        Self::new(Arc::new(pipe), Mode::Read, Device::Pipe)
    }

    pub fn of_socket(socket: File, cipher: Option<Box<dyn Cipher>>) -> Self {
        let device = Device::Socket(Box::new(Socket::new(cipher)));
        Self::new(Arc::new(socket), Mode::Update, device)
    }

    pub fn is_socket(&self) -> bool {
        matches!(self.device, Device::Socket(_))
    }

    pub fn handle(&self) -> RawFd {
        self.file.as_raw_fd()
    }

    /// What to wait for when `gather` has not found enough.
    pub fn handle_to_await(&self) -> RawFd {
        let stand_in = (self.handle() == 0).then(host_input::handle).flatten();
        stand_in.unwrap_or(self.handle())
    }

    #[inline]
    pub fn is_binary(&self) -> bool {
        self.inbox.format.is_binary
    }

    /// Stdout and stderr take both text and bytes.
    #[inline]
    pub fn takes(&self, piece: Piece) -> bool {
        matches!(piece, Piece::Bytes(_)) == self.is_binary()
            || matches!(self.device, Device::Stdout | Device::Stderr)
    }

    pub fn is_terminal(&self) -> bool {
        self.file.is_terminal()
    }

    pub fn is_to_child(&self) -> bool {
        matches!(self.device, Device::Child)
    }

    pub fn is_stalled(&self) -> bool {
        self.flow == Flow::Stalled
    }

    pub fn is_reading(&self) -> bool {
        self.is_reading
    }

    pub fn has_buffered_input(&self) -> bool {
        self.inbox.has_input() || matches!(&self.device, Device::Socket(it) if it.has_input())
    }

    /// Whether another process may be waiting for what this stream holds back.
    pub fn is_holding_back(&self) -> bool {
        !self.outbox.is_empty() && !matches!(self.device, Device::Regular)
    }

    /// Takes in what has arrived, without blocking, and says whether `want` can be met.
    #[inline]
    pub fn gather(&mut self, want: Want) -> io::Result<bool> {
        if !self.is_reading {
            self.start_reading()?;
        }
        let (file, device) = (&*self.file, &self.device);
        let is_met = (self.inbox).gather(want, |room| read_ready(file, device, room));
        if self.is_socket() {
            // There may be many thousands, most of them idle.
            self.inbox.trim();
        }
        is_met
    }

    /// Takes in a share of what has arrived, however fast more does. Says whether the end has.
    pub fn gather_share(&mut self) -> io::Result<bool> {
        let (file, device, mut reads) = (&*self.file, &self.device, 0..16);
        self.inbox.gather(Want::All, |room| match reads.next() {
            Some(_) => read_ready(file, device, room),
            None => Err(ErrorKind::WouldBlock.into()),
        })
    }

    /// Notes that the input was cut off, perhaps in the middle of a character.
    pub fn note_cut_off(&mut self) {
        self.inbox.format.is_lossy = true;
    }

    /// As [`Inbox::read_ahead`].
    pub fn read_ahead(&mut self) -> bool {
        let (file, device) = (&*self.file, &self.device);
        self.inbox.read_ahead(|room| read_ready(file, device, room))
    }

    /// Leaves what was taken in and not read to the next process that has this file.
    pub fn give_back_input(&mut self) -> io::Result<()> {
        if self.inbox.lead() > 0 {
            self.seek(SeekFrom::Current(0))?;
        }
        Ok(())
    }

    fn start_reading(&mut self) -> io::Result<()> {
        if matches!(self.mode, Mode::Write | Mode::Append) {
            return Err(explained(
                "EBADF",
                "it is open only for writing; `mode=\"r+\"` allows both",
            ));
        }
        self.flush()?;
        self.is_reading = true;
        Ok(())
    }

    /// Shows `keep` what `gather` has found. Gives `None` at the end.
    #[inline]
    pub fn take<T>(&mut self, want: Want, keep: impl FnOnce(Piece) -> T) -> io::Result<Option<T>> {
        let kept = self.inbox.take(want, keep);
        self.inbox.shrink();
        kept
    }

    /// Buffers the piece, and tells whether a flush is due.
    pub fn write(&mut self, piece: Piece) -> io::Result<bool> {
        self.check_writable()?;
        match (&self.device, piece) {
            (Device::Stdout, Piece::Text(text)) => return console::write(text, "").map(|()| false),
            (Device::Stdout, Piece::Bytes(bytes)) => {
                return console::write_bytes(bytes).map(|()| false);
            }
            (Device::Stderr, _) => return console::write_error(piece).map(|()| false),
            (Device::Regular, _) if self.is_reading => drop(self.seek(SeekFrom::Current(0))?),
            _ => {}
        }
        let bytes = self.inbox.format.stored(piece)?;
        match &self.device {
            Device::Socket(socket) => socket.write(&bytes, &mut self.outbox)?,
            _ => self.outbox.push(&bytes, &[]),
        }
        Ok(match self.device {
            Device::Regular => self.outbox.is_full(),
            Device::Terminal => true,
            _ => self.outbox.is_full() || matches!(self.flow, Flow::Failed | Flow::Abandoned),
        })
    }

    fn check_writable(&self) -> io::Result<()> {
        if self.mode == Mode::Read {
            Err(explained(
                "EBADF",
                "it is open only for reading; use the mode \"w\", \"a\" or \"r+\"",
            ))
        } else if self.inbox.is_overruled() {
            Err(explained(
                "EILSEQ",
                "it is UTF-16; to write to it, open it with its `encoding=`",
            ))
        } else {
            Ok(())
        }
    }

    /// Sends what the handle takes, and tells whether that was all. After a failure the rest stays,
    /// so that the next flush reports it.
    pub fn send(&mut self) -> io::Result<bool> {
        if self.outbox.is_empty() {
            return Ok(true);
        }
        let outcome = self.outbox.send();
        self.flow = match (&outcome, self.flow) {
            (Ok(true), _) => Flow::Free,
            (Ok(false), _) => Flow::Stalled,
            (Err(_), Flow::Stalled | Flow::Abandoned) => Flow::Abandoned,
            (Err(_), _) => Flow::Failed,
        };
        outcome
    }

    /// As `send`, but a failure discards the rest.
    pub fn flush(&mut self) -> io::Result<bool> {
        match self.device {
            Device::Stdout => console::flush().map(|()| true),
            _ => self.send().inspect_err(|_| drop(self.outbox.take())),
        }
    }

    /// As `flush`. But a child is free to end with input unread, whether that lay in the pipe or
    /// in the queue for it.
    pub fn flush_for_last_time(&mut self) -> io::Result<bool> {
        if self.is_socket() {
            return Ok(self.hang_up());
        }
        match self.flush() {
            Err(_) if self.is_to_child() && self.flow == Flow::Abandoned => Ok(true),
            outcome => outcome,
        }
    }

    /// Tells whether the socket can be closed now. A peer that has gone is no failure of ours.
    fn hang_up(&mut self) -> bool {
        // A write leaves this much behind only when it is cancelled.
        let is_cancelled = self.outbox.is_full()
            && matches!(&self.device, Device::Socket(it) if !it.has_said_farewell.get());
        if is_cancelled || !matches!(self.say_farewell().and(self.flush()), Ok(false)) {
            return true;
        }
        sockets::limit_lingering(self.handle());
        false
    }

    /// Buffers the last that a socket sends.
    pub fn say_farewell(&mut self) -> io::Result<()> {
        match &self.device {
            Device::Socket(socket) => socket.say_farewell(&mut self.outbox),
            _ => Ok(()),
        }
    }

    /// Leaves the rest of the output, and the closing, to a thread.
    pub fn finish_in_background(mut self) -> io::Result<()> {
        let (rest, file) = (self.outbox.take(), self.file);
        super::helper_thread(move || drop(outbox::send_blocking(file.as_raw_fd(), &rest)))
    }

    /// Moves to a position in bytes, and gives it.
    pub fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.flush()?;
        let to = match to {
            SeekFrom::Current(by) => {
                SeekFrom::Current(by.saturating_sub_unsigned(self.inbox.lead() as u64))
            }
            to => to,
        };
        let position = (&*self.file).seek(to)?;
        self.inbox.restart(position == 0);
        self.is_reading = false;
        Ok(position)
    }

    /// Cuts the file at `size`, or else at the position.
    pub fn truncate(&mut self, size: Option<u64>) -> io::Result<()> {
        self.check_writable()?;
        let position = self.seek(SeekFrom::Current(0))?;
        self.file.set_len(size.unwrap_or(position))
    }

    /// Discards what has not been sent.
    pub fn close(self) -> io::Result<()> {
        drop(self.outbox);
        Arc::into_inner(self.file).map_or(Ok(()), sys::close)
    }
}

fn device_of(file: &File) -> Device {
    if file.metadata().is_ok_and(|metadata| metadata.is_file()) {
        Device::Regular
    } else if file.is_terminal() {
        Device::Terminal
    } else {
        Device::Pipe
    }
}

fn read_ready(mut file: &File, device: &Device, room: &mut [u8]) -> io::Result<usize> {
    let handle = file.as_raw_fd();
    if handle == 0 && console::is_hosted() {
        host_input::read(room)
    } else if let Device::Socket(socket) = device {
        socket.read(file, room)
    } else if matches!(device, Device::Regular) || poll::is_readable(handle) {
        file.read(room)
    } else {
        Err(ErrorKind::WouldBlock.into())
    }
}
