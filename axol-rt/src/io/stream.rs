//! An open file, pipe or terminal, buffered both ways.

use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, ErrorKind, IsTerminal, Read, Seek, SeekFrom};
use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::fs::OpenOptionsExt;
use std::sync::Arc;

use super::feeder::Feeder;
use super::inbox::{Inbox, Want};
use super::sys;
use super::{FLUSH_AT, console, drain};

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
    Child(Feeder),
    Stdout,
    Stderr,
}

pub struct Stream {
    file: Arc<File>,
    mode: Mode,
    device: Device,
    inbox: Inbox,
    /// Whether the inbox has been used since the position last moved.
    is_reading: bool,
    outbox: Vec<u8>,
}

impl Stream {
    fn new(file: Arc<File>, mode: Mode, device: Device) -> Self {
        Self {
            file,
            mode,
            device,
            inbox: Inbox::default(),
            is_reading: false,
            outbox: Vec::new(),
        }
    }

    pub fn open(path: &str, mode: Mode) -> io::Result<Self> {
        let mut options = OpenOptions::new();
        match mode {
            // Without the flag, opening a named pipe blocks every task until it has a writer.
            Mode::Read => options.read(true).custom_flags(libc::O_NONBLOCK),
            Mode::Write => options.write(true).create(true).truncate(true),
            Mode::Append => options.append(true).create(true),
            Mode::Update => options.read(true).write(true),
        };
        let mut file = options.open(path)?;
        if file.metadata()?.is_dir() {
            return Err(io::Error::other(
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

    pub fn to_child(pipe: File) -> Self {
        Self::new(
            Arc::new(pipe),
            Mode::Write,
            Device::Child(Feeder::default()),
        )
    }

    pub fn from_child(pipe: File) -> Self {
        Self::new(Arc::new(pipe), Mode::Read, Device::Pipe)
    }

    pub fn handle(&self) -> RawFd {
        self.file.as_raw_fd()
    }

    pub fn has_buffered_input(&self) -> bool {
        self.inbox.has_input()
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
        self.inbox
            .gather(want, |room| read_ready(file, device, room))
    }

    fn start_reading(&mut self) -> io::Result<()> {
        if matches!(self.mode, Mode::Write | Mode::Append) {
            return Err(io::Error::other(
                "it is open only for writing; `mode=\"r+\"` allows both",
            ));
        }
        self.flush()?;
        self.is_reading = true;
        Ok(())
    }

    /// Shows `keep` the text that `gather` has found, or `None` at the end.
    #[inline]
    pub fn take<T>(&mut self, want: Want, keep: impl FnOnce(Option<&str>) -> T) -> io::Result<T> {
        let kept = self.inbox.take(want).map(keep);
        self.inbox.shrink();
        kept
    }

    pub fn write(&mut self, text: &str) -> io::Result<()> {
        self.check_writable()?;
        match self.device {
            Device::Stdout => return console::write(text, ""),
            Device::Stderr => return console::write_error(text),
            Device::Regular if self.is_reading => drop(self.seek(SeekFrom::Current(0))?),
            _ => {}
        }
        self.outbox.extend_from_slice(text.as_bytes());
        if self.outbox.len() >= FLUSH_AT || matches!(self.device, Device::Terminal) {
            self.flush()?;
        }
        Ok(())
    }

    fn check_writable(&self) -> io::Result<()> {
        if self.mode == Mode::Read {
            Err(io::Error::other(
                "it is open only for reading; use the mode \"w\", \"a\" or \"r+\"",
            ))
        } else if self.inbox.is_utf16() {
            Err(io::Error::other(
                "it is UTF-16, and only UTF-8 is written; write a new file",
            ))
        } else {
            Ok(())
        }
    }

    /// Sends what is buffered. What it cannot send stays, so that the next flush reports it.
    pub fn send(&mut self) -> io::Result<()> {
        match &mut self.device {
            _ if self.outbox.is_empty() => Ok(()),
            Device::Child(feeder) => feeder.send(&self.file, &mut self.outbox),
            _ => drain(&self.file, &mut self.outbox),
        }
    }

    /// Sends what is buffered, or discards it and reports why.
    pub fn flush(&mut self) -> io::Result<()> {
        match self.device {
            Device::Stdout => console::flush(),
            _ => self.send().inspect_err(|_| self.outbox.clear()),
        }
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

    pub fn close(mut self) -> io::Result<()> {
        let flushed = self.flush();
        flushed.and(Arc::into_inner(self.file).map_or(Ok(()), sys::close))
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
        sys::without_blocking(0, || read_line_of_host(room))
    } else if matches!(device, Device::Regular) || sys::is_readable(handle) {
        file.read(room)
    } else {
        Err(ErrorKind::WouldBlock.into())
    }
}

/// Shares the buffer of the host's stdin, and leaves it the lines that were not asked for.
fn read_line_of_host(room: &mut [u8]) -> io::Result<usize> {
    let mut stdin = io::stdin().lock();
    let buffered = stdin.fill_buf()?;
    let line = memchr::memchr(b'\n', buffered).map_or(buffered.len(), |end| end + 1);
    let count = (&buffered[..line]).read(room)?;
    stdin.consume(count);
    Ok(count)
}
