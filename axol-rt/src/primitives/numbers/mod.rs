//! Numbers.
//!
//! Each operation has typed functions, for when the compiler knows its operands, and a general one.
//! Both are tiny, since they are inlined all over a program; whatever is rare stays out of line.

mod arithmetic;
mod bits;
mod digits;
mod random;
mod rounding;
mod sequences;

pub use arithmetic::*;
pub use bits::*;
pub use digits::*;
pub use random::*;
pub use rounding::*;
pub use sequences::append;

/// `2^63`, the least float that is above every whole number.
const WHOLE_END: f64 = -(i64::MIN as f64);
