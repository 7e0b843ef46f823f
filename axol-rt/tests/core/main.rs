//! The core of the runtime, through the functions that generated code calls.

mod box_model;
mod boxes;
mod calls;
mod destructors;
mod errors;
#[cfg(not(miri))]
mod growth;
mod memory;
mod packed;
mod pausing;
mod printing;
mod scopes;
mod slots;
mod string_model;
mod strings;
mod support;
mod types;
