//! The language's rules for boxes, in safe code over the storage in [`crate::core`].

pub(crate) mod access;
pub(crate) mod compare;
pub(crate) mod copy;
pub(crate) mod cursor;
pub(crate) mod exchange;
pub(crate) mod foreign;
pub(crate) mod literal;
pub(crate) mod pattern;
pub(crate) mod scope;
