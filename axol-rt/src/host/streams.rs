//! What the library's network modules stand on.
//!
//! Their Rust never blocks. A call that cannot finish gives a [`Wait`] in place of its result, and the
//! prelude's `_untilDone` pauses for that and calls again.

use std::net::TcpStream;

use crate::core::Value;
pub use crate::io::port::{Errand, Port, Wait};
pub use crate::io::reclaiming_handles;
pub use crate::io::socket::Cipher;
use crate::io::{Format, Stream, table};
use crate::primitives::hold;
use crate::sys::sockets;
pub use crate::sys::sockets::{allow_many_handles, is_shortage, is_under_way};

/// Makes a connection into a stream, which `File` takes in place of a path. Errors show `name`.
pub fn of_socket(
    name: String,
    port: Port<TcpStream>,
    cipher: Option<Box<dyn Cipher>>,
    is_binary: bool,
) -> Value {
    let format = Format {
        is_binary,
        ..Format::default()
    };
    let stream = Stream::of_socket(sockets::into_file(port.into_inner()), cipher);
    hold(table::add(name, stream.with_format(format)))
}
