//! What `sum` and `mul` do to strings, `Bytes` and boxes.

use crate::core::copy::{merge, merge_keyed};
use crate::core::{Res, Value, View};
use crate::object::{self, error};
use crate::primitives::bytes;
use crate::primitives::text::with_room;

pub fn join(a: View, b: View) -> Res {
    if let Some(right) = b.as_str().filter(|_| a.is_str()) {
        return a.concat(right);
    }
    if let Some(joined) = object::bytes::sum(a, b) {
        return joined;
    }
    let (Some(left), Some(right)) = (a.as_box(), b.as_box()) else {
        return Err(error::cannot("sum", &[a, b]));
    };
    let joined = Value::box_like(left, left.pos_len() + right.pos_len())?;
    merge(joined.boxed(), left)?;
    merge(joined.boxed(), right)?;
    Ok(joined)
}

/// `join` in place, for a box that nothing else has seen.
pub fn append(total: View, more: View) -> Res<()> {
    match (total.as_box(), more.as_box()) {
        (Some(total), Some(more)) => merge(total, more),
        _ => Err(error::cannot("sum", &[total, more])),
    }
}

/// Either operand may be the count. A negative one is as zero.
pub fn repeat(a: View, b: View) -> Res {
    let (repeated, count) = if a.is_number() { (b, a) } else { (a, b) };
    let count = count.as_size();
    if let Some((part, count)) = repeated.as_bytes().zip(count) {
        let len = part.len().saturating_mul(count);
        let mut out = bytes::with_room(len)?;
        out.extend(part.iter().cycle().take(len));
        return Value::try_bytes(out);
    }
    match (repeated.as_str(), repeated.as_box(), count) {
        (Some(text), _, Some(count)) => {
            let len = text.len().saturating_mul(count);
            let mut out = with_room(len)?;
            out.push_str(&text[..text.len().min(len)]);
            while out.len() < len {
                out.extend_from_within(..out.len().min(len - out.len()));
            }
            Value::try_string(&out)
        }
        (_, Some(boxed), Some(count)) => {
            let total = boxed.pos_len().saturating_mul(count);
            crate::core::heap::budget::admit(total.saturating_mul(size_of::<Value>()))?;
            let result = boxed.repeated(count)?;
            merge_keyed(result.boxed(), boxed, |_| true)?;
            Ok(result)
        }
        _ => Err(error::cannot("mul", &[a, b])),
    }
}
