//! The keyed items of a box, whether they are fields or a dictionary.
//!
//! A key given to these methods is not a number: a number is a position.

use std::mem;
use std::ops::Range;
use std::ptr::NonNull;

use super::box_layout::drop_values;
use super::container::{FOLDED, OWNS_FIELDS};
use super::dictionary::Dictionary;
use super::shape::{DICTIONARY, EMPTY};
use super::shaped::fields_size;
use super::slot::vacate;
use super::{Boxed, Key, MAX_ITEMS, Role, Shape, StoredKey, Tracer, Value, View};
use crate::core::heap::{self, Space, destructors};
use crate::core::hooks::{Above, Errors};
use crate::core::{Res, copy, cursor, limits};

/// Comparing keys recurses once for each box key inside a box key.
const MAX_KEY_DEPTH: u8 = 32;

impl<'a> Boxed<'a> {
    /// Looks at the dictionary. `look` may read boxes, but neither changes nor frees any.
    #[inline]
    fn read<T>(self, look: impl FnOnce(&Dictionary) -> T) -> Option<T> {
        let dictionary = self.object().fields.as_ptr().cast::<Dictionary>();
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
        change(unsafe { &mut *self.object().fields.as_ptr().cast::<Dictionary>() })
    }

    #[inline]
    pub fn become_dictionary(self) {
        if let Some(shape) = self.shape() {
            self.move_fields_to_dictionary(shape);
        }
    }

    #[inline(never)]
    fn move_fields_to_dictionary(self, shape: &Shape) {
        let mut dictionary = Dictionary::with_room(shape.keys().len() + 1);
        for (index, key) in shape.keys().iter().enumerate() {
            let _room = dictionary.add(key.view().own(), self.field_at(index).unwrap_or_default());
        }
        self.release_keyed();
        let head = self.object();
        head.shape.set(&DICTIONARY);
        // SAFETY: a dictionary is a pointer, which `fields` owns from here on.
        head.fields
            .set(unsafe { mem::transmute::<Dictionary, *mut Value>(dictionary) });
        head.header.set(OWNS_FIELDS, true);
    }

    /// Sets a key of its shape. If that is a method, the box first takes a copy of them all.
    #[inline]
    pub(super) fn set_field_at(self, shape: &Shape, index: usize, value: Value) -> Res<()> {
        match self.replace_field_at(index, value) {
            Ok(_old) => Ok(()),
            Err(value) => self.set_method_at(shape, index, value),
        }
    }

    #[cold]
    fn set_method_at(self, shape: &Shape, index: usize, value: Value) -> Res<()> {
        let mut values: Vec<_> = self.stored_entries().map(|(_, value)| value).collect();
        values[index] = value;
        self.release_keyed();
        let mut fields = shape.keys().iter().zip(values);
        fields.try_for_each(|(&key, value)| self.set_key(key, value))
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

    /// The value under a key, unbound.
    #[inline]
    pub fn get(self, key: View) -> Option<Value> {
        self.get_stored(StoredKey::probe(key))
    }

    /// The same, given a key in the form of a [`StoredKey`].
    pub fn get_stored(self, key: View) -> Option<Value> {
        match self.shape() {
            Some(shape) => self.field_at(shape.index_of(key)?),
            None => self.entry_value(self.find(key)?),
        }
    }

    #[inline]
    fn find(self, key: View) -> Option<usize> {
        self.read(|dictionary| dictionary.find(key))?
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
        self.read(|dictionary| Some(dictionary.entries().get(index)?.value().own()))?
    }

    /// Sets a key that may be any value. A new one makes the box a dictionary.
    #[inline]
    pub fn set(self, key: View, value: Value) -> Res<()> {
        self.set_stored(StoredKey::probe(key), value)
    }

    /// The same, given a key in the form of a [`StoredKey`].
    pub fn set_stored(self, key: View, value: Value) -> Res<()> {
        if let Some(shape) = self.shape()
            && let Some(index) = shape.index_of(key)
        {
            return self.set_field_at(shape, index, value);
        }
        let found = self.find(key);
        if self.role() == Role::Module {
            return set_variable(found.and_then(|at| self.raw_entry_value(at)), key, value);
        }
        let Some(index) = found else {
            return self.add_entry(key, value);
        };
        self.write(|dictionary| dictionary.replace(index, value));
        Ok(())
    }

    fn add_entry(self, key: View, value: Value) -> Res<()> {
        heap::collect_if_due();
        let (key, depth) = if key.is_box() {
            copy::deep_copy(key)
        } else {
            (key.own(), 0)
        };
        if depth > MAX_KEY_DEPTH {
            let message =
                format!("box keys can be nested in box keys at most {MAX_KEY_DEPTH} deep");
            return Err(Above::limit_error(&message));
        }
        if self.kv_len() >= MAX_ITEMS {
            return Err(limits::too_many());
        }
        match self.add_copied_entry(StoredKey(key), value, depth) {
            true => Ok(()),
            false => Err(limits::out_of_memory()),
        }
    }

    /// Adds a key that it does not have, and that is a private copy already. Tells whether there
    /// was memory for it.
    #[must_use]
    pub fn add_copied_entry(self, key: StoredKey, value: Value, key_depth: u8) -> bool {
        let added = self.write(|dictionary| {
            dictionary.note_key_depth(key_depth);
            dictionary.add(key.0, value)
        });
        added.is_ok()
    }

    /// Sets a constant key, keeping the box shaped if it can.
    pub fn set_key(self, key: Key, value: Value) -> Res<()> {
        let lacking = self
            .shape()
            .filter(|shape| shape.index_of(key.view()).is_none());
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
            shape.index_of(key)?;
            self.become_dictionary();
        }
        let index = self.find(key)?;
        match self.read(Dictionary::is_about_to_close_holes)? {
            true => cursor::detach_all(self),
            false => cursor::detach_those_before(self, index),
        }
        let mut entry = self.write(|dictionary| dictionary.remove(index))?;
        Some(entry.replace(Value::UNSET))
    }

    /// The first entry from `index` on, and its own index.
    #[inline]
    pub fn entry_from(self, index: usize) -> Option<(usize, StoredKey, Value)> {
        if let Some(shape) = self.shape() {
            let key = shape.keys().get(index)?.view().own();
            return Some((index, StoredKey(key), self.field_at(index)?));
        }
        let (first, end) = self.read(|it| (it.first(), it.entries().len()))?;
        (index.max(first)..end).find_map(|index| {
            let value = self.entry_value(index)?;
            let key = self.read(|dictionary| dictionary.entries()[index].key().own())?;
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
        self.read(Dictionary::key_depth).unwrap_or(0)
    }

    /// See [`Dictionary::version`].
    #[inline]
    pub fn version(self) -> Option<u32> {
        self.read(Dictionary::version)
    }

    /// Marks all the present keys as inherited, each until it is next set.
    pub fn mark_inherited(self) {
        self.write(Dictionary::mark_inherited);
    }

    /// The indices that the entries of a large dictionary have now, and its box of cursors or `null`.
    #[inline]
    pub fn walks(self) -> Option<(Range<usize>, Value)> {
        self.read(|it| Some((it.first()..it.entries().len(), it.cursors()?.clone())))?
    }

    pub fn set_cursors(self, cursors: Value) {
        self.write(|dictionary| dictionary.replace_cursors(cursors));
    }

    pub fn is_inherited(self, index: usize) -> bool {
        self.read(|dictionary| Some(dictionary.entries().get(index)?.is_inherited()))
            == Some(Some(true))
    }

    /// Deletes all the items, of both kinds, before any of their destructors runs.
    pub fn clear(self) {
        destructors::postponing(|| {
            let packing = self.packing();
            self.release_items();
            self.repack(packing);
            cursor::detach_all(self);
            let version = self.version().unwrap_or(0);
            self.release_keyed();
            if self.role() == Role::Type {
                self.write(|dictionary| dictionary.follow_version(version));
            }
        });
        destructors::run_postponed();
    }

    /// Drops the keyed items. The caller sees to it that this runs no destructor.
    pub(super) fn release_keyed(self) {
        let head = self.object();
        let is_owned = head.header.has(OWNS_FIELDS);
        let (shape, count) = (self.shape(), self.run_len());
        let fields = head.fields.replace(NonNull::dangling().as_ptr());
        head.shape.set(&EMPTY);
        head.header.set(OWNS_FIELDS | FOLDED, false);
        // SAFETY: nothing refers to the fields or the dictionary any more.
        unsafe {
            if shape.is_none() {
                return drop(mem::transmute::<*mut Value, Dictionary>(fields));
            }
            drop_values(fields, count);
            if is_owned {
                heap::free(Space::Plain, fields.cast(), fields_size(count));
            } else {
                vacate(fields, count);
            }
        }
    }

    pub(super) fn trace_dictionary(self, tracer: &mut Tracer) {
        self.read(|dictionary| dictionary.trace(tracer));
    }
}

/// Sets a key of a module, given its cell if it has one.
fn set_variable(cell: Option<Value>, key: View, value: Value) -> Res<()> {
    let key = || StoredKey(key.own()).reveal();
    match cell.filter(|cell| !cell.view().load().is_unset()) {
        None => Err(Above::about(
            "cannot add ",
            key().view(),
            " to a module: its file must set it first",
        )),
        Some(cell) if cell.view().is_frozen() => Err(Above::about(
            "cannot replace ",
            key().view(),
            match cell.view().load().is_func() {
                true => " in a module: it is one of the file's functions",
                false => " in a Rust module, which cannot be changed",
            },
        )),
        Some(cell) => {
            cell.view().store(value);
            Ok(())
        }
    }
}
