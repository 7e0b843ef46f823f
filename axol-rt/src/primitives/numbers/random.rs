//! Random numbers, by SplitMix64 (Steele, Lea and Flood, 2014): the state counts in large odd steps,
//! and a mixing function turns each count into random bits. It is one whole number, so the library
//! keeps it in an ordinary variable.

use std::hash::{BuildHasher, RandomState};

use crate::core::{Res, View};
use crate::object::error;

const STEP: u64 = 0x9E37_79B9_7F4A_7C15;

#[inline]
fn mix(state: u64) -> u64 {
    let bits = (state ^ (state >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^ (bits >> 31)
}

pub fn random_seed(seed: View) -> Res<i64> {
    match seed.as_whole() {
        Some(whole) => Ok(whole),
        None if seed.is_float() => Ok(seed.as_float().to_bits().cast_signed()),
        None if seed.is_null() => Ok(RandomState::new().hash_one(()).cast_signed()),
        None => Err(error::cannot("Random", &[seed])),
    }
}

#[inline]
pub fn random_step(state: View) -> i64 {
    state.as_int().wrapping_add_unsigned(STEP)
}

#[inline]
pub fn random_float(state: View) -> f64 {
    let bits = f64::MANTISSA_DIGITS;
    (mix(state.as_int().cast_unsigned()) >> (64 - bits)) as f64 / (1_u64 << bits) as f64
}

pub fn random_int(state: View, low: View, high: View) -> Res<i64> {
    let Some((least, most)) = low.as_whole().zip(high.as_whole()) else {
        return Err(error::cannot("int", &[low, high]));
    };
    if least > most {
        return Err(error::refuse(
            "int",
            &[low, high],
            "the low end comes first",
        ));
    }
    let mut bits = mix(state.as_int().cast_unsigned());
    let Some(count) = most.abs_diff(least).checked_add(1) else {
        return Ok(bits.cast_signed());
    };
    // Lemire's method: scale by multiplying, and draw again in the sliver that would bias it.
    loop {
        let scaled = u128::from(bits) * u128::from(count);
        if scaled as u64 >= count || scaled as u64 >= count.wrapping_neg() % count {
            return Ok(least.wrapping_add_unsigned((scaled >> 64) as u64));
        }
        bits = mix(bits.wrapping_add(STEP));
    }
}
