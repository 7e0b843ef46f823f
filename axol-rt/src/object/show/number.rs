//! Numbers as text.

use std::fmt::Write;

use crate::core::View;

/// Appends a number of either kind.
#[inline]
pub(crate) fn push_number(out: &mut String, number: View) {
    if number.is_int() {
        push_int(out, number.as_int())
    } else {
        push_float(out, number.as_float())
    }
}

/// Several times quicker than `write!`, and most insertions are whole numbers.
pub(crate) fn push_int(out: &mut String, number: i64) {
    let mut digits = [0_u8; 20];
    let (mut rest, mut start) = (number.unsigned_abs(), digits.len());
    loop {
        start -= 1;
        digits[start] = (rest % 10) as u8;
        rest /= 10;
        if rest == 0 {
            break;
        }
    }
    if number < 0 {
        out.push('-');
    }
    out.extend(
        digits[start..]
            .iter()
            .map(|digit| char::from(b'0' | (digit & 0xf))),
    );
}

/// The shortest form that reads back as the same float.
pub(super) fn push_float(out: &mut String, number: f64) {
    // Writing to a string cannot fail.
    let _ = match number.abs() {
        0.0 => out.write_str("0"),
        f64::INFINITY => out.write_str(if number < 0.0 {
            "-infinity"
        } else {
            "infinity"
        }),
        size if size.is_nan() => out.write_str("nan"),
        1e-4..1e16 => write!(out, "{number}"),
        _ => write!(out, "{number:e}"),
    };
}
