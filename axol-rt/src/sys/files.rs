//! What `std` lacks for files, pipes and child processes.

use std::fs::File;
use std::io;
use std::os::fd::{FromRawFd, IntoRawFd, RawFd};
use std::sync::{Arc, OnceLock};

fn checked(status: libc::c_int) -> io::Result<libc::c_int> {
    if status < 0 {
        Err(io::Error::last_os_error())
    } else {
        Ok(status)
    }
}

/// Stdin, stdout or stderr as a file that is never closed.
pub fn standard_file(handle: RawFd) -> Arc<File> {
    static FILES: [OnceLock<Arc<File>>; 3] = [const { OnceLock::new() }; _];
    let handle = handle.clamp(0, 2);
    // SAFETY: handles 0 to 2 are open for the life of a Rust process, and the count that the
    // static holds keeps this `File` from ever closing one.
    let open = || Arc::new(unsafe { File::from_raw_fd(handle) });
    FILES[handle as usize].get_or_init(open).clone()
}

/// Closes a file and reports the failure that dropping it would hide.
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: the handle was owned by `file`, which has given it up.
    match checked(unsafe { libc::close(file.into_raw_fd()) }) {
        Err(error) if error.kind() != io::ErrorKind::Interrupted => Err(error),
        _ => Ok(()),
    }
}

fn poll(handle: RawFd, events: libc::c_short, milliseconds: libc::c_int) -> libc::c_short {
    let mut watch = libc::pollfd {
        fd: handle,
        events,
        revents: 0,
    };
    // SAFETY: the pointer is to exactly one `pollfd`.
    unsafe { libc::poll(&mut watch, 1, milliseconds) };
    watch.revents
}

/// Whether a read would return at once.
pub fn is_readable(handle: RawFd) -> bool {
    poll(handle, libc::POLLIN, 0) != 0
}

/// Whether this is a pipe whose reader has gone.
pub fn is_broken(handle: RawFd) -> bool {
    poll(handle, libc::POLLOUT, 0) & (libc::POLLERR | libc::POLLHUP) != 0
}

/// Blocks until a write would make progress.
pub fn wait_until_writable(handle: RawFd) {
    poll(handle, libc::POLLOUT, -1);
}

/// Runs `read` with the handle set not to block.
pub fn without_blocking<T>(handle: RawFd, read: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    // SAFETY: these commands take no pointer, and fail on a handle that is not open.
    let control =
        |command, flags: libc::c_int| checked(unsafe { libc::fcntl(handle, command, flags) });
    let flags = control(libc::F_GETFL, 0)?;
    control(libc::F_SETFL, flags | libc::O_NONBLOCK)?;
    let outcome = read();
    control(libc::F_SETFL, flags)?;
    outcome
}

/// Blocks until a child has ended, but leaves it unreaped, so that its id is not given away.
pub fn wait_without_reaping(child: u32) {
    let mut info = std::mem::MaybeUninit::<libc::siginfo_t>::zeroed();
    let options = libc::WEXITED | libc::WNOWAIT;
    // SAFETY: the pointer is to room for one `siginfo_t`.
    while checked(unsafe { libc::waitid(libc::P_PID, child, info.as_mut_ptr(), options) })
        .is_err_and(|error| error.kind() == io::ErrorKind::Interrupted)
    {}
}

/// Sends a signal to a child that has not been reaped.
pub fn signal(child: u32, signal: i32) -> io::Result<()> {
    // SAFETY: `kill` takes no pointer.
    checked(unsafe { libc::kill(child.cast_signed(), signal) }).map(drop)
}
