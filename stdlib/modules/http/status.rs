//! How a reply begins.

use std::cell::RefCell;
use std::time::SystemTime;

use super::fields::write_field;

thread_local! {
    /// A second since 1970, and how a header says it.
    static DATE: RefCell<(u64, String)> = const { RefCell::new((u64::MAX, String::new())) };
}

pub(super) fn write_line(out: &mut Vec<u8>, status: u16) {
    let mut digits = itoa::Buffer::new();
    for part in [
        "HTTP/1.1 ",
        digits.format(status),
        " ",
        reason(status),
        "\r\n",
    ] {
        out.extend_from_slice(part.as_bytes());
    }
}

pub(super) fn write_date(out: &mut Vec<u8>) {
    let since = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    DATE.with_borrow_mut(|(second, text)| {
        if *second != since.as_secs() {
            *second = since.as_secs();
            *text = httpdate::fmt_http_date(SystemTime::UNIX_EPOCH + since);
        }
        write_field(out, "date", text);
    });
}

/// Whether a reply of this status never has a body.
pub(super) fn is_bare(status: u16) -> bool {
    matches!(status, ..200 | 204 | 304)
}

/// Clients ignore it, and it may be empty.
pub(super) fn reason(status: u16) -> &'static str {
    match status {
        200 => "OK",
        201 => "Created",
        202 => "Accepted",
        204 => "No Content",
        206 => "Partial Content",
        301 => "Moved Permanently",
        302 => "Found",
        303 => "See Other",
        304 => "Not Modified",
        307 => "Temporary Redirect",
        308 => "Permanent Redirect",
        400 => "Bad Request",
        401 => "Unauthorized",
        403 => "Forbidden",
        404 => "Not Found",
        405 => "Method Not Allowed",
        406 => "Not Acceptable",
        408 => "Request Timeout",
        409 => "Conflict",
        410 => "Gone",
        412 => "Precondition Failed",
        413 => "Content Too Large",
        415 => "Unsupported Media Type",
        416 => "Range Not Satisfiable",
        417 => "Expectation Failed",
        422 => "Unprocessable Content",
        429 => "Too Many Requests",
        431 => "Request Header Fields Too Large",
        500 => "Internal Server Error",
        501 => "Not Implemented",
        502 => "Bad Gateway",
        503 => "Service Unavailable",
        504 => "Gateway Timeout",
        _ => "",
    }
}
