//! What `std` lacks for child processes.

use std::io;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

use rustix::io::{Errno, retry_on_intr};
use rustix::process::{Pid, WaitId, WaitIdOptions, waitid};

/// Blocks until a child has ended, but leaves it unreaped, so that its id is not given away.
pub fn wait_without_reaping(child: u32) {
    if let Some(child) = Pid::from_raw(child.cast_signed()) {
        let options = WaitIdOptions::EXITED | WaitIdOptions::NOWAIT;
        let _ = retry_on_intr(|| waitid(WaitId::Pid(child), options));
    }
}

/// Whether a wait failed because something else has taken the child's status.
pub fn is_reaped_elsewhere(error: &io::Error) -> bool {
    Errno::from_io_error(error) == Some(Errno::CHILD)
}

/// The exit status, or minus the signal that ended the process.
pub fn code_of(status: ExitStatus) -> Option<i32> {
    status.code().or(status.signal().map(|signal| -signal))
}

/// Sends a signal, which may be 0 or a real-time one, to a child that has not been reaped.
pub fn signal(child: u32, signal: i32) -> io::Result<()> {
    // SAFETY: `kill` takes no pointer.
    if unsafe { libc::kill(child.cast_signed(), signal) } < 0 {
        return Err(io::Error::last_os_error());
    }
    Ok(())
}
