//! All that the network modules need to know about Unix.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::net::TcpStream;
use std::os::fd::{AsRawFd, OwnedFd, RawFd};

use rustix::io::Errno;
use rustix::net::Shutdown;
use rustix::process::{Resource, getrlimit, setrlimit};

use super::files::borrowed;

/// A socket or a pipe.
pub trait HasHandle {
    fn handle(&self) -> RawFd;
}

impl<T: AsRawFd> HasHandle for T {
    fn handle(&self) -> RawFd {
        self.as_raw_fd()
    }
}

pub fn into_file(socket: TcpStream) -> File {
    OwnedFd::from(socket).into()
}

/// Whether a `connect` that does not block has begun, and not failed.
pub fn is_under_way(error: &io::Error) -> bool {
    error.kind() == ErrorKind::WouldBlock
        || matches!(
            Errno::from_io_error(error),
            Some(Errno::INPROGRESS | Errno::INTR)
        )
}

/// Whether the process or the system lacks handles or buffers, and may have some again soon.
pub fn is_shortage(error: &io::Error) -> bool {
    matches!(
        Errno::from_io_error(error),
        Some(Errno::MFILE | Errno::NFILE | Errno::NOBUFS | Errno::NOMEM)
    )
}

/// Raises the soft limit, which is often 1,024 only for the sake of programs that call `select`.
pub fn allow_many_handles() {
    let mut limit = getrlimit(Resource::Nofile);
    let (current, most) = (limit.current, limit.maximum.unwrap_or(u64::MAX));
    // The second is what macOS allows, whatever its hard limit says.
    for wanted in [1 << 20, 10_240].map(|wanted| most.min(wanted)) {
        limit.current = Some(wanted);
        if current.is_none_or(|it| it >= wanted) || setrlimit(Resource::Nofile, limit).is_ok() {
            return;
        }
    }
}

/// Lets the peer read to the end.
pub fn end_output(socket: RawFd) -> io::Result<()> {
    match rustix::net::shutdown(borrowed(socket), Shutdown::Write) {
        Err(Errno::NOTCONN) => Ok(()),
        outcome => Ok(outcome?),
    }
}

/// Has the connection fail if its peer takes nothing for a minute, where the system can.
pub fn limit_lingering(_socket: RawFd) {
    #[cfg(target_os = "linux")]
    let _ = rustix::net::sockopt::set_tcp_user_timeout(borrowed(_socket), 60_000);
}
