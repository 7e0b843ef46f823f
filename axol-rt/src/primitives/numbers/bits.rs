//! Operations on the 64 bits of a whole number.

use crate::core::{Res, View};
use crate::object::error;
use crate::object::operands::refuse_ints;

#[inline]
fn wholes(name: &str, a: View, b: View) -> Res<(i64, i64)> {
    if a.is_int() && b.is_int() {
        Ok((a.as_int(), b.as_int()))
    } else {
        whole_floats(name, a, b)
    }
}

#[inline(never)]
fn whole_floats(name: &str, a: View, b: View) -> Res<(i64, i64)> {
    a.as_whole()
        .zip(b.as_whole())
        .ok_or_else(|| error::cannot(name, &[a, b]))
}

#[inline]
fn distance(name: &str, x: i64, bits: i64) -> Res<i64> {
    if (0..64).contains(&bits) {
        Ok(bits)
    } else {
        Err(refuse_ints(name, x, bits, "a shift is by 0 to 63 bits"))
    }
}

#[inline]
pub fn bit_and_ints(a: i64, b: i64) -> i64 {
    a & b
}

#[inline]
pub fn bit_or_ints(a: i64, b: i64) -> i64 {
    a | b
}

#[inline]
pub fn bit_xor_ints(a: i64, b: i64) -> i64 {
    a ^ b
}

#[inline]
pub fn shl_ints(x: i64, bits: i64) -> Res<i64> {
    Ok(x << distance("shl", x, bits)?)
}

#[inline]
pub fn shr_ints(x: i64, bits: i64) -> Res<i64> {
    Ok(x >> distance("shr", x, bits)?)
}

#[inline]
pub fn bit_and(a: View, b: View) -> Res<i64> {
    wholes("bitAnd", a, b).map(|(a, b)| a & b)
}

#[inline]
pub fn bit_or(a: View, b: View) -> Res<i64> {
    wholes("bitOr", a, b).map(|(a, b)| a | b)
}

#[inline]
pub fn bit_xor(a: View, b: View) -> Res<i64> {
    wholes("bitXor", a, b).map(|(a, b)| a ^ b)
}

#[inline]
pub fn shl(x: View, bits: View) -> Res<i64> {
    wholes("shl", x, bits).and_then(|(x, bits)| shl_ints(x, bits))
}

#[inline]
pub fn shr(x: View, bits: View) -> Res<i64> {
    wholes("shr", x, bits).and_then(|(x, bits)| shr_ints(x, bits))
}

#[inline]
pub fn wrap_sum_ints(a: i64, b: i64) -> i64 {
    a.wrapping_add(b)
}

#[inline]
pub fn wrap_mul_ints(a: i64, b: i64) -> i64 {
    a.wrapping_mul(b)
}

#[inline]
pub fn wrap_sum(a: View, b: View) -> Res<i64> {
    wholes("wrapSum", a, b).map(|(a, b)| wrap_sum_ints(a, b))
}

#[inline]
pub fn wrap_mul(a: View, b: View) -> Res<i64> {
    wholes("wrapMul", a, b).map(|(a, b)| wrap_mul_ints(a, b))
}
