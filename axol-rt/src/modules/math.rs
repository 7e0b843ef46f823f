//! Roots, trigonometry and logarithms.

use crate::core::{Res, View};
use crate::object::operands::{operand, operands, refuse_float};

/// Defines the typed and the general function of each operation that takes every number.
macro_rules! total_functions {
    ($($general:ident $typed:ident,)*) => {$(
        #[inline]
        pub fn $typed(x: f64) -> f64 {
            x.$general()
        }

        pub fn $general(x: View) -> Res<f64> {
            operand(stringify!($general), x).map($typed)
        }
    )*};
}

total_functions! {
    sin sin_float,
    cos cos_float,
    tan tan_float,
    exp exp_float,
}

#[inline]
pub fn atan2_floats(y: f64, x: f64) -> f64 {
    y.atan2(x)
}

pub fn atan2(y: View, x: View) -> Res<f64> {
    operands("atan2", y, x).map(|(y, x)| y.atan2(x))
}

#[inline]
pub fn sqrt_float(x: f64) -> Res<f64> {
    if x < 0.0 {
        Err(refuse_float("sqrt", x, "it is below zero"))
    } else {
        Ok(x.sqrt())
    }
}

#[inline]
pub fn sqrt(x: View) -> Res<f64> {
    sqrt_float(operand("sqrt", x)?)
}

#[inline]
pub fn log_float(x: f64) -> Res<f64> {
    if x <= 0.0 {
        Err(refuse_float("log", x, "it is not above zero"))
    } else {
        Ok(x.ln())
    }
}

pub fn log(x: View) -> Res<f64> {
    log_float(operand("log", x)?)
}
