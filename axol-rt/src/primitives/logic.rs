//! Truth, equality and order.

use std::cmp::Ordering;

use crate::core::equality;
use crate::core::{Kind, Num, Res, Tag, ValueKind, View};
use crate::object::boxes::compare;
use crate::object::show;

#[inline]
pub fn truthy(value: View) -> bool {
    if value.tag() as u64 <= Tag::Int as u64 {
        return value.as_bool();
    }
    if value.is_float() {
        return value.as_float() != 0.0;
    }
    value
        .as_box()
        .is_some_and(|boxed| boxed.pos_len() > 0 || boxed.is_record())
        || is_true_object(value)
}

#[inline(never)]
fn is_true_object(value: View) -> bool {
    match value.kind() {
        ValueKind::Box(boxed) => !boxed.is_empty(),
        ValueKind::Func(function) => function.kind != Kind::Empty,
        ValueKind::Foreign(foreign) => foreign.truthy(),
        _ => true,
    }
}

#[inline]
pub fn is_func(value: View) -> bool {
    value.is_func()
}

#[inline]
pub fn is_same_function(a: View, b: View) -> bool {
    a.is(b)
}

#[inline]
pub fn is_number(value: View) -> bool {
    value.is_number()
}

#[inline]
pub fn is_text(value: View) -> bool {
    value.as_str().is_some()
}

#[inline]
pub fn eq(a: View, b: View) -> bool {
    // Up to `Int`, equal values have the same tag and bits.
    if (a.tag() as u64).max(b.tag() as u64) <= Tag::Int as u64 {
        a.is(b)
    } else {
        eq_objects(a, b)
    }
}

#[inline(never)]
fn eq_objects(a: View, b: View) -> bool {
    match (a.long_text(), b.long_text()) {
        (Some(a), Some(b)) => a.equals(b),
        _ if a.is_str() && b.is_str() => false,
        _ if a.is_number() && b.is_number() => {
            equality::order_numbers(a, b) == Some(Ordering::Equal)
        }
        _ => equality::equal(a, b),
    }
}

#[inline]
pub fn eq_ints(a: i64, b: i64) -> bool {
    a == b
}

#[inline]
pub fn eq_floats(a: f64, b: f64) -> bool {
    a == b
}

#[inline]
pub fn eq_nums(a: Num, b: Num) -> bool {
    match a.ints_with(b) {
        Some((a, b)) => a == b,
        None if may_be_rounded(a, b) => order_exactly(a.view(), b.view()).is_eq(),
        None => a.as_float() == b.as_float(),
    }
}

/// Whether two numbers are equal as floats, and so large that they may differ all the same.
#[inline]
fn may_be_rounded(a: Num, b: Num) -> bool {
    const EXACT: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
    b.as_float().abs() >= EXACT && a.as_float() == b.as_float()
}

#[cold]
fn order_exactly(a: View, b: View) -> Ordering {
    equality::order_numbers(a, b).unwrap_or(Ordering::Equal)
}

macro_rules! ordering {
    ($name:ident $ints:ident $floats:ident $nums:ident $to_int:ident $operator:tt) => {
        #[inline]
        pub fn $name(a: View, b: View) -> Res<bool> {
            #[inline(never)]
            fn others(a: View, b: View) -> Res<bool> {
                let order = compare::order(stringify!($name), a, b)?;
                Ok(order.is_some_and(|order| order $operator Ordering::Equal))
            }
            match (a.tag(), b.tag()) {
                (Tag::Int, Tag::Int) => Ok($ints(a.as_int(), b.as_int())),
                (Tag::Float, Tag::Float) => Ok($floats(a.as_float(), b.as_float())),
                (Tag::Short, Tag::Short) => Ok(a.short_rank() $operator b.short_rank()),
                _ => others(a, b),
            }
        }

        #[inline]
        pub fn $nums(a: Num, b: Num) -> bool {
            match a.ints_with(b) {
                Some((a, b)) => a $operator b,
                None if may_be_rounded(a, b) => order_exactly(a.view(), b.view()) $operator Ordering::Equal,
                None => a.as_float() $operator b.as_float(),
            }
        }

        /// The whole number is often a constant, which makes its conversion free.
        #[inline]
        pub fn $to_int(a: View, b: i64) -> Res<bool> {
            if a.is_float() && b.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS {
                return Ok($floats(a.as_float(), b as f64));
            }
            $name(a, View::int(b))
        }

        #[inline]
        pub fn $ints(a: i64, b: i64) -> bool {
            a $operator b
        }

        #[inline]
        pub fn $floats(a: f64, b: f64) -> bool {
            a $operator b
        }
    };
}

ordering!(lt lt_ints lt_floats lt_nums lt_int <);
ordering!(lte lte_ints lte_floats lte_nums lte_int <=);
ordering!(gt gt_ints gt_floats gt_nums gt_int >);
ordering!(gte gte_ints gte_floats gte_nums gte_int >=);

pub fn str(value: View) -> Res {
    show::template(&[value])
}
