//! The runtime of compiled axol programs.

#![deny(unsafe_code)]

#[doc(hidden)]
pub mod abi;
mod boxes;
mod call;
mod error;
#[allow(unsafe_code)]
mod heap;
mod local;
#[doc(hidden)]
pub mod native;
mod pause;
mod show;
#[allow(unsafe_code)]
mod sys;
mod types;
#[allow(unsafe_code)]
mod value;

pub use value::Value;
