//! The keyed items of a box, whether they are fields or a dictionary.
//!
//! A key given to these methods is not a number: a number is a position.

use std::ptr::{self, NonNull};

use super::boxed::drop_values;
use super::dictionary::Dictionary;
use super::object::OWNS_FIELDS;
use super::shape::{DICTIONARY, EMPTY};
use super::{Boxed, Key, MAX_ITEMS, Role, Shape, StoredKey, Tracer, Value, View};
use crate::boxes::hash::hash_key;
use crate::boxes::{copy, scope};
use crate::error::{self, Res};
use crate::heap::{self, Space};

/// Comparing keys recurses once for each box key inside a box key.
const MAX_KEY_DEPTH: u8 = 32;

/// The size of a block of its own for this many fields, which tells their capacity too.
fn fields_size(count: usize) -> usize {
    count.next_power_of_two().max(4) * size_of::<Value>()
}

impl<'a> Boxed<'a> {
    /// Its shape, unless it is a dictionary.
    #[inline]
    pub fn shape(self) -> Option<&'static Shape> {
        let shape = self.object().shape.get();
        (!ptr::eq(shape, &DICTIONARY)).then_some(shape)
    }

    /// Looks at the dictionary. `look` may read boxes, but neither changes nor frees any.
    #[inline]
    fn read<T>(self, look: impl FnOnce(&Dictionary) -> T) -> Option<T> {
        let dictionary = self.object().fields.get().cast::<Dictionary>();
        // SAFETY: without a shape, `fields` is the dictionary, and no `write` is under way.
        self.shape()
            .is_none()
            .then(|| look(unsafe { &*dictionary }))
    }

    /// Changes the dictionary, making one if need be. `change` touches no box and frees no value.
    #[inline]
    fn write<T>(self, change: impl FnOnce(&mut Dictionary) -> T) -> T {
        self.become_dictionary();
        // SAFETY: `fields` is now the dictionary, and no other reference to it is in use.
        change(unsafe { &mut *self.object().fields.get().cast::<Dictionary>() })
    }

    #[inline]
    pub fn become_dictionary(self) {
        if let Some(shape) = self.shape() {
            self.move_fields_to_dictionary(shape);
        }
    }

    #[inline(never)]
    fn move_fields_to_dictionary(self, shape: &Shape) {
        let mut dictionary = Box::<Dictionary>::default();
        if !dictionary.reserve(shape.keys().len()) {
            heap::exhausted(fields_size(shape.keys().len()));
        }
        for (slot, key) in shape.keys().iter().enumerate() {
            let value = self.replace_slot(slot, Value::NULL);
            dictionary.add(hash_key(key.view()), key.view().own(), value);
        }
        self.release_keyed();
        let head = self.object();
        head.shape.set(&DICTIONARY);
        head.fields.set(Box::into_raw(dictionary).cast());
        head.header.set(OWNS_FIELDS, true);
    }

    /// Whether it has had no keys, which is quicker to tell than whether it has none now.
    #[inline]
    pub fn is_list(self) -> bool {
        ptr::eq(self.object().shape.get(), &EMPTY)
    }

    #[inline]
    pub fn kv_len(self) -> usize {
        match self.shape() {
            Some(shape) => shape.keys().len(),
            None => self.dictionary_len(),
        }
    }

    fn dictionary_len(self) -> usize {
        match self.role() {
            Role::Module => self.stored_entries().count(),
            _ => self.read(Dictionary::len).unwrap_or(0),
        }
    }

    #[inline]
    fn slot_place(self, slot: usize) -> Option<*mut Value> {
        let head = self.object();
        (slot < head.shape.get().keys().len()).then(|| head.fields.get().wrapping_add(slot))
    }

    /// The value of a field, by its number in the shape.
    #[inline]
    pub fn slot(self, slot: usize) -> Option<Value> {
        // SAFETY: each slot of the shape holds a value.
        self.slot_place(slot)
            .map(|place| unsafe { (*place).clone() })
    }

    /// Gives the value that was there, or `value` itself if there is no such slot.
    #[inline]
    pub fn replace_slot(self, slot: usize, value: Value) -> Value {
        match self.slot_place(slot) {
            // SAFETY: each slot of the shape holds a value.
            Some(place) => unsafe { place.replace(value) },
            None => value,
        }
    }

    /// Takes on `grown`, which is its shape and one more key.
    pub(super) fn add_slot(self, grown: &'static Shape, value: Value) {
        let head = self.object();
        assert!(grown.extends(head.shape.get()));
        let count = head.shape.get().keys().len();
        let is_owned = head.header.has(OWNS_FIELDS);
        // SAFETY: the `count` fields move to a larger block if theirs has no room for one more.
        unsafe {
            if !is_owned || fields_size(count + 1) > fields_size(count) {
                let fields = heap::allocate(Space::Plain, fields_size(count + 1)).cast::<Value>();
                let old = head.fields.replace(fields);
                fields.copy_from_nonoverlapping(old, count);
                if is_owned {
                    heap::free(Space::Plain, old.cast(), fields_size(count));
                }
                head.header.set(OWNS_FIELDS, true);
            }
            head.fields.get().add(count).write(value);
        }
        head.shape.set(grown);
    }

    /// The value under a key, unbound.
    #[inline]
    pub fn get(self, key: View) -> Option<Value> {
        self.get_stored(StoredKey::probe(key))
    }

    /// The same, given a key in the form of a [`StoredKey`].
    pub fn get_stored(self, key: View) -> Option<Value> {
        match self.shape() {
            Some(shape) => self.slot(shape.slot_of(key)?),
            None => self.entry_value(self.find(hash_key(key), key)?),
        }
    }

    #[inline]
    fn find(self, hash: u32, key: View) -> Option<usize> {
        self.read(|dictionary| dictionary.find(hash, key))?
    }

    /// The value of an entry of the dictionary.
    #[inline]
    pub fn entry_value(self, index: usize) -> Option<Value> {
        let value = self.raw_entry_value(index)?;
        let value = if self.role() == Role::Module {
            value.view().load()
        } else {
            value
        };
        (!value.is_unset()).then_some(value)
    }

    #[inline]
    fn raw_entry_value(self, index: usize) -> Option<Value> {
        self.read(|dictionary| Some(dictionary.entries.get(index)?.value().own()))?
    }

    /// Sets a key that may be any value. A new one makes the box a dictionary.
    #[inline]
    pub fn set(self, key: View, value: Value) -> Res<()> {
        self.set_stored(StoredKey::probe(key), value)
    }

    /// The same, given a key in the form of a [`StoredKey`].
    pub fn set_stored(self, key: View, value: Value) -> Res<()> {
        if let Some(slot) = self.shape().and_then(|shape| shape.slot_of(key)) {
            self.replace_slot(slot, value);
            return Ok(());
        }
        let hash = hash_key(key);
        let found = self.find(hash, key);
        if self.role() == Role::Module {
            return scope::set_variable(found.and_then(|at| self.raw_entry_value(at)), key, value);
        }
        let Some(index) = found else {
            return self.add_entry(hash, key, value);
        };
        self.write(|dictionary| {
            let entry = &mut dictionary.entries[index];
            if std::mem::take(&mut entry.is_inherited) {
                dictionary.version = dictionary.version.wrapping_add(1);
            }
            entry.replace(value)
        });
        Ok(())
    }

    fn add_entry(self, hash: u32, key: View, value: Value) -> Res<()> {
        heap::collect_if_due();
        let (key, depth) = if key.is_box() {
            copy::deep_copy(key)
        } else {
            (key.own(), 0)
        };
        if depth > MAX_KEY_DEPTH {
            let message =
                format!("box keys can be nested in box keys at most {MAX_KEY_DEPTH} deep");
            return Err(error::limit_error(&message));
        }
        if self.kv_len() >= MAX_ITEMS {
            return Err(error::too_many());
        }
        if !self.write(|dictionary| dictionary.reserve(1)) {
            return Err(error::out_of_memory());
        }
        self.add_copied_entry(hash, StoredKey(key), value, depth);
        Ok(())
    }

    /// Adds a key that it does not have, and that is a private copy already.
    pub fn add_copied_entry(self, hash: u32, key: StoredKey, value: Value, key_depth: u8) {
        self.write(|dictionary| {
            if !dictionary.reserve(1) {
                heap::exhausted(size_of_val(dictionary.entries.as_slice()));
            }
            dictionary.key_depth = dictionary.key_depth.max(key_depth);
            dictionary.add(hash, key.0, value);
        });
    }

    /// Sets a constant key, keeping the box shaped if it can.
    pub fn set_key(self, key: Key, value: Value) -> Res<()> {
        let lacking = self
            .shape()
            .filter(|shape| shape.slot_of(key.view()).is_none());
        match lacking.and_then(|shape| shape.with(key)) {
            Some(grown) => self.add_slot(grown, value),
            None => self.set_stored(key.view(), value)?,
        }
        Ok(())
    }

    /// Deletes a key and gives its value. The caller has seen to it that this is not a module.
    pub fn remove(self, key: View) -> Option<Value> {
        let key = StoredKey::probe(key);
        if let Some(shape) = self.shape() {
            shape.slot_of(key)?;
            self.become_dictionary();
        }
        let index = self.find(hash_key(key), key)?;
        Some(
            self.write(|dictionary| dictionary.remove(index))
                .replace(Value::UNSET),
        )
    }

    /// The first entry from `index` on, and its own index.
    #[inline]
    pub fn entry_from(self, index: usize) -> Option<(usize, StoredKey, Value)> {
        if let Some(shape) = self.shape() {
            let key = shape.keys().get(index)?.view().own();
            return Some((index, StoredKey(key), self.slot(index)?));
        }
        (index..self.read(|dictionary| dictionary.entries.len())?).find_map(|index| {
            let value = self.entry_value(index)?;
            let key = self.read(|dictionary| dictionary.entries[index].key().own())?;
            Some((index, StoredKey(key), value))
        })
    }

    /// The keyed items in order. If the box changes meanwhile, some may be missed.
    pub fn stored_entries(self) -> impl Iterator<Item = (StoredKey, Value)> + 'a {
        let mut next = 0;
        std::iter::from_fn(move || {
            let (index, key, value) = self.entry_from(next)?;
            next = index + 1;
            Some((key, value))
        })
    }

    /// The same, with keys that a program may see.
    pub fn entries(self) -> impl Iterator<Item = (Value, Value)> + 'a {
        self.stored_entries()
            .map(|(key, value)| (key.reveal(), value))
    }

    pub fn key_depth(self) -> u8 {
        self.read(|dictionary| dictionary.key_depth).unwrap_or(0)
    }

    /// A number that changes when a dictionary's keys do, or which of them are inherited.
    #[inline]
    pub fn version(self) -> Option<u32> {
        self.read(|dictionary| dictionary.version)
    }

    /// Marks all the present keys as inherited, each until it is next set.
    pub fn mark_inherited(self) {
        self.write(|dictionary| {
            dictionary
                .entries
                .iter_mut()
                .for_each(|it| it.is_inherited = true)
        });
    }

    pub fn is_inherited(self, index: usize) -> bool {
        self.read(|dictionary| Some(dictionary.entries.get(index)?.is_inherited))
            == Some(Some(true))
    }

    /// Deletes all the keys.
    pub fn clear_keyed(self) {
        let version = self.version().unwrap_or(0);
        self.release_keyed();
        if self.role() == Role::Type {
            self.write(|dictionary| dictionary.version = version.wrapping_add(1));
        }
    }

    pub(super) fn release_keyed(self) {
        let head = self.object();
        let is_owned = head.header.has(OWNS_FIELDS);
        // The box lets go of them first, since dropping a value can run other code.
        let shape = self.shape();
        let fields = head.fields.replace(NonNull::dangling().as_ptr());
        head.shape.set(&EMPTY);
        head.header.set(OWNS_FIELDS, false);
        // SAFETY: nothing refers to the fields or the dictionary any more.
        unsafe {
            let Some(shape) = shape else {
                return drop(Box::from_raw(fields.cast::<Dictionary>()));
            };
            drop_values(fields, shape.keys().len());
            if is_owned {
                heap::free(Space::Plain, fields.cast(), fields_size(shape.keys().len()));
            }
        }
    }

    pub(super) fn trace_dictionary(self, tracer: &mut Tracer) {
        self.read(|dictionary| dictionary.trace(tracer));
    }
}
