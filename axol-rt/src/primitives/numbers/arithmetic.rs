//! The four operations, remainders and powers.

use super::sequences;
use crate::core::{Num, Res, Value, View};
use crate::object::error;
use crate::object::operands::{operand, operands, refuse_floats, refuse_ints};

const OVERFLOW: &str = "the result does not fit in 64 bits; with a float operand, such as 1.0, it is approximate instead";
const BY_ZERO: &str = "division by zero";

/// Defines the functions of an operation that can only overflow, and its out-of-line rest.
macro_rules! checked_operation {
    ($general:ident $ints:ident $floats:ident $nums:ident $rest:ident $if_it_fits:ident: $checked:ident $operator:tt else $others:expr) => {
        #[inline]
        pub fn $ints(a: i64, b: i64) -> Res<i64> {
            match a.$checked(b) {
                Some(result) => Ok(result),
                None => Err(refuse_ints(stringify!($general), a, b, OVERFLOW)),
            }
        }

        #[inline]
        pub fn $if_it_fits(a: View, b: View) -> Value {
            a.as_int().$checked(b.as_int()).map_or(Value::UNSET, Value::int)
        }

        #[inline]
        pub fn $floats(a: f64, b: f64) -> f64 {
            a $operator b
        }

        #[inline]
        pub fn $nums(a: Num, b: Num) -> Res<Num> {
            match a.ints_with(b) {
                Some((a, b)) => $ints(a, b).map(Num::int),
                None => Ok(Num::float(a.as_float() $operator b.as_float())),
            }
        }

        #[inline]
        pub fn $general(a: View, b: View) -> Res {
            if a.is_float() && b.is_float() {
                return Ok(Value::float(a.as_float() $operator b.as_float()));
            } else if a.is_int() && b.is_int() {
                if let Some(result) = a.as_int().$checked(b.as_int()) {
                    return Ok(Value::int(result));
                }
            } else if a.is_number() && b.is_number() {
                return Ok(Value::float(a.as_num() $operator b.as_num()));
            }
            $rest(a, b)
        }

        #[cold]
        #[inline(never)]
        fn $rest(a: View, b: View) -> Res {
            if a.is_int() && b.is_int() {
                $ints(a.as_int(), b.as_int()).map(Value::int)
            } else {
                $others(a, b)
            }
        }
    };
}

checked_operation!(sum sum_ints sum_floats sum_nums sum_rest sum_if_it_fits: checked_add + else sequences::join);
checked_operation!(sub sub_ints sub_floats sub_nums sub_rest sub_if_it_fits: checked_sub - else |a, b| Err(error::cannot("sub", &[a, b])));
checked_operation!(mul mul_ints mul_floats mul_nums mul_rest mul_if_it_fits: checked_mul * else sequences::repeat);

pub fn alone(value: View, name: View) -> Res {
    match value.as_box() {
        Some(_) => sequences::repeat(value, View::int(1)),
        None if value.is_number() || value.is_str() || value.as_bytes().is_some() => {
            Ok(value.own())
        }
        None => Err(error::cannot(name.as_str().unwrap_or_default(), &[value])),
    }
}

#[inline]
pub fn div_floats(a: f64, b: f64) -> Res<f64> {
    if b == 0.0 {
        Err(refuse_floats("div", a, b, BY_ZERO))
    } else {
        Ok(a / b)
    }
}

#[inline]
pub fn div(a: View, b: View) -> Res<f64> {
    operands("div", a, b).and_then(|(a, b)| div_floats(a, b))
}

/// Flooring and Euclidean division agree for a positive divisor, and a constant one leaves no branch.
#[inline]
pub fn idiv_ints(a: i64, b: i64) -> Res<i64> {
    if b > 0 {
        Ok(a.div_euclid(b))
    } else {
        idiv_by_nonpositive(a, b)
    }
}

#[cold]
#[inline(never)]
fn idiv_by_nonpositive(a: i64, b: i64) -> Res<i64> {
    match a.checked_div(b) {
        Some(quotient) => Ok(quotient - i64::from(a % b > 0)),
        None => Err(refuse_ints(
            "idiv",
            a,
            b,
            if b == 0 { BY_ZERO } else { OVERFLOW },
        )),
    }
}

/// Goes by the exact remainder, so that `idiv(1 0.1)` is 9, in step with `mod`.
pub fn idiv_floats(a: f64, b: f64) -> Res<f64> {
    if b == 0.0 {
        return Err(refuse_floats("idiv", a, b, BY_ZERO));
    }
    let remainder = a % b;
    let quotient = ((a - remainder) / b).round();
    Ok(if differ_in_sign(remainder, b) {
        quotient - 1.0
    } else {
        quotient
    })
}

#[inline]
pub fn idiv(a: View, b: View) -> Res {
    if a.is_int() && b.is_int() {
        return idiv_ints(a.as_int(), b.as_int()).map(Value::int);
    }
    on_floats("idiv", a, b, idiv_floats)
}

#[inline]
pub fn mod_ints(a: i64, b: i64) -> Res<i64> {
    if b > 0 {
        Ok(a.rem_euclid(b))
    } else {
        mod_by_nonpositive(a, b)
    }
}

#[cold]
#[inline(never)]
fn mod_by_nonpositive(a: i64, b: i64) -> Res<i64> {
    if b == 0 {
        return Err(refuse_ints("mod", a, b, BY_ZERO));
    }
    let remainder = a.wrapping_rem(b);
    Ok(if remainder > 0 {
        remainder + b
    } else {
        remainder
    })
}

pub fn mod_floats(a: f64, b: f64) -> Res<f64> {
    if b == 0.0 {
        return Err(refuse_floats("mod", a, b, BY_ZERO));
    }
    let remainder = a % b;
    Ok(if differ_in_sign(remainder, b) {
        remainder + b
    } else {
        remainder
    })
}

#[inline]
pub fn r#mod(a: View, b: View) -> Res {
    if a.is_int() && b.is_int() {
        return mod_ints(a.as_int(), b.as_int()).map(Value::int);
    }
    on_floats("mod", a, b, mod_floats)
}

fn differ_in_sign(remainder: f64, divisor: f64) -> bool {
    remainder != 0.0 && (remainder < 0.0) != (divisor < 0.0)
}

#[inline(never)]
fn on_floats(name: &str, a: View, b: View, operation: fn(f64, f64) -> Res<f64>) -> Res {
    operands(name, a, b)
        .and_then(|(a, b)| operation(a, b))
        .map(Value::float)
}

#[inline]
pub fn pow_ints(base: i64, exponent: i64) -> Res {
    if exponent < 0 {
        return pow_floats(base as f64, exponent as f64).map(Value::float);
    }
    // Past 64 only the powers of 0, 1 and -1 fit, and those depend on nothing but parity.
    match base.checked_pow(exponent.min(64 + exponent % 2) as u32) {
        Some(power) => Ok(Value::int(power)),
        None => Err(refuse_ints("pow", base, exponent, OVERFLOW)),
    }
}

#[inline]
pub fn pow_floats(base: f64, exponent: f64) -> Res<f64> {
    let power = base.powf(exponent);
    if power.is_finite() {
        Ok(power)
    } else {
        check_power(base, exponent, power)
    }
}

#[cold]
#[inline(never)]
fn check_power(base: f64, exponent: f64, power: f64) -> Res<f64> {
    if base == 0.0 && exponent < 0.0 {
        Err(refuse_floats("pow", base, exponent, BY_ZERO))
    } else if power.is_nan() && !base.is_nan() && !exponent.is_nan() {
        Err(refuse_floats(
            "pow",
            base,
            exponent,
            "a negative number has only whole powers",
        ))
    } else {
        Ok(power)
    }
}

pub fn pow(base: View, exponent: View) -> Res {
    if base.is_int() && exponent.is_int() {
        return pow_ints(base.as_int(), exponent.as_int());
    }
    on_floats("pow", base, exponent, pow_floats)
}

#[inline]
pub fn abs_int(x: i64) -> Res<i64> {
    x.checked_abs()
        .ok_or_else(|| error::refuse("abs", &[View::int(x)], OVERFLOW))
}

#[inline]
pub fn abs_float(x: f64) -> f64 {
    x.abs()
}

#[inline]
pub fn abs(x: View) -> Res {
    if x.is_int() {
        return abs_int(x.as_int()).map(Value::int);
    }
    operand("abs", x).map(|x| Value::float(x.abs()))
}

#[inline]
pub fn infinity() -> f64 {
    f64::INFINITY
}
