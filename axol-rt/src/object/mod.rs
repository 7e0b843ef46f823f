//! What the language does with a value: reading it, calling it, typing it, throwing it and printing it.

pub(crate) mod boxes;
pub(crate) mod bytes;
pub(crate) mod call;
pub(crate) mod error;
pub(crate) mod marks;
pub(crate) mod operands;
pub(crate) mod show;
pub(crate) mod types;
