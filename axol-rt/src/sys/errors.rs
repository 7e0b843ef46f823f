//! The system's names for its errors, such as `ENOENT`.

use std::fmt;
use std::io::{self, ErrorKind};

macro_rules! codes {
    ($($name:ident)*) => {
        const NAMES: &str = concat!($(stringify!($name), " "),*);
        const NUMBERS: &[i32] = &[$(libc::$name),*];
    };
}

// Those of POSIX, and a few that every Unix has. Where two have one number, the first is its name.
codes! {
    E2BIG EACCES EADDRINUSE EADDRNOTAVAIL EAFNOSUPPORT EAGAIN EALREADY EBADF EBADMSG EBUSY ECANCELED
    ECHILD ECONNABORTED ECONNREFUSED ECONNRESET EDEADLK EDESTADDRREQ EDOM EDQUOT EEXIST EFAULT EFBIG
    EHOSTDOWN EHOSTUNREACH EIDRM EILSEQ EINPROGRESS EINTR EINVAL EIO EISCONN EISDIR ELOOP EMFILE EMLINK
    EMSGSIZE ENAMETOOLONG ENETDOWN ENETRESET ENETUNREACH ENFILE ENOBUFS ENODEV ENOENT ENOEXEC ENOLCK
    ENOMEM ENOMSG ENOPROTOOPT ENOSPC ENOSYS ENOTCONN ENOTDIR ENOTEMPTY ENOTSOCK ENOTSUP EOPNOTSUPP ENOTTY
    ENXIO EOVERFLOW EPERM EPIPE EPROTO EPROTONOSUPPORT EPROTOTYPE ERANGE EROFS ESHUTDOWN ESPIPE ESRCH
    ESTALE ETIMEDOUT ETXTBSY EXDEV
}

/// An error in our own words.
#[derive(Debug)]
struct Explained {
    code: &'static str,
    words: String,
}

impl fmt::Display for Explained {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.words)
    }
}

impl std::error::Error for Explained {}

/// An error that has this code, and says more than the system would.
#[cold]
pub fn explained(code: &'static str, words: &str) -> io::Error {
    let words = words.to_owned();
    io::Error::other(Explained { code, words })
}

/// What an error says, less its number.
pub fn words_of(error: &io::Error) -> String {
    let mut words = error.to_string();
    words.truncate(words.find(" (os error").unwrap_or(words.len()));
    words
}

/// An error that is not the system's gets the nearest code, or else `EIO`.
pub fn code_of(error: &io::Error) -> &'static str {
    if let Some(Explained { code, .. }) = error.get_ref().and_then(|inner| inner.downcast_ref()) {
        return code;
    }
    let mut known = NUMBERS.iter().zip(NAMES.split(' '));
    let found = known.find(|(number, _)| Some(**number) == error.raw_os_error());
    found.map_or_else(|| nearest_code(error.kind()), |(_, name)| name)
}

fn nearest_code(kind: ErrorKind) -> &'static str {
    match kind {
        ErrorKind::AddrInUse => "EADDRINUSE",
        ErrorKind::AddrNotAvailable => "EADDRNOTAVAIL",
        ErrorKind::AlreadyExists => "EEXIST",
        ErrorKind::BrokenPipe => "EPIPE",
        ErrorKind::ConnectionAborted => "ECONNABORTED",
        ErrorKind::ConnectionRefused => "ECONNREFUSED",
        ErrorKind::ConnectionReset => "ECONNRESET",
        ErrorKind::DirectoryNotEmpty => "ENOTEMPTY",
        ErrorKind::FileTooLarge => "EFBIG",
        ErrorKind::HostUnreachable => "EHOSTUNREACH",
        ErrorKind::Interrupted => "EINTR",
        ErrorKind::InvalidData => "EILSEQ",
        ErrorKind::InvalidInput => "EINVAL",
        ErrorKind::IsADirectory => "EISDIR",
        ErrorKind::NetworkUnreachable => "ENETUNREACH",
        ErrorKind::NotADirectory => "ENOTDIR",
        ErrorKind::NotConnected => "ENOTCONN",
        ErrorKind::NotFound => "ENOENT",
        ErrorKind::NotSeekable => "ESPIPE",
        ErrorKind::OutOfMemory => "ENOMEM",
        ErrorKind::PermissionDenied => "EACCES",
        ErrorKind::StorageFull => "ENOSPC",
        ErrorKind::TimedOut => "ETIMEDOUT",
        ErrorKind::Unsupported => "ENOTSUP",
        ErrorKind::WouldBlock => "EAGAIN",
        _ => "EIO",
    }
}
