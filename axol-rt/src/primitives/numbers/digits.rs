//! Numbers from text, and to text with a fixed count of digits.

use std::fmt::Write;

use crate::core::{Res, Value, View};
use crate::object::{error, show};
use crate::primitives::text::with_room;

/// No float has more digits after the point than this; the rest are zeros.
const MOST_DIGITS: usize = 1074;

pub fn num(text: View) -> Res {
    match text.as_str().map(str::trim) {
        Some("infinity" | "+infinity") => Ok(Value::float(f64::INFINITY)),
        Some("-infinity") => Ok(Value::float(f64::NEG_INFINITY)),
        Some("nan") => Ok(Value::float(f64::NAN)),
        Some(written) => read_number(written).map_err(|why| error::refuse("num", &[text], why)),
        None if text.is_number() => Ok(text.own()),
        None => Err(error::cannot("num", &[text])),
    }
}

/// Reads a literal, which may also have a `+`, or nothing before its point.
pub(crate) fn read_number(written: &str) -> Result<Value, &'static str> {
    const MALFORMED: &str = "it is not a number such as 12, -3.14, 1_000, 0xff or 2.5e-3";
    const TOO_LARGE: &str = "it does not fit in 64 bits";
    if let Ok(whole) = written.parse() {
        return Ok(Value::int(whole));
    }
    let (sign, unsigned) = written.split_at(usize::from(written.starts_with(['-', '+'])));
    let hex = unsigned.strip_prefix("0x").or(unsigned.strip_prefix("0X"));
    let (digits, radix) = hex.map_or((unsigned, 10), |digits| (digits, 16));
    if are_digits(digits, radix) {
        let plain = sign.to_owned() + &digits.replace('_', "");
        return i64::from_str_radix(&plain, radix)
            .map(Value::int)
            .map_err(|_| TOO_LARGE);
    }
    if !is_float(unsigned) {
        return Err(MALFORMED);
    }
    let float: f64 = written.replace('_', "").parse().map_err(|_| MALFORMED)?;
    if float.is_finite() {
        Ok(Value::float(float))
    } else {
        Err(TOO_LARGE)
    }
}

fn are_digits(text: &str, radix: u32) -> bool {
    text.split('_')
        .all(|group| !group.is_empty() && group.chars().all(|char| char.is_digit(radix)))
}

fn is_float(unsigned: &str) -> bool {
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or(("", mantissa));
    let exponent = exponent.strip_prefix(['-', '+']).unwrap_or(exponent);
    (whole.is_empty() || are_digits(whole, 10))
        && are_digits(fraction, 10)
        && are_digits(exponent, 10)
}

pub fn fixed(x: View, digits: View) -> Res {
    let Some(count) = digits.as_size().filter(|_| x.is_number()) else {
        return Err(error::cannot("fixed", &[x, digits]));
    };
    if digits.as_num() < 0.0 {
        return Err(error::refuse(
            "fixed",
            &[x, digits],
            "the count of digits is below zero",
        ));
    }
    let mut out = with_room(count.saturating_add(24))?;
    let zeros = if x.is_int() {
        show::push_number(&mut out, x);
        out.extend((count > 0).then_some('.'));
        count
    } else if x.as_float().is_finite() {
        let _ = write!(out, "{:.*}", count.min(MOST_DIGITS), x.as_float());
        count.saturating_sub(MOST_DIGITS)
    } else {
        show::push_number(&mut out, x);
        0
    };
    out.extend(std::iter::repeat_n('0', zeros));
    Value::try_string(&out)
}
