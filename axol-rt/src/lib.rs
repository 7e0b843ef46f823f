//! The runtime of compiled axol programs, and the API for a Rust program that embeds them.
//!
//! The code itself is written with the macros of `axol-macros`.
//!
//! | To | Use |
//! |---|---|
//! | Pass data, and call either way | [`Value`], [`ToValue`], [`FromValue`], [`Value::func`] |
//! | Share a struct, or lend one | [`Object`], [`Loan`] |
//! | Keep tasks between calls, and stop them | [`Runtime`], [`Interrupter`] |
//! | Await either way | [`Value::call_async`], [`Task`], [`Value::func_async`] |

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
pub use host::{
    Arguments, Error, FromValue, HostFunction, HostFunctionMut, HostObject, Interrupter, Iter,
    Keyed, Lendable, Loan, Object, Outcome, Parameter, Place, Rest, Runtime, Task, ToValue, lend,
};
pub use sys::berth::{Exclusive, Shared};
