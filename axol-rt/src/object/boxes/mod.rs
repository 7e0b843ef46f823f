//! The language's rules for boxes, in safe code over the storage in [`crate::core`].

pub(crate) mod access;
pub(crate) mod compare;
pub(crate) mod exchange;
mod fields;
pub(crate) mod foreign;
pub(crate) mod literal;
mod packed;
pub(crate) mod pattern;
pub(crate) mod scope;
