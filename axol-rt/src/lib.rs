//! The runtime of compiled axol programs.

#![deny(unsafe_code)]

#[doc(hidden)]
pub mod abi;
mod anchor;
mod boxes;
mod bytes;
mod call;
mod error;
#[allow(unsafe_code)]
mod heap;
mod host;
mod io;
mod json;
mod local;
#[doc(hidden)]
pub mod native;
mod pause;
#[cfg(feature = "python")]
mod python;
mod show;
#[allow(unsafe_code)]
mod sys;
mod task;
mod types;
#[allow(unsafe_code)]
mod value;

pub use host::{Arguments, Error, FromValue, HostFunction, Iter, Outcome, Place, ToValue};
pub use value::Value;
