//! Keys as a dictionary holds them.

use super::{Boxed, Tag, Value, View, list};
use crate::core::copy;

/// A key as a dictionary holds it. A [`Tag::Tuple`] stands for a box of up to three small whole
/// numbers, and since a number is never a key, a large one stands for the box `[n]`. Sparse indices
/// and coordinates thus take no memory of their own. Any other box is a private copy.
#[derive(Clone)]
pub(crate) struct StoredKey(pub Value);

impl StoredKey {
    /// The key as a program may see it.
    #[inline]
    pub fn reveal(self) -> Value {
        match self.0.tag {
            Tag::Int => list([self.0]),
            Tag::Box => copy::deep_copy(self.0.view()).0,
            _ => self.0.view().unpacked(),
        }
    }

    /// What to look for, given a key from a program.
    #[inline]
    pub fn probe(key: View<'_>) -> View<'_> {
        key.as_box().and_then(compact).unwrap_or(key)
    }
}

/// A positional literal that is only used as a key, and so may be a tuple.
#[inline]
pub fn tuple<const N: usize>(items: [Value; N]) -> Value {
    match pack::<N>(|index| items[index].view().as_whole()) {
        Some(tuple) => tuple.own(),
        None => list(items),
    }
}

impl View<'_> {
    /// The box that a [`tuple`] stands for, or any other value as it is.
    #[inline]
    pub(crate) fn unpacked(self) -> Value {
        match (self.tag, self.bits >> 62) {
            (Tag::Tuple, 0) => list(unpack::<2>(self.bits)),
            (Tag::Tuple, 1) => list(unpack::<1>(self.bits)),
            (Tag::Tuple, _) => list(unpack::<3>(self.bits)),
            _ => self.own(),
        }
    }
}

fn compact(key: Boxed) -> Option<View<'static>> {
    if key.kv_len() > 0 || key.has_identity() {
        return None;
    }
    let whole_at = |index| key.at(index)?.view().as_whole();
    match key.pos_len() {
        1 => pack::<1>(whole_at).or_else(|| whole_at(0).map(View::int)),
        2 => pack::<2>(whole_at),
        3 => pack::<3>(whole_at),
        _ => None,
    }
}

/// The bits of each number in a tuple of `count`, and the mark above them that tells the count.
const fn layout(count: usize) -> Option<(usize, u64)> {
    match count {
        1 => Some((62, 1)),
        2 => Some((31, 0)),
        3 => Some((21, 1)),
        _ => None,
    }
}

#[inline(always)]
fn pack<const N: usize>(whole_at: impl Fn(usize) -> Option<i64>) -> Option<View<'static>> {
    let (width, mark) = layout(N)?;
    let bits = (0..N).try_fold(mark, |bits, index| {
        let biased = whole_at(index)?.wrapping_add(1 << (width - 1)) as u64;
        (biased >> width == 0).then_some(bits << width | biased)
    })?;
    Some(View::from_parts(Tag::Tuple, bits))
}

fn unpack<const N: usize>(bits: u64) -> [Value; N] {
    let (width, _) = const { layout(N).unwrap() };
    std::array::from_fn(|index| {
        let biased = bits >> (width * (N - 1 - index)) & ((1 << width) - 1);
        Value::int(biased as i64 - (1 << (width - 1)))
    })
}
