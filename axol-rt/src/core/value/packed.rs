//! Positional items that are all whole numbers, all floats or all booleans, stored without their tags.
//!
//! The compiler packs a box where it has proved that. To all other code it is a box like any other: it
//! gives its items as values, and unpacks itself when it is given one that does not fit. PyPy calls this a
//! storage strategy.
//!
//! A packed run has a block of its own, with a count, so that a loop can [borrow](Lent) it as a slice.

use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::slice;

use super::container::{PACKS_FLAGS, PACKS_FLOATS, PACKS_INTS};
use super::slot::misjudged;
use super::{Bits, Boxed, Tag, Value, View};
use crate::core::heap::{self, Space};

/// What a box can pack.
pub trait Scalar: Copy + Default + sealed::Packed {}

mod sealed {
    use super::{Value, View};

    pub trait Packed {
        const PACKING: u8;
        /// Any bits are one of these.
        type Stored: Copy;

        fn stored(self) -> Self::Stored;
        fn of_stored(stored: Self::Stored) -> Self;
        fn value(self) -> Value;
        fn of_view(value: View) -> Self;
    }
}

macro_rules! scalar {
    ($scalar:ty as $stored:ty: $packing:ident $value:ident $of_view:ident $of_stored:expr) => {
        impl Scalar for $scalar {}

        impl sealed::Packed for $scalar {
            const PACKING: u8 = $packing;
            type Stored = $stored;

            #[inline]
            fn stored(self) -> $stored {
                self.into()
            }

            #[inline]
            fn of_stored(stored: $stored) -> Self {
                $of_stored(stored)
            }

            #[inline]
            fn value(self) -> Value {
                Value::$value(self)
            }

            #[inline]
            fn of_view(value: View) -> Self {
                value.$of_view()
            }
        }
    };
}

scalar!(i64 as i64: PACKS_INTS int as_int Self::from);
scalar!(f64 as f64: PACKS_FLOATS float as_float Self::from);
scalar!(bool as u8: PACKS_FLAGS bool as_bool |byte| byte != 0);

/// The start of a packed run's block.
#[repr(C, align(16))]
pub(super) struct Preamble {
    /// The box, and each [`Lent`].
    holders: Cell<usize>,
    size: usize,
}

impl Preamble {
    pub fn of(size: usize) -> Preamble {
        let holders = Cell::new(1);
        Preamble { holders, size }
    }

    /// # Safety
    /// The caller is one of the block's holders, and does not use it again.
    #[inline]
    pub unsafe fn release(block: *mut Preamble) {
        // SAFETY: by the contract.
        unsafe {
            (*block).holders.update(|holders| holders - 1);
            if (*block).holders.get() == 0 {
                Preamble::free(block);
            }
        }
    }

    #[inline(never)]
    unsafe extern "C" fn free(block: *mut Preamble) {
        // SAFETY: nothing holds the block, which knows its size.
        unsafe { heap::free(Space::Plain, block.cast(), (*block).size) }
    }
}

/// Packs a new box, whose items are known to be `T`s.
#[inline]
pub fn packed<T: Scalar>(made: Value) -> Value {
    repacked(made, T::PACKING)
}

/// Unpacks a new box that may have copied the packing of another.
#[inline]
pub fn unpacked(made: Value) -> Value {
    repacked(made, 0)
}

#[inline]
fn repacked(made: Value, packing: u8) -> Value {
    #[inline(never)]
    extern "C" fn repack(boxed: &Boxed, packing: u8) {
        boxed.repack(packing);
    }
    if let Some(boxed) = made.view().as_box() {
        repack(&boxed, packing);
    }
    made
}

/// The packing that can hold a value, or 0.
fn packing_for(value: &Value) -> u8 {
    match value.tag() {
        Tag::Int => PACKS_INTS,
        Tag::Float => PACKS_FLOATS,
        Tag::Bool => PACKS_FLAGS,
        _ => 0,
    }
}

/// # Safety
/// There is an item of this packing at that index. If it is counted, the copy must not be dropped.
#[inline]
unsafe fn read(packing: u8, items: *mut u8, index: usize) -> Value {
    // SAFETY: by the contract.
    unsafe {
        match packing {
            PACKS_INTS => Value::int(items.cast::<i64>().add(index).read()),
            PACKS_FLOATS => Value::float(items.cast::<f64>().add(index).read()),
            PACKS_FLAGS => Value::bool(items.add(index).read() != 0),
            _ => items.cast::<Value>().add(index).read(),
        }
    }
}

impl Boxed<'_> {
    pub(super) fn can_pack(self, value: &Value) -> bool {
        self.packing() == packing_for(value)
    }

    /// Whether a [`Lent`] holds its run.
    pub(super) fn is_lent(self) -> bool {
        // SAFETY: a packed run's block starts so.
        self.is_packed() && unsafe { &*self.block().0.cast::<Preamble>() }.holders.get() > 1
    }

    /// Stores its items in another way, if they all fit that.
    pub(super) fn repack(self, packing: u8) {
        let fits = |item: Value| packing == 0 || packing_for(&item) == packing;
        if self.packing() == packing || !self.items().all(fits) {
            return;
        }
        let (old_packing, len) = (self.packing(), self.pos_len());
        let old = self.replace_run(packing, 0, len.max(2));
        let old = old.unwrap_or_else(|_| heap::exhausted(len * size_of::<Value>()));
        for index in 0..len {
            // SAFETY: one of the two runs is packed, so no item is counted. The new one has the room.
            unsafe { self.write_plain(index, &read(old_packing, old.items, index)) };
        }
        self.object().len.set(len as u32);
        old.free();
    }

    /// # Safety
    /// The index is below the capacity, and the value fits the run and is not counted.
    #[inline]
    unsafe fn write_plain(self, index: usize, value: &Value) {
        let place = self.address(index);
        // SAFETY: by the contract.
        unsafe {
            match self.packing() {
                0 => place.cast::<Value>().write(value.clone()),
                PACKS_FLAGS => place.write(value.bits() as u8),
                _ => place.cast::<u64>().write(value.bits()),
            }
        }
    }

    #[inline(never)]
    pub(super) fn packed_at(self, index: usize) -> Option<Value> {
        let is_there = self.is_packed() && index < self.pos_len();
        // SAFETY: as has just been checked.
        is_there.then(|| unsafe { read(self.packing(), self.object().items.get().cast(), index) })
    }

    #[inline(never)]
    pub(super) fn replace_packed(self, index: usize, value: Value) -> Value {
        let old = self.packed_at(index).expect("a packed item");
        if !self.can_pack(&value) {
            self.repack(0);
            return self.replace_at(index, value).unwrap_or_default();
        }
        // SAFETY: the box has an item there, of the same kind.
        unsafe { self.write_plain(index, &value) };
        old
    }

    pub(super) fn push_packed(self, value: &Value) {
        let (head, len) = (self.object(), self.pos_len());
        assert!(self.is_packed() && self.can_pack(value) && len < head.capacity.get() as usize);
        // SAFETY: as has just been checked.
        unsafe { self.write_plain(len, value) };
        head.len.set(len as u32 + 1);
    }

    /// An item that the caller knows not to be counted, found with no call.
    #[inline]
    pub(super) fn plain_at(self, index: usize) -> Option<Bits> {
        if index >= self.pos_len() {
            return None;
        }
        // SAFETY: there is an item there, and the copy is not dropped.
        let item = unsafe { read(self.packing(), self.object().items.get().cast(), index) };
        Some(Bits::of(&ManuallyDrop::new(item)))
    }

    #[inline]
    fn packs<T: Scalar>(self) -> bool {
        self.object().header.has(T::PACKING)
    }

    #[inline]
    fn address_of<T: Scalar>(self, index: usize) -> *mut T::Stored {
        (self.object().items.get().cast::<T::Stored>()).wrapping_add(index)
    }

    /// An item, if the box packs `T`s and has one there.
    #[inline]
    pub fn scalar_at<T: Scalar>(self, index: usize) -> Option<T> {
        if !self.packs::<T>() || index >= self.pos_len() {
            return None;
        }
        // SAFETY: as has just been checked.
        Some(T::of_stored(unsafe { self.address_of::<T>(index).read() }))
    }

    /// Sets an item, and says so, if the box packs `T`s and has one there.
    #[inline]
    pub fn replace_scalar<T: Scalar>(self, index: usize, item: T) -> bool {
        if !self.packs::<T>() || index >= self.pos_len() {
            return false;
        }
        // SAFETY: as has just been checked.
        unsafe { self.address_of::<T>(index).write(item.stored()) };
        true
    }

    /// Adds an item, and says so, if the box packs `T`s and has the room.
    #[inline]
    pub fn push_scalar<T: Scalar>(self, item: T) -> bool {
        let (head, len) = (self.object(), self.object().len.get());
        if !self.packs::<T>() || len >= head.capacity.get() {
            return false;
        }
        // SAFETY: as has just been checked.
        unsafe { self.address_of::<T>(len as usize).write(item.stored()) };
        head.len.set(len + 1);
        true
    }

    /// Takes out the last item, if the box packs `T`s and has one.
    #[inline]
    pub fn pop_scalar<T: Scalar>(self) -> Option<T> {
        let last = self.pos_len().wrapping_sub(1);
        (self.scalar_at(last)).inspect(|_| self.object().len.set(last as u32))
    }
}

/// Marks the way from a loop's quick copy to its general one as rare, so that LLVM keeps a sum in a
/// register in the first, and spills it only around the calls of the second.
#[cold]
#[inline(never)]
pub(super) extern "C" fn give_up() {}

#[inline]
fn refused() -> bool {
    give_up();
    false
}

/// The items of a packed box, for a loop that neither adds nor deletes any. If it did, the box would go
/// on with another run, and this would keep the old one alive.
pub struct Lent<T: Scalar> {
    block: *mut Preamble,
    first: *const Cell<T::Stored>,
    len: usize,
}

impl<T: Scalar> Lent<T> {
    /// Borrows from a box that is known to pack `T`s.
    #[inline]
    pub fn of(owner: View) -> Self {
        let Some(boxed) = owner.as_box().filter(|it| it.packs::<T>()) else {
            misjudged()
        };
        let first = boxed.address_of::<T>(0);
        let front = boxed.object().header.extra.get() as usize;
        let block = first.wrapping_sub(front).cast::<Preamble>().wrapping_sub(1);
        // SAFETY: a packed run's block starts so.
        unsafe { &*block }.holders.update(|holders| holders + 1);
        Lent {
            block,
            first: first.cast(),
            len: boxed.pos_len(),
        }
    }

    #[inline]
    fn items(&self) -> &[Cell<T::Stored>] {
        // SAFETY: the block is alive, those items were written, and only numbers are ever written there.
        unsafe { slice::from_raw_parts(self.first, self.len) }
    }

    /// Whether it has every position from `first` that is below `limit`.
    #[inline]
    pub fn covers(&self, first: i64, limit: i64) -> bool {
        (first >= 0 && limit <= self.len as i64) || refused()
    }

    /// Whether it has every position from `first` to `last`.
    #[inline]
    pub fn covers_through(&self, first: i64, last: i64) -> bool {
        (first >= 0 && last < self.len as i64) || refused()
    }

    /// The item at a position that it is known to cover.
    #[inline]
    pub fn get(&self, position: i64) -> T {
        let place = self.items().get(position as usize);
        T::of_stored(place.unwrap_or_else(|| misjudged()).get())
    }

    /// Sets the item at a position that it is known to cover.
    #[inline]
    pub fn set(&self, position: i64, item: T) {
        let place = self.items().get(position as usize);
        place.unwrap_or_else(|| misjudged()).set(item.stored());
    }
}

impl<T: Scalar> Drop for Lent<T> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: this is one of the holders.
        unsafe { Preamble::release(self.block) }
    }
}
