//! What every pass uses.

pub mod diagnostic;
pub mod limits;
pub mod source;
pub mod stack;
pub mod table;
