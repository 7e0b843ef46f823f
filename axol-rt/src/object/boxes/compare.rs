//! The order of values.

use std::cmp::Ordering;

use crate::core::equality::{equal, order_numbers};
use crate::core::{Boxed, Res, Tag, ValueKind, View};
use crate::object::call::check_stack;
use crate::object::error;

/// The order of two numbers, strings, boxes or `Bytes`; none if `nan` decides it. Anything else throws a
/// `TypeError` that names `operation`.
pub(crate) fn order(operation: &str, a: View, b: View) -> Res<Option<Ordering>> {
    if a.is_number() && b.is_number() {
        return Ok(order_numbers(a, b));
    }
    if a.tag() == Tag::Short && b.tag() == Tag::Short {
        return Ok(Some(a.short_rank().cmp(&b.short_rank())));
    }
    match (a.kind(), b.kind()) {
        (ValueKind::Str(a), ValueKind::Str(b)) => Ok(Some(a.cmp(b))),
        (ValueKind::Box(_), ValueKind::Box(_)) if a.is(b) => Ok(Some(Ordering::Equal)),
        (ValueKind::Box(a), ValueKind::Box(b)) => order_boxes(operation, a, b),
        _ => match a.as_bytes().zip(b.as_bytes()) {
            Some((a, b)) => Ok(Some(a.cmp(b))),
            None => Err(error::cannot(operation, &[a, b])),
        },
    }
}

fn order_boxes(operation: &str, a: Boxed, b: Boxed) -> Res<Option<Ordering>> {
    check_stack()?;
    for (x, y) in a.items().zip(b.items()) {
        // Equal items need no order: `[null 1]` is before `[null 2]`.
        let has_order = x.is_number() || x.is_str() || x.is_box();
        if !has_order && equal(x.view(), y.view()) {
            continue;
        }
        match order(operation, x.view(), y.view())? {
            Some(Ordering::Equal) => {}
            decided => return Ok(decided),
        }
    }
    Ok(Some(a.pos_len().cmp(&b.pos_len())))
}
