//! The runtime of compiled axol programs.

#![deny(unsafe_code)]

// The layers, lowest first. Each imports only from those before it.
#[allow(unsafe_code)]
mod sys;

mod core;

mod object;

mod pause;

mod io;

mod task;

mod modules;
mod primitives;

mod host;

#[doc(hidden)]
pub mod abi;

pub use crate::core::Value;
// What `key!` expands to.
#[doc(hidden)]
pub use crate::core::{Key as __Key, Text as __Text};
pub use host::{Arguments, Error, FromValue, HostFunction, Iter, Outcome, Place, ToValue};
