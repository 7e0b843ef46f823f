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

use crate::core::{Res, Unwind, View};
use crate::object::error;

/// `2^63`, the least float that is above every whole number.
const WHOLE_END: f64 = -(i64::MIN as f64);

#[cold]
#[inline(never)]
pub(crate) fn refuse_ints(name: &str, a: i64, b: i64, why: &str) -> Unwind {
    error::refuse(name, &[View::int(a), View::int(b)], why)
}

#[cold]
#[inline(never)]
pub(crate) fn refuse_floats(name: &str, a: f64, b: f64, why: &str) -> Unwind {
    error::refuse(name, &[View::float(a), View::float(b)], why)
}

#[cold]
#[inline(never)]
pub(crate) fn refuse_float(name: &str, x: f64, why: &str) -> Unwind {
    error::refuse(name, &[View::float(x)], why)
}

/// The only operand of `name`, as a float.
#[inline]
pub(crate) fn operand(name: &str, x: View) -> Res<f64> {
    if x.is_number() {
        Ok(x.as_num())
    } else {
        Err(error::cannot(name, &[x]))
    }
}

/// Both operands of `name`, as floats.
#[inline]
pub(crate) fn operands(name: &str, a: View, b: View) -> Res<(f64, f64)> {
    if a.is_number() && b.is_number() {
        Ok((a.as_num(), b.as_num()))
    } else {
        Err(error::cannot(name, &[a, b]))
    }
}
