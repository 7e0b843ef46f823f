//! Safe wrappers of the calls into the operating system that `std` lacks.

pub(crate) mod files;
pub(crate) mod poll;
#[cfg(feature = "python")]
pub(crate) mod python;
pub(crate) mod stack;
