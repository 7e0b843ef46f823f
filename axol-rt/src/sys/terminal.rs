//! The modes and the size of a terminal.

use std::io;
use std::mem::MaybeUninit;
use std::os::fd::{AsRawFd, OwnedFd, RawFd};

use super::files::borrowed;

/// The modes that a terminal had. It has a handle of its own, so that they can be restored after a `close`.
pub struct Modes(OwnedFd, libc::termios);

impl Modes {
    pub fn of(terminal: RawFd) -> io::Result<Modes> {
        let mut modes = MaybeUninit::uninit();
        // SAFETY: the pointer is to room for one `termios`.
        if unsafe { libc::tcgetattr(terminal, modes.as_mut_ptr()) } < 0 {
            return Err(io::Error::last_os_error());
        }
        let handle = borrowed(terminal).try_clone_to_owned()?;
        // SAFETY: the call has filled it in.
        Ok(Modes(handle, unsafe { modes.assume_init() }))
    }

    /// Has keys arrive as they are pressed, with no echo. Only Ctrl+C is still a signal: after the
    /// others, nothing could restore the modes.
    pub fn make_raw(&self) -> io::Result<()> {
        let mut raw = self.1;
        raw.c_lflag &= !(libc::ICANON | libc::ECHO | libc::IEXTEN);
        raw.c_iflag &= !libc::IXON;
        (raw.c_cc[libc::VMIN], raw.c_cc[libc::VTIME]) = (1, 0);
        raw.c_cc[libc::VSUSP] = libc::_POSIX_VDISABLE;
        raw.c_cc[libc::VQUIT] = libc::_POSIX_VDISABLE;
        self.set(&raw)
    }

    pub fn restore(&self) -> io::Result<()> {
        self.set(&self.1)
    }

    fn set(&self, modes: &libc::termios) -> io::Result<()> {
        // SAFETY: the pointer is to a `termios`.
        match unsafe { libc::tcsetattr(self.0.as_raw_fd(), libc::TCSANOW, modes) } {
            0 => Ok(()),
            _ => Err(io::Error::last_os_error()),
        }
    }
}

/// The columns and rows of the terminal of stdout, stderr or stdin.
pub fn size() -> Option<[u16; 2]> {
    [1, 2, 0].into_iter().find_map(|handle| {
        // SAFETY: zeros are a valid `winsize`, which is what this request fills in.
        let size = unsafe {
            let mut size: libc::winsize = std::mem::zeroed();
            libc::ioctl(handle, libc::TIOCGWINSZ, &raw mut size);
            size
        };
        Some([size.ws_col, size.ws_row]).filter(|size| !size.contains(&0))
    })
}
