//! Safe wrappers of what `std` lacks: calls into the operating system, and two kinds of cell.

pub(crate) mod arrivals;
pub(crate) mod berth;
pub(crate) mod bound;
pub(crate) mod errors;
pub(crate) mod family;
pub(crate) mod files;
mod lookout;
pub(crate) mod moving;
pub(crate) mod names;
pub(crate) mod poll;
pub(crate) mod process;
#[cfg(feature = "python")]
pub(crate) mod python;
pub(crate) mod replacing;
pub(crate) mod signals;
pub(crate) mod sockets;
pub(crate) mod spool;
pub(crate) mod stack;
pub(crate) mod terminal;
