//! Sockets and TLS.
//!
//! Nothing here blocks. A call that cannot finish gives a wait in place of its result, and the
//! library, in `_untilDone`, pauses for that and calls again. So each slow job is a value that
//! holds its own progress, and closing it, as a cancelled task does, closes all that it opened.

pub mod dial;
pub mod listener;
mod lookup;
pub(crate) mod step;
mod tls;
pub mod udp;
pub(crate) mod wire;

use axol_rt::abi::bridge;
use axol_rt::{Error, Value};

/// What is sent for a string or `Bytes`. `what` names it in the error.
pub(crate) fn bytes_of<'a>(what: &str, data: &'a Value) -> Result<&'a [u8], Error> {
    let bytes = data.as_str().map(str::as_bytes).or(data.as_bytes());
    bytes.ok_or_else(|| Error::type_error(format!("{what} is a string or `Bytes`, not {data:?}")))
}

/// `Bytes`, of no more than a value can hold.
pub(crate) fn of_bytes(bytes: impl Into<Vec<u8>>) -> Value {
    let made = bridge::of_bytes(bytes);
    made.expect("what is received at once has a limit below that of `Bytes`")
}
