//! The positional items of a box, as values, however they are [stored](super::packed).

use std::ops::Range;

use super::container::PACKED;
use super::{Bits, Boxed, Value};
use crate::core::Res;

impl Value {
    /// An empty box with room for this many positional items, or `LimitError`.
    pub(crate) fn box_with_capacity(capacity: usize) -> Res {
        let value = Value::box_with_inline_room(capacity);
        value.boxed().reserve(capacity)?;
        Ok(value)
    }

    /// The same, packed as `model` is.
    pub(crate) fn box_like(model: Boxed, capacity: usize) -> Res {
        if !model.is_packed() {
            return Value::box_with_capacity(capacity);
        }
        let value = Value::box_with_inline_room(0);
        value.boxed().repack(model.packing());
        value.boxed().reserve(capacity)?;
        Ok(value)
    }

    /// A positional box of these values.
    pub(crate) fn list_of(values: impl IntoIterator<Item = Value>) -> Res {
        let mut values = values.into_iter();
        let value = Value::box_with_capacity(values.size_hint().0)?;
        values.try_for_each(|item| value.boxed().push(item))?;
        Ok(value)
    }
}

impl<'a> Boxed<'a> {
    #[inline]
    pub(super) fn is_packed(self) -> bool {
        self.object().header.has(PACKED)
    }

    /// The place of an item that is stored as a value.
    #[inline]
    pub(super) fn place(self, index: usize) -> Option<*mut Value> {
        let is_value = index < self.pos_len() && !self.is_packed();
        is_value.then(|| self.object().items.get().wrapping_add(index))
    }

    /// An item, unless the box is packed.
    #[inline]
    pub fn value_at(self, index: usize) -> Option<Value> {
        // SAFETY: a place holds a value.
        self.place(index).map(|place| unsafe { (*place).clone() })
    }

    #[inline]
    pub fn at(self, index: usize) -> Option<Value> {
        self.value_at(index).or_else(|| self.packed_at(index))
    }

    /// An item that the caller knows not to be counted.
    #[inline]
    pub fn bits_at(self, index: usize) -> Option<Bits> {
        match self.place(index) {
            // SAFETY: as in `value_at`.
            Some(place) => Some(Bits::of(unsafe { &*place })),
            None => self.packed_at(index).map(Bits::from),
        }
    }

    /// Takes out the last item.
    #[inline]
    pub fn pop(self) -> Option<Value> {
        let last = self.pos_len().checked_sub(1)?;
        let item = match self.place(last) {
            // SAFETY: the place holds a value, and is about to be past the length.
            Some(place) => unsafe { place.read() },
            None => self.packed_at(last)?,
        };
        self.object().len.set(last as u32);
        Some(item)
    }

    /// Gives the item that was there, or else gives `value` back as the error.
    #[inline]
    pub fn replace_at(self, index: usize, value: Value) -> Result<Value, Value> {
        match self.place(index) {
            // SAFETY: a place holds a value.
            Some(place) => Ok(unsafe { place.replace(value) }),
            None if index < self.pos_len() => Ok(self.replace_packed(index, value)),
            None => Err(value),
        }
    }

    /// The items that there are now, stopping early if the box shrinks meanwhile.
    #[inline]
    pub fn items(self) -> Items<'a> {
        Items {
            boxed: self,
            next: 0,
            end: self.pos_len(),
        }
    }

    #[inline]
    pub fn push(self, value: Value) -> Res<()> {
        let head = self.object();
        let len = head.len.get();
        if len == head.capacity.get() || self.is_packed() {
            return self.push_slowly(value);
        }
        // SAFETY: the slot is below the capacity, and vacant.
        unsafe { head.items.get().add(len as usize).write(value) };
        head.len.set(len + 1);
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn push_slowly(self, value: Value) -> Res<()> {
        if !self.can_pack(&value) {
            self.repack(0);
        }
        self.reserve(1)?;
        match self.is_packed() {
            true => self.push_packed(&value),
            false => self.push(value)?,
        }
        Ok(())
    }

    pub fn extend(self, values: impl IntoIterator<Item = Value>) -> Res<()> {
        let mut values = values.into_iter();
        self.reserve(values.size_hint().0)?;
        values.try_for_each(|value| self.push(value))
    }

    /// Adds some of the items of `source`, which may be this box.
    pub fn extend_from(self, source: Boxed, range: Range<usize>) -> Res<()> {
        let range = range.start..range.end.min(source.pos_len());
        if !self.is_packed() || self.packing() != source.packing() {
            return self.extend(source.items().skip(range.start).take(range.len()));
        }
        self.reserve(range.len())?;
        let (len, bytes) = (self.pos_len(), range.len() * self.width());
        // SAFETY: the range is within the source, there is room for it, and packed items are plain data.
        unsafe { (self.address(len)).copy_from(source.address(range.start), bytes) };
        self.object().len.set((len + range.len()) as u32);
        Ok(())
    }

    /// A new box of some of its items.
    pub fn copy_range(self, range: Range<usize>) -> Res {
        let copy = Value::box_like(self, range.len().min(self.pos_len()))?;
        copy.boxed().extend_from(self, range)?;
        Ok(copy)
    }

    /// A new box of its items, so many times over.
    pub fn repeated(self, times: usize) -> Res {
        let len = self.pos_len().saturating_mul(times);
        let value = Value::box_like(self, len)?;
        let result = value.boxed();
        result.extend_from(self, 0..len)?;
        while result.pos_len() < len {
            result.extend_from(result, 0..len - result.pos_len())?;
        }
        Ok(value)
    }

    pub fn remove_at(self, index: usize) -> Option<Value> {
        // SAFETY: there is an item at that index, and its slot is closed up at once.
        unsafe {
            let value = match self.place(index) {
                Some(place) => place.read(),
                None => self.packed_at(index)?,
            };
            self.close_gap(index, 1);
            Some(value)
        }
    }

    /// Takes out up to `count` items from a position on, as a new box.
    pub fn remove_range(self, index: usize, count: usize) -> Res {
        let count = count.min(self.pos_len().saturating_sub(index));
        let removed = Value::box_like(self, count)?;
        let target = removed.boxed();
        if count > 0 {
            // SAFETY: the range is within this run and fits the new one, to which its items move.
            unsafe {
                let bytes = count * self.width();
                (target.address(0)).copy_from_nonoverlapping(self.address(index), bytes);
                self.close_gap(index, count);
            }
            target.object().len.set(count as u32);
        }
        Ok(removed)
    }
}

pub(crate) struct Items<'a> {
    boxed: Boxed<'a>,
    next: usize,
    end: usize,
}

impl Iterator for Items<'_> {
    type Item = Value;

    #[inline]
    fn next(&mut self) -> Option<Value> {
        self.nth(0)
    }

    #[inline]
    fn nth(&mut self, skipped: usize) -> Option<Value> {
        let index = self.next.saturating_add(skipped);
        self.next = index.saturating_add(1).min(self.end);
        if index < self.end {
            self.boxed.at(index)
        } else {
            None
        }
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.end - self.next, Some(self.end - self.next))
    }
}
