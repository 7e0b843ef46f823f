//! Between axol's numbers and the crate's times.

use axol_rt::Value;
use jiff::{SignedDuration, Timestamp};

use super::Outcome;

pub const RANGE: &str = "a time lies in the years -9999 to 9999";

/// To the nearest microsecond: below that, a float of today's size holds only noise.
pub fn to_duration(seconds: f64) -> Outcome<SignedDuration> {
    if seconds.is_nan() || seconds.abs() > 1e12 {
        return Err(RANGE.into());
    }
    let microseconds = (seconds.fract() * 1e6).round() as i64;
    Ok(SignedDuration::from_micros(
        seconds as i64 * 1_000_000 + microseconds,
    ))
}

pub fn to_timestamp(seconds: f64) -> Outcome<Timestamp> {
    let time = to_duration(seconds).map(Timestamp::from_duration);
    time.ok()
        .and_then(Result::ok)
        .ok_or_else(|| match seconds.is_finite() {
            true => format!("{RANGE}. If it counts milliseconds, divide it by 1000"),
            false => RANGE.into(),
        })
}

/// A whole number, unless there is a fraction.
#[inline]
pub fn to_seconds(time: Timestamp) -> Value {
    match time.subsec_nanosecond() {
        0 => Value::int(time.as_second()),
        // One division of exact numbers gives the float that is nearest to the decimal.
        nanoseconds if nanoseconds % 1000 == 0 => Value::float(time.as_microsecond() as f64 / 1e6),
        _ => Value::float(time.as_duration().as_secs_f64()),
    }
}
