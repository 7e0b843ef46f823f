//! Stable sorting by keys that have been worked out already, and the comparisons of `min` and `max`.

use std::cmp::Ordering;

use super::boxes::box_for;
use crate::core::{Num, Res, Unwind, Value, View};
use crate::object::boxes::compare;
use crate::object::error;

const SIGN: u64 = 1 << 63;

pub fn sort_by(items: View, keys: View, descending: View) -> Res {
    let (items, keys) = (box_for("sort", &[items])?, box_for("sort", &[keys])?);
    let keys: Vec<Value> = keys.items().take(items.pos_len()).collect();
    let order = sorted_order(&keys, super::truthy(descending))?;
    Value::list_of(
        order
            .into_iter()
            .map(|index| items.at(index as usize).unwrap_or_default()),
    )
}

#[cold]
fn unordered() -> Unwind {
    error::value_error("cannot sort by nan, which has no order")
}

/// As a comparison, but two values that have no order throw.
macro_rules! ranking {
    ($name:ident $floats:ident $nums:ident: $plain:ident $plain_floats:ident $plain_nums:ident $wanted:ident) => {
        #[inline]
        pub fn $name(a: View, b: View) -> Res<bool> {
            if a.is_int() && b.is_int() {
                return super::$plain(a, b);
            }
            if a.is_float() && b.is_float() {
                return $floats(a.as_float(), b.as_float());
            }
            let order = compare::order(stringify!($plain), a, b)?;
            Ok(order.ok_or_else(unordered)? == Ordering::$wanted)
        }

        #[inline]
        pub fn $floats(a: f64, b: f64) -> Res<bool> {
            check_ordered(a, b).map(|()| super::$plain_floats(a, b))
        }

        #[inline]
        pub fn $nums(a: Num, b: Num) -> Res<bool> {
            check_ordered(a.as_float(), b.as_float()).map(|()| super::$plain_nums(a, b))
        }
    };
}

ranking!(ranks_below ranks_below_floats ranks_below_nums: lt lt_floats lt_nums Less);
ranking!(ranks_above ranks_above_floats ranks_above_nums: gt gt_floats gt_nums Greater);

#[inline]
fn check_ordered(a: f64, b: f64) -> Res<()> {
    a.partial_cmp(&b).map(drop).ok_or_else(unordered)
}

fn sorted_order(keys: &[Value], descending: bool) -> Res<Vec<u32>> {
    let directed = |order: Ordering| if descending { order.reverse() } else { order };
    let Some(mut ranked) = ranked_by_one_kind(keys, descending) else {
        let is_after = |a: u32, b: u32| {
            let order = compare::order("lt", keys[b as usize].view(), keys[a as usize].view())?;
            Ok(directed(order.ok_or_else(unordered)?).is_lt())
        };
        return merge_sort((0..keys.len() as u32).collect(), is_after);
    };
    // The index breaks ties, so an unstable sort gives the stable order.
    ranked.sort_unstable();
    if keys.iter().any(|key| key.view().long_text().is_some()) {
        let text = |index: u32| keys[index as usize].as_str();
        for tie in ranked.chunk_by_mut(|a, b| a.0 == b.0) {
            tie.sort_by(|a, b| directed(text(a.1).cmp(&text(b.1))));
        }
    }
    Ok(ranked.into_iter().map(|(_, index)| index).collect())
}

/// Each index with a word that sorts as its key does, if all the keys have one of the same kind.
fn ranked_by_one_kind(keys: &[Value], descending: bool) -> Option<Vec<(u64, u32)>> {
    let flip = if descending { u64::MAX } else { 0 };
    let ranked = |rank: fn(View) -> Option<u64>| {
        keys.iter()
            .zip(0..)
            .map(|(key, index)| Some((rank(key.view())? ^ flip, index)))
            .collect::<Option<_>>()
    };
    ranked(int_rank)
        .or_else(|| ranked(float_rank))
        .or_else(|| ranked(text_rank))
}

fn int_rank(key: View) -> Option<u64> {
    key.is_int().then(|| key.as_int() as u64 ^ SIGN)
}

fn float_rank(key: View) -> Option<u64> {
    let is_exact =
        key.is_float() || key.is_int() && key.as_int().unsigned_abs() <= 1 << f64::MANTISSA_DIGITS;
    // Adding zero makes negative zero positive.
    let number = Some(key.as_num() + 0.0).filter(|number| is_exact && !number.is_nan())?;
    Some(if number < 0.0 {
        !number.to_bits()
    } else {
        number.to_bits() | SIGN
    })
}

/// Seven bytes, then the length up to eight. Only long strings can tie without being equal.
fn text_rank(key: View) -> Option<u64> {
    let bytes = key.as_str()?.as_bytes();
    match bytes.first_chunk() {
        Some(&start) => Some(u64::from_be_bytes(start) & !0xff | 8),
        None => Some(key.short_rank()),
    }
}

/// The standard sorts cannot stop at a comparison that fails, and may panic after one.
fn merge_sort(mut order: Vec<u32>, is_after: impl Fn(u32, u32) -> Res<bool>) -> Res<Vec<u32>> {
    let mut merged = Vec::with_capacity(order.len());
    let mut width = 1;
    while width < order.len() {
        for pair in order.chunks(2 * width) {
            let (mut left, mut right) = pair.split_at(width.min(pair.len()));
            while let ([a, ..], [b, ..]) = (left, right) {
                let side = if is_after(*a, *b)? {
                    &mut right
                } else {
                    &mut left
                };
                merged.extend(side.split_off_first());
            }
            merged.extend(left.iter().chain(right));
        }
        std::mem::swap(&mut order, &mut merged);
        merged.clear();
        width *= 2;
    }
    Ok(order)
}
