//! Values, and the memory that holds them. The language's rules for them are a layer up.

pub(crate) mod alert;
pub(crate) mod anchor;
pub(crate) mod args;
pub(crate) mod copy;
pub(crate) mod cursor;
pub(crate) mod equality;
pub(crate) mod hash;
#[allow(unsafe_code)]
pub(crate) mod heap;
pub(crate) mod hooks;
pub(crate) mod limits;
pub(crate) mod local;
mod site;
#[allow(unsafe_code)]
mod value;

pub use args::Args;
pub use site::{Site, Sites, Source};
pub use value::*;

/// Says that a signal is in flight.
#[derive(Debug)]
#[must_use]
pub struct Unwind;

pub type Res<T = Value> = Result<T, Unwind>;
