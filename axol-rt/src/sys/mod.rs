//! Safe wrappers of the calls into the operating system that `std` lacks.

pub(crate) mod stack;
