//! Hashes of keys, seeded for each process. Equal keys have equal hashes.

use std::hash::Hasher;

use foldhash::SharedSeed;
use foldhash::fast::FoldHasher;

use crate::core::{Boxed, Kind, Tag, Value, ValueKind, View};

/// Each box shares its budget out among its items, and one with none left counts only by its
/// size. That bounds both the depth and the work, on cycles too, and depends only on content.
const BUDGET: usize = 1 << 16;

#[inline]
fn hash_with(feed: impl FnOnce(&mut FoldHasher)) -> u32 {
    let mut hasher = FoldHasher::with_seed(0, SharedSeed::global_random());
    feed(&mut hasher);
    let hash = hasher.finish();
    (hash >> 32 ^ hash) as u32
}

#[inline]
pub(crate) fn hash_word(word: u64) -> u32 {
    hash_with(|hasher| hasher.write_u64(word))
}

/// Numbers that differ only in their last bits get hashes in a row, and so share lines of cache.
/// The row is stretched a little, so that multiples of a power of two still spread over a small table.
#[inline]
fn hash_number(bits: u64) -> u32 {
    const ROW: u64 = 4096;
    let place = (bits % ROW) as u32;
    hash_word(bits / ROW).wrapping_add(place + place / 16 + place / 256)
}

pub(crate) fn hash_bytes(bytes: &[u8]) -> u32 {
    hash_with(|hasher| hasher.write(bytes))
}

#[inline(always)]
pub(crate) fn hash_key(key: View) -> u32 {
    hash_within(key, BUDGET)
}

#[inline(always)]
fn hash_within(key: View, budget: usize) -> u32 {
    match key.long_text() {
        Some(text) => text.hash(),
        None if key.is_str() => hash_word(key.bits()),
        None if matches!(key.tag(), Tag::Int | Tag::Tuple) => hash_number(key.bits()),
        None => hash_other(key, budget),
    }
}

#[inline(never)]
fn hash_other(key: View, budget: usize) -> u32 {
    match key.kind() {
        ValueKind::Float(_) => hash_number(key.as_whole().map_or(key.bits(), |whole| whole as u64)),
        ValueKind::Box(boxed) if !boxed.has_identity() => hash_content(boxed, budget),
        ValueKind::Func(function) if function.kind != Kind::Plain => {
            hash_word(function.kind as u64)
        }
        ValueKind::Foreign(foreign) => foreign.content().map_or(hash_word(key.bits()), hash_bytes),
        _ => hash_word(key.unbind().0.bits()),
    }
}

fn hash_content(boxed: Boxed, budget: usize) -> u32 {
    let share = budget / boxed.len().max(2);
    let hash = |value: &Value| hash_within(value.view(), share);
    hash_with(|hasher| {
        hasher.write_usize(boxed.len());
        if budget == 0 {
            return;
        }
        boxed.items().for_each(|item| hasher.write_u32(hash(&item)));
        // A sum, because the order of keys does not count.
        let pairs = boxed.stored_entries().map(|(key, value)| {
            u64::from(hash_word(
                u64::from(hash(&key.0)) << 32 | u64::from(hash(&value)),
            ))
        });
        hasher.write_u64(pairs.sum());
    })
}
