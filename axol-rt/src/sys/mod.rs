//! Safe wrappers of the calls into the operating system that `std` lacks.

pub(crate) mod files;
#[cfg(feature = "python")]
pub(crate) mod python;
pub(crate) mod stack;
