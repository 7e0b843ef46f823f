//! Checking the arguments of a primitive.

use super::error;
use crate::core::{Res, Unwind, View};

/// The arguments of `name`, which must all be strings.
#[inline]
pub(crate) fn strings<'a, const N: usize>(
    name: &str,
    arguments: &'a [View; N],
) -> Res<[&'a str; N]> {
    if arguments.iter().all(|argument| argument.is_str()) {
        Ok(arguments
            .each_ref()
            .map(|argument| argument.as_str().unwrap_or_default()))
    } else {
        Err(error::cannot(name, arguments))
    }
}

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
