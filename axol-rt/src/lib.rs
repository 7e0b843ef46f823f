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

#[doc(hidden)]
pub mod abi;
mod host;

pub use crate::core::Value;
pub use host::{Arguments, Error, FromValue, HostFunction, Iter, Outcome, Place, ToValue};
