//! From floats to whole numbers. These go by truncation, which unlike `f64::floor` is one
//! instruction on every x86-64.

use super::WHOLE_END;
use crate::core::{Res, View};
use crate::object::operands::{operand, refuse_float};

#[inline]
pub fn same_int(x: i64) -> i64 {
    x
}

/// The whole part and the fraction.
#[inline]
fn parts(name: &str, x: f64) -> Res<(i64, f64)> {
    if !(-WHOLE_END..WHOLE_END).contains(&x) {
        return Err(refuse_float(
            name,
            x,
            "no whole number of 64 bits is near it",
        ));
    }
    Ok((x as i64, x - x as i64 as f64))
}

#[inline]
pub fn floor_float(x: f64) -> Res<i64> {
    parts("floor", x).map(|(whole, fraction)| whole - i64::from(fraction < 0.0))
}

#[inline]
pub fn ceil_float(x: f64) -> Res<i64> {
    parts("ceil", x).map(|(whole, fraction)| whole + i64::from(fraction > 0.0))
}

#[inline]
pub fn round_float(x: f64) -> Res<i64> {
    parts("round", x)
        .map(|(whole, fraction)| whole + i64::from(fraction >= 0.5) - i64::from(fraction <= -0.5))
}

#[inline]
pub fn floor(x: View) -> Res<i64> {
    if x.is_int() {
        Ok(x.as_int())
    } else {
        floor_float(operand("floor", x)?)
    }
}

#[inline]
pub fn ceil(x: View) -> Res<i64> {
    if x.is_int() {
        Ok(x.as_int())
    } else {
        ceil_float(operand("ceil", x)?)
    }
}

#[inline]
pub fn round(x: View) -> Res<i64> {
    if x.is_int() {
        Ok(x.as_int())
    } else {
        round_float(operand("round", x)?)
    }
}
