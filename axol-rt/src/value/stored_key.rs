//! Keys as a dictionary holds them.

use super::{Boxed, Tag, Value, View, list};
use crate::boxes::copy;

/// A key as a dictionary holds it. A number is never a key, so a whole number stands for the box
/// `[n]`, and a [`Tag::Tuple`] for a box of two or three small ones. Sparse indices and
/// coordinates thus take no memory of their own. Any other box is a private copy.
#[derive(Clone)]
pub(crate) struct StoredKey(pub Value);

/// The bits that a tuple shares out among its numbers. The one above them marks a triple.
const TUPLE_BITS: usize = 63;

impl StoredKey {
    /// The key as a program may see it.
    #[inline]
    pub fn reveal(self) -> Value {
        match self.0.tag {
            Tag::Int => list([self.0]),
            Tag::Tuple if self.0.bits >> TUPLE_BITS == 0 => list(unpack::<2>(self.0.bits)),
            Tag::Tuple => list(unpack::<3>(self.0.bits)),
            Tag::Box => copy::deep_copy(self.0.view()).0,
            _ => self.0,
        }
    }

    /// What to look for, given a key from a program.
    #[inline]
    pub fn probe(key: View<'_>) -> View<'_> {
        key.as_box().and_then(compact).unwrap_or(key)
    }
}

fn compact(key: Boxed) -> Option<View<'static>> {
    if key.kv_len() > 0 || key.has_identity() {
        return None;
    }
    match key.pos_len() {
        1 => key.at(0)?.view().as_whole().map(View::int),
        2 => pack::<2>(key),
        3 => pack::<3>(key),
        _ => None,
    }
}

fn pack<const N: usize>(key: Boxed) -> Option<View<'static>> {
    let width = TUPLE_BITS / N;
    let bits = (0..N).try_fold(u64::from(N == 3), |bits, index| {
        let biased = key
            .at(index)?
            .view()
            .as_whole()?
            .wrapping_add(1 << (width - 1)) as u64;
        (biased >> width == 0).then_some(bits << width | biased)
    })?;
    Some(View::from_parts(Tag::Tuple, bits))
}

fn unpack<const N: usize>(bits: u64) -> [Value; N] {
    let width = TUPLE_BITS / N;
    std::array::from_fn(|index| {
        let biased = bits >> (width * (N - 1 - index)) & ((1 << width) - 1);
        Value::int(biased as i64 - (1 << (width - 1)))
    })
}
