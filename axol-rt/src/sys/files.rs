//! What `std` lacks for files and pipes.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, ErrorKind};
use std::os::fd::{BorrowedFd, FromRawFd, IntoRawFd, RawFd};
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt};
use std::path::Path;
use std::sync::{Arc, OnceLock};

use rustix::fs::{FileType, OFlags};
use rustix::io::Errno;

/// A pipe that is ready takes this many bytes without blocking.
pub const ATOMIC_WRITE: usize = libc::PIPE_BUF;

/// Lends a handle to one call into the system.
pub(super) fn borrowed(handle: RawFd) -> BorrowedFd<'static> {
    // SAFETY: it is not -1. The kernel gets only the number, and refuses one that is not open.
    unsafe { BorrowedFd::borrow_raw(if handle < 0 { RawFd::MAX } else { handle }) }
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

/// Opens a file that never blocks. A named pipe that has no reader yet gives `WouldBlock`.
pub fn open(path: &Path, options: &mut OpenOptions) -> io::Result<File> {
    let is_pipe = || fs::metadata(path).is_ok_and(|found| found.file_type().is_fifo());
    let flags = OFlags::NONBLOCK.bits().cast_signed();
    options.custom_flags(flags).open(path).map_err(|error| {
        if Errno::from_io_error(&error) == Some(Errno::NXIO) && is_pipe() {
            ErrorKind::WouldBlock.into()
        } else {
            error
        }
    })
}

/// Only for a file that no other process has, since they would share the setting.
pub fn never_block(file: &File) -> io::Result<()> {
    Ok(rustix::io::ioctl_fionbio(file, true)?)
}

pub fn is_out_of_handles(error: &io::Error) -> bool {
    Errno::from_io_error(error) == Some(Errno::MFILE)
}

pub fn is_regular(handle: RawFd) -> bool {
    rustix::fs::fstat(borrowed(handle))
        .is_ok_and(|found| FileType::from_raw_mode(found.st_mode).is_file())
}

pub fn are_same(a: &Metadata, b: &Metadata) -> bool {
    (a.dev(), a.ino()) == (b.dev(), b.ino())
}

/// The bits that `chmod` sets.
pub fn mode_of(file: &Metadata) -> u32 {
    file.mode() & 0o7777
}

pub fn copy_link(from: &Path, to: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(fs::read_link(from)?, to)
}

pub fn write(handle: RawFd, bytes: &[u8]) -> io::Result<usize> {
    Ok(rustix::io::retry_on_intr(|| {
        rustix::io::write(borrowed(handle), bytes)
    })?)
}

/// Closes a file and reports the failure that dropping it would hide.
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: the handle was owned by `file`, which has given it up.
    match unsafe { rustix::io::try_close(file.into_raw_fd()) } {
        Err(Errno::INTR) => Ok(()),
        outcome => Ok(outcome?),
    }
}
