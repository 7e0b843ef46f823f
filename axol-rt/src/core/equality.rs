//! Equality, by which a dictionary finds a key.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use super::{Boxed, Kind, Value, ValueKind, View};

/// Most comparisons are over before this many pairs of boxes, and need no record of them.
const UNRECORDED_PAIRS: usize = 64;

/// axol's `eq`.
pub(crate) fn equal(a: View, b: View) -> bool {
    Comparison::new(true).run(a, b)
}

/// Equality of keys. It runs no foreign code, which could change the dictionary being searched.
pub(crate) fn same_key(a: View, b: View) -> bool {
    match (a.long_text(), b.long_text()) {
        (Some(a), Some(b)) => a.equals(b),
        _ => Comparison::new(false).run(a, b),
    }
}

struct Comparison {
    asks_foreign: bool,
    /// Pairs of boxes that are taken to be equal until their items say otherwise.
    unchecked: Vec<(Value, Value)>,
}

impl Comparison {
    fn new(asks_foreign: bool) -> Comparison {
        Comparison {
            asks_foreign,
            unchecked: Vec::new(),
        }
    }

    fn run(mut self, a: View, b: View) -> bool {
        let Some((a, b)) = by_content(a, b) else {
            return self.may_be_equal(a, b);
        };
        if !self.items_may_be_equal(a, b) {
            return false;
        }
        let (mut seen, mut pairs) = (BTreeSet::new(), 0);
        while let Some((a, b)) = self.unchecked.pop() {
            pairs += 1;
            let is_new = pairs <= UNRECORDED_PAIRS || seen.insert((a.bits(), b.bits()));
            if is_new && !self.items_may_be_equal(a.boxed(), b.boxed()) {
                return false;
            }
        }
        true
    }

    fn items_may_be_equal(&mut self, a: Boxed, b: Boxed) -> bool {
        a.pos_len() == b.pos_len()
            && a.kv_len() == b.kv_len()
            && a.items()
                .zip(b.items())
                .all(|(a, b)| self.may_be_equal(a.view(), b.view()))
            && a.stored_entries().all(|(key, a)| {
                b.get_stored(key.0.view())
                    .is_some_and(|b| self.may_be_equal(a.view(), b.view()))
            })
    }

    fn may_be_equal(&mut self, a: View, b: View) -> bool {
        if a.is(b) {
            return !(a.is_float() && a.as_float().is_nan());
        }
        match (a.kind(), b.kind()) {
            (ValueKind::Str(a), ValueKind::Str(b)) => a == b,
            (ValueKind::Box(_), ValueKind::Box(_)) if by_content(a, b).is_some() => {
                self.unchecked.push((a.own(), b.own()));
                true
            }
            (ValueKind::Func(f), ValueKind::Func(g)) => {
                f.kind == g.kind && (f.kind != Kind::Plain || a.unbind().0.is(b.unbind().0))
            }
            (ValueKind::Foreign(x), ValueKind::Foreign(y)) if x.content().is_some() => {
                x.content() == y.content() || self.asks_foreign && y.equals(a)
            }
            (ValueKind::Foreign(foreign), _) => self.asks_foreign && foreign.equals(b),
            (_, ValueKind::Foreign(foreign)) => self.asks_foreign && foreign.equals(a),
            _ => a.is_number() && b.is_number() && order_numbers(a, b) == Some(Ordering::Equal),
        }
    }
}

/// Two different boxes that compare by their items.
fn by_content<'a>(a: View<'a>, b: View<'a>) -> Option<(Boxed<'a>, Boxed<'a>)> {
    let pair = a.as_box().zip(b.as_box()).filter(|_| !a.is(b));
    pair.filter(|(a, b)| !a.has_identity() && !b.has_identity())
}

/// The exact order of two numbers, which is none if one is `nan`.
#[inline]
pub(crate) fn order_numbers(a: View, b: View) -> Option<Ordering> {
    match (a.is_int(), b.is_int()) {
        (true, true) => Some(a.as_int().cmp(&b.as_int())),
        (false, false) => a.as_float().partial_cmp(&b.as_float()),
        (true, false) => order_mixed(a.as_int(), b.as_float()),
        (false, true) => order_mixed(b.as_int(), a.as_float()).map(Ordering::reverse),
    }
}

fn order_mixed(whole: i64, float: f64) -> Option<Ordering> {
    // Rounding keeps an order, but may make a tie. In a tie the float is a whole number.
    let rounded = (whole as f64).partial_cmp(&float)?;
    Some(rounded.then_with(|| i128::from(whole).cmp(&(float as i128))))
}
