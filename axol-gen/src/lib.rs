//! Compiles the axol language to Rust.

pub mod diagnostic;
pub mod link;
pub mod source;
pub mod syntax;
