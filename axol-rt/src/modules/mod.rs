//! The primitives that only one built-in module calls.

pub(crate) mod json;
pub(crate) mod math;
#[cfg(feature = "python")]
pub(crate) mod python;
#[cfg(not(feature = "python"))]
pub(crate) mod python_stubs;
