//! Copying boxes.

use std::collections::BTreeMap;

use crate::core::{Boxed, Res, Value, View, heap};

/// Adds the items of `from`: its positional ones at the end, and its keyed ones by setting them.
pub(crate) fn merge(into: Boxed, from: Boxed) -> Res<()> {
    into.extend_from(from, 0..from.pos_len())?;
    merge_keyed(into, from, |_| true)
}

/// Sets the keyed items of `from` whose stored keys are wanted.
pub(crate) fn merge_keyed(into: Boxed, from: Boxed, is_wanted: impl Fn(View) -> bool) -> Res<()> {
    let Some(shape) = from.shape() else {
        let mut wanted = from
            .stored_entries()
            .filter(|(key, _)| is_wanted(key.0.view()));
        return wanted.try_for_each(|(key, value)| into.set_stored(key.0.view(), value));
    };
    let mut wanted = shape
        .keys()
        .iter()
        .enumerate()
        .filter(|(_, key)| is_wanted(key.view()));
    wanted.try_for_each(|(index, &key)| into.set_key(key, from.field_at(index).unwrap_or_default()))
}

/// A copy of a box key that shares no changeable box with it, and how deep box keys nest in it.
pub(crate) fn deep_copy(key: View) -> (Value, u8) {
    let mut copier = Copier::default();
    let Some(root) = copied_box(key) else {
        return (key.own(), 0);
    };
    let copy = blank_for(root);
    copier.root = (key.bits(), copy.clone());
    copier.fill(copy.boxed(), root);
    while let Some((target, source)) = copier.unfilled.pop() {
        copier.fill(target.boxed(), source.boxed());
    }
    (copy, copier.key_depth + 1)
}

fn copied_box(value: View<'_>) -> Option<Boxed<'_>> {
    value.as_box().filter(|boxed| !boxed.has_identity())
}

/// A copy is no larger than its original, so only a lack of memory can stop it.
fn surely<T>(outcome: Res<T>, original: Boxed) -> T {
    outcome.unwrap_or_else(|_| heap::exhausted(original.len() * size_of::<Value>()))
}

fn blank_for(original: Boxed) -> Value {
    surely(Value::box_with_capacity(original.pos_len()), original)
}

#[derive(Default)]
struct Copier {
    /// Copies by the address of their originals. The root's is apart, so a flat key needs no map.
    root: (u64, Value),
    copies: BTreeMap<u64, Value>,
    unfilled: Vec<(Value, Value)>,
    key_depth: u8,
}

impl Copier {
    fn copy_of(&mut self, value: Value) -> Value {
        let Some(boxed) = copied_box(value.view()) else {
            return value;
        };
        if value.bits() == self.root.0 {
            return self.root.1.clone();
        }
        let copy = self.copies.entry(value.bits()).or_insert_with(|| {
            let copy = blank_for(boxed);
            self.unfilled.push((copy.clone(), value.clone()));
            copy
        });
        copy.clone()
    }

    fn fill(&mut self, target: Boxed, source: Boxed) {
        surely(
            target.extend(source.items().map(|item| self.copy_of(item))),
            source,
        );
        self.key_depth = self.key_depth.max(source.key_depth());
        let constants = source.shape().map_or(&[][..], |shape| shape.keys());
        for (index, (key, value)) in source.stored_entries().enumerate() {
            let value = self.copy_of(value);
            match constants.get(index) {
                Some(&key) => surely(target.set_key(key, value), source),
                // A stored key never changes, so the copy can share it.
                None if target.add_copied_entry(key, value, source.key_depth()) => {}
                None => heap::exhausted(source.len() * size_of::<Value>()),
            }
        }
    }
}
