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
    atan atan_float,
    exp exp_float,
}

#[inline]
pub fn atan2_floats(y: f64, x: f64) -> f64 {
    y.atan2(x)
}

pub fn atan2(y: View, x: View) -> Res<f64> {
    operands("atan2", y, x).map(|(y, x)| y.atan2(x))
}

/// As `total_functions`, for an operation that refuses the numbers for which a test holds.
macro_rules! partial_functions {
    ($($general:ident $typed:ident: $method:ident unless |$x:ident| $is_refused:expr, $why:literal;)*) => {$(
        #[inline]
        pub fn $typed($x: f64) -> Res<f64> {
            match $is_refused {
                true => Err(refuse_float(stringify!($general), $x, $why)),
                false => Ok($x.$method()),
            }
        }

        #[inline]
        pub fn $general(x: View) -> Res<f64> {
            $typed(operand(stringify!($general), x)?)
        }
    )*};
}

partial_functions! {
    sqrt sqrt_float: sqrt unless |x| x < 0.0, "it is below zero";
    log log_float: ln unless |x| x <= 0.0, "it is not above zero";
    log2 log2_float: log2 unless |x| x <= 0.0, "it is not above zero";
    log10 log10_float: log10 unless |x| x <= 0.0, "it is not above zero";
    asin asin_float: asin unless |x| x.abs() > 1.0, "it is not from -1 to 1";
    acos acos_float: acos unless |x| x.abs() > 1.0, "it is not from -1 to 1";
}

#[inline]
pub fn is_nan(x: View) -> Res<bool> {
    operand("isNan", x).map(f64::is_nan)
}
