//! The positional items of a box.
//!
//! They are a growable run that can also have vacant slots before it, so that adding and
//! taking at the front are as cheap as at the back.

use std::ptr::NonNull;

use super::box_layout::drop_values;
use super::container::OWNS_ITEMS;
use super::{Bits, Boxed, Role, Value};
use crate::core::Res;
use crate::core::heap::{self, Space};
use crate::core::hooks::{Above, Errors};
use crate::core::limits;

/// The most items of either kind that a box can have.
pub(crate) const MAX_ITEMS: usize = 1 << 28;
const MIN_CAPACITY: usize = 4;
/// Moving this many items costs less than making room in front of them.
const FEW: usize = 16;

impl Value {
    /// An empty box with room for this many positional items, or `LimitError`.
    pub(crate) fn box_with_capacity(capacity: usize) -> Res {
        let value = Value::box_with_inline_room(capacity);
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
    pub fn pos_len(self) -> usize {
        self.object().len.get() as usize
    }

    #[inline]
    fn place(self, index: usize) -> Option<*mut Value> {
        (index < self.pos_len()).then(|| self.object().items.get().wrapping_add(index))
    }

    #[inline]
    pub fn at(self, index: usize) -> Option<Value> {
        // SAFETY: a place below the length holds a value.
        self.place(index).map(|place| unsafe { (*place).clone() })
    }

    /// An item that the caller knows not to be counted.
    #[inline]
    pub fn bits_at(self, index: usize) -> Option<Bits> {
        // SAFETY: as in `at`.
        self.place(index).map(|place| Bits::of(unsafe { &*place }))
    }

    /// Takes out the last item.
    #[inline]
    pub fn pop(self) -> Option<Value> {
        let last = self.pos_len().checked_sub(1)?;
        let place = self.place(last)?;
        self.object().len.set(last as u32);
        // SAFETY: the place held a value, and is now past the length.
        Some(unsafe { place.read() })
    }

    /// Gives the item that was there, or else gives `value` back as the error.
    #[inline]
    pub fn replace_at(self, index: usize, value: Value) -> Result<Value, Value> {
        match self.place(index) {
            // SAFETY: a place below the length holds a value.
            Some(place) => Ok(unsafe { place.replace(value) }),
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
        if len == head.capacity.get() {
            return self.grow_and_push(value);
        }
        // SAFETY: the slot is below the capacity, and vacant.
        unsafe { head.items.get().add(len as usize).write(value) };
        head.len.set(len + 1);
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn grow_and_push(self, value: Value) -> Res<()> {
        self.reserve(1)?;
        self.push(value)
    }

    pub fn extend(self, values: impl IntoIterator<Item = Value>) -> Res<()> {
        let mut values = values.into_iter();
        self.reserve(values.size_hint().0)?;
        values.try_for_each(|value| self.push(value))
    }

    /// Makes room for this many more items, or throws `LimitError`.
    #[inline]
    pub fn reserve(self, additional: usize) -> Res<()> {
        let spare = self.object().capacity.get() as usize - self.pos_len();
        if additional <= spare {
            Ok(())
        } else {
            self.grow(additional)
        }
    }

    /// The length that it is about to grow to, if it may.
    fn start_growing(self, additional: usize) -> Res<usize> {
        if self.role() == Role::Module {
            return Err(Above::type_error("cannot add an item to a module"));
        }
        heap::collect_if_due();
        let needed = self.pos_len().saturating_add(additional);
        if needed > MAX_ITEMS {
            return Err(limits::too_many());
        }
        Ok(needed)
    }

    fn grow(self, additional: usize) -> Res<()> {
        let needed = self.start_growing(additional)?;
        let head = self.object();
        let len = self.pos_len();
        let (start, total) = self.block();
        let front = head.header.extra.get() as usize;
        let is_owned = head.header.has(OWNS_ITEMS);
        // Sliding down is paid for by the deletions that left the front vacant.
        let can_slide = needed <= total && front >= len / 2;
        let doubled = (len * 2).clamp(MIN_CAPACITY, MAX_ITEMS);
        let capacity = if can_slide {
            total
        } else {
            needed.max(doubled)
        };
        if !can_slide && (front > 0 || !is_owned) {
            return self.move_items(0, capacity);
        }
        let (old_size, size) = (total * size_of::<Value>(), capacity * size_of::<Value>());
        // SAFETY: the old run is `total` slots at `start`, with `len` values from `items` on. They
        // move to the start of a run of `capacity >= len` slots, and nothing runs meanwhile.
        let items = unsafe {
            if can_slide {
                start.copy_from(head.items.get(), len);
                start
            } else {
                let block = heap::try_resize(start.cast(), old_size, size);
                block.ok_or_else(limits::out_of_memory)?.cast()
            }
        };
        head.items.set(items);
        head.capacity.set(capacity as u32);
        head.header.extra.set(0);
        Ok(())
    }

    /// Makes room for this many items before the first. It leaves more at both ends, so that adding
    /// at each in turn does not move the items each time.
    #[cold]
    fn grow_in_front(self, additional: usize) -> Res<()> {
        let needed = self.start_growing(additional)?;
        let spare = needed.min(MAX_ITEMS - needed) / 2;
        self.move_items(additional + spare, self.pos_len() + spare)
    }

    /// Moves the items to a new block, with `front` vacant slots before them.
    #[inline]
    fn move_items(self, front: usize, capacity: usize) -> Res<()> {
        assert!(capacity >= self.pos_len());
        let (head, (start, total)) = (self.object(), self.block());
        let block = heap::try_allocate(Space::Plain, (front + capacity) * size_of::<Value>());
        let block = block.ok_or_else(limits::out_of_memory)?.cast::<Value>();
        // SAFETY: the values fit the new block, and the old one is `total` slots at `start`.
        unsafe {
            let items = block.add(front);
            items.copy_from_nonoverlapping(head.items.replace(items), self.pos_len());
            if head.header.has(OWNS_ITEMS) {
                heap::free(Space::Plain, start.cast(), total * size_of::<Value>());
            }
        }
        head.header.set(OWNS_ITEMS, true);
        head.header.extra.set(front as u32);
        head.capacity.set(capacity as u32);
        Ok(())
    }

    /// The start of the run and its slots, the vacant front included.
    fn block(self) -> (*mut Value, usize) {
        let head = self.object();
        let front = head.header.extra.get() as usize;
        (
            head.items.get().wrapping_sub(front),
            front + head.capacity.get() as usize,
        )
    }

    /// Moves the start of the run, keeping its end.
    fn shift_front(self, by: isize) {
        let head = self.object();
        head.items.set(head.items.get().wrapping_offset(by));
        head.header
            .extra
            .set(head.header.extra.get().wrapping_add_signed(by as i32));
        head.capacity
            .set(head.capacity.get().wrapping_add_signed(-by as i32));
    }

    /// Puts `count` nulls before a position, or at the end if it is past that. The shorter side moves.
    pub fn open_gap(self, index: usize, count: usize) -> Res<()> {
        let (head, len) = (self.object(), self.pos_len());
        let index = index.min(len);
        let moves_front = len - index > index.max(FEW);
        if !moves_front {
            self.reserve(count)?;
        } else if count > head.header.extra.get() as usize {
            self.grow_in_front(count)?;
        }
        // SAFETY: there is room for `count` more values on that side, and the gap is filled at once.
        unsafe {
            let items = head.items.get();
            if moves_front {
                items.sub(count).copy_from(items, index);
                self.shift_front(-(count as isize));
            } else {
                let tail = items.add(index);
                tail.add(count).copy_from(tail, len - index);
            }
            let gap = head.items.get().add(index);
            (0..count).for_each(|offset| gap.add(offset).write(Value::NULL));
        }
        head.len.set((len + count) as u32);
        Ok(())
    }

    /// Closes up over `count` slots whose values have been moved out, from the shorter side.
    ///
    /// # Safety
    /// `index + count` is at most the length.
    unsafe fn close_gap(self, index: usize, count: usize) {
        let head = self.object();
        let items = head.items.get();
        let after = self.pos_len() - index - count;
        // SAFETY: both moves stay within the run.
        unsafe {
            if index < after {
                items.add(count).copy_from(items, index);
                self.shift_front(count as isize);
            } else {
                items.add(index).copy_from(items.add(index + count), after);
            }
        }
        head.len.set((index + after) as u32);
    }

    pub fn remove_at(self, index: usize) -> Option<Value> {
        let place = self.place(index)?;
        // SAFETY: the place holds a value, and its slot is closed up at once.
        unsafe {
            let value = place.read();
            self.close_gap(index, 1);
            Some(value)
        }
    }

    /// Takes out up to `count` items from a position on, as a new box.
    pub fn remove_range(self, index: usize, count: usize) -> Res {
        let count = count.min(self.pos_len().saturating_sub(index));
        let removed = Value::box_with_capacity(count)?;
        let target = removed.boxed().object();
        if count > 0 {
            // SAFETY: the range is within this run and fits the new one, to which its values move.
            unsafe {
                let source = self.object().items.get().add(index);
                target.items.get().copy_from_nonoverlapping(source, count);
                self.close_gap(index, count);
            }
            target.len.set(count as u32);
        }
        Ok(removed)
    }

    /// Drops all the items, and their block. The caller sees to it that this runs no destructor.
    pub(super) fn release_items(self) {
        let head = self.object();
        let (start, total) = self.block();
        let is_owned = head.header.has(OWNS_ITEMS);
        let items = head.items.replace(NonNull::dangling().as_ptr());
        let len = head.len.take() as usize;
        head.capacity.set(0);
        head.header.extra.set(0);
        head.header.set(OWNS_ITEMS, false);
        // SAFETY: nothing refers to the run any more.
        unsafe {
            drop_values(items, len);
            if is_owned {
                heap::free(Space::Plain, start.cast(), total * size_of::<Value>());
            }
        }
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
