//! Functions, and the cells through which they share variables.

use std::mem::ManuallyDrop;
use std::{ptr, slice};

use super::container::{FROZEN, Header};
use super::{Tag, Value, ValueCell, View};
use crate::core::heap::{self, Space};
use crate::core::{Args, Res};

/// The code of a function, and what is known of it when compiling.
pub struct Function {
    /// The key that its literal was written under, or `""`.
    pub name: &'static str,
    pub kind: Kind,
    /// Whether reading it by key must bind it to the box.
    pub uses_me: bool,
    /// Whether a generator that it gives is its own, so that a task of it must run that generator.
    pub yields: bool,
    /// Whether a walker gives it the item by position, since it would refuse `key=` and `val=`.
    pub takes_item: bool,
    /// Takes the unbound function, for its captured values, and the arguments.
    pub entry: fn(View, &Args) -> Res,
}

/// All functions of one kind but `Plain` are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Plain,
    /// `{}`, which is false.
    Empty,
    Break,
    Continue,
    Pause,
    Return,
    Up,
    RootType,
}

impl Function {
    /// A function of the runtime's own.
    pub(crate) const fn new(name: &'static str, entry: fn(View, &Args) -> Res) -> Function {
        Function {
            name,
            kind: Kind::Plain,
            uses_me: false,
            yields: false,
            takes_item: false,
            entry,
        }
    }

    /// The same, for one that reads `args.me`.
    pub(crate) const fn method(name: &'static str, entry: fn(View, &Args) -> Res) -> Function {
        Function {
            uses_me: true,
            ..Function::new(name, entry)
        }
    }

    /// The function with nothing captured, which is not counted.
    #[inline]
    pub fn view(&'static self) -> View<'static> {
        View::from_parts(Tag::Function, self as *const Function as u64)
    }
}

/// Followed by the captured values or, for a bound function, the function and its `$me`.
#[repr(C)]
pub(super) struct ClosureObject {
    header: Header,
    function: &'static Function,
}

impl ClosureObject {
    #[inline]
    const fn size(values: usize) -> usize {
        size_of::<ClosureObject>() + values * size_of::<Value>()
    }

    #[inline]
    fn create<const N: usize>(tag: Tag, function: &'static Function, values: [Value; N]) -> Value {
        let values = ManuallyDrop::new(values);
        let object = ClosureObject::allocate(tag, function, N);
        // SAFETY: the block has room for `N` values, which move in before anything can look.
        unsafe {
            object
                .add(1)
                .cast::<Value>()
                .copy_from_nonoverlapping(values.as_ptr(), N)
        };
        Value::from_parts(tag, object as u64)
    }

    fn allocate(tag: Tag, function: &'static Function, values: usize) -> *mut ClosureObject {
        let object = heap::allocate(Space::Containers, Self::size(values)).cast::<ClosureObject>();
        let header = Header::new(tag, 0, values as u32);
        // SAFETY: the block is fresh and large enough.
        unsafe { object.write(ClosureObject { header, function }) };
        object
    }

    /// # Safety
    /// Nothing refers to the object, and it is not used again.
    #[inline]
    pub(super) unsafe fn dispose(object: *mut ClosureObject) -> usize {
        // SAFETY: `extra` values follow the object.
        unsafe {
            let values = (*object).header.extra.get() as usize;
            ptr::slice_from_raw_parts_mut(object.add(1).cast::<Value>(), values).drop_in_place();
            Self::size(values)
        }
    }
}

/// A function with the values that it captures.
#[inline]
pub fn closure<const N: usize>(function: &'static Function, captured: [Value; N]) -> Value {
    ClosureObject::create(Tag::Closure, function, captured)
}

#[repr(C)]
pub(super) struct CellObject {
    header: Header,
    slot: ValueCell,
}

impl CellObject {
    /// # Safety
    /// Nothing refers to the object, and it is not used again.
    #[inline]
    pub(super) unsafe fn dispose(object: *mut CellObject) -> usize {
        // SAFETY: by the contract.
        unsafe { (&raw mut (*object).slot).drop_in_place() };
        size_of::<CellObject>()
    }
}

/// A variable that closures share.
pub fn cell(value: Value) -> Value {
    let object = heap::allocate(Space::Containers, size_of::<CellObject>()).cast::<CellObject>();
    let header = Header::new(Tag::Cell, 0, 0);
    // SAFETY: the block is fresh and large enough.
    unsafe {
        object.write(CellObject {
            header,
            slot: ValueCell::new(value),
        })
    };
    Value::from_parts(Tag::Cell, object as u64)
}

impl<'a> View<'a> {
    /// The code of a function of any sort.
    #[inline]
    pub(crate) fn function(self) -> Option<&'static Function> {
        // SAFETY: each tag tells what the bits point to.
        unsafe {
            match self.tag {
                Tag::Function => Some(View::<'static>::from_parts(self.tag, self.bits).target()),
                Tag::Closure | Tag::Bound => Some(self.target::<ClosureObject>().function),
                _ => None,
            }
        }
    }

    /// The code of a function that captures nothing, and so is all of it.
    pub(crate) fn static_function(self) -> Option<&'static Function> {
        self.function().filter(|_| self.tag == Tag::Function)
    }

    /// The code of a closure that captures nothing, and so has only its identity besides.
    #[inline]
    pub(super) fn bare_closure(self) -> Option<&'static Function> {
        let is_bare = self.tag == Tag::Closure && self.closed_over().is_empty();
        is_bare.then(|| self.function())?
    }

    /// Whether it is a function with this code, and no `$me` of its own.
    #[inline]
    pub fn runs(self, code: &'static Function) -> bool {
        self.unbound_function()
            .is_some_and(|own| ptr::eq(own, code))
    }

    /// The code of a function that has no `$me` of its own.
    #[inline]
    pub(crate) fn unbound_function(self) -> Option<&'static Function> {
        if matches!(self.tag, Tag::Bound) {
            None
        } else {
            self.function()
        }
    }

    #[inline]
    pub(crate) fn is_function_of(self, kind: Kind) -> bool {
        self.function()
            .is_some_and(|function| function.kind == kind)
    }

    /// The values in a closure or a bound function.
    #[inline]
    pub(super) fn closed_over(self) -> &'a [Value] {
        if !matches!(self.tag, Tag::Closure | Tag::Bound) {
            return &[];
        }
        let object = self.bits as *const ClosureObject;
        // SAFETY: `extra` values follow the object, and do not change while it lives.
        unsafe {
            slice::from_raw_parts(object.add(1).cast(), (*object).header.extra.get() as usize)
        }
    }

    /// One of the values that this closure captured.
    #[inline]
    pub fn captured(self, index: usize) -> View<'a> {
        match self.closed_over().get(index) {
            Some(value) => value.view(),
            None => View::UNSET,
        }
    }

    /// A function without its `$me`, and that `$me`, which is unset if it had none.
    #[inline]
    pub(crate) fn unbind(self) -> (View<'a>, View<'a>) {
        match self.tag {
            Tag::Bound => (self.captured(0), self.captured(1)),
            _ => (self, View::UNSET),
        }
    }

    #[inline]
    fn cell_object(self) -> Option<&'a CellObject> {
        // SAFETY: the tag tells what the bits point to.
        matches!(self.tag, Tag::Cell).then(|| unsafe { self.target() })
    }

    #[inline]
    pub(crate) fn as_cell(self) -> Option<&'a ValueCell> {
        Some(&self.cell_object()?.slot)
    }

    /// Marks a cell as one that cannot be set through a module's box.
    pub(crate) fn freeze(self) {
        if let Some(cell) = self.cell_object() {
            cell.header.set(FROZEN, true);
        }
    }

    pub(crate) fn is_frozen(self) -> bool {
        self.cell_object()
            .is_some_and(|cell| cell.header.has(FROZEN))
    }

    /// The value in this cell.
    #[inline]
    pub fn load(self) -> Value {
        self.as_cell().map_or(Value::UNSET, ValueCell::get)
    }

    #[inline]
    pub fn store(self, value: Value) {
        match self.as_cell() {
            Some(slot) => slot.set(value),
            None => std::mem::forget(value),
        }
    }

    #[inline]
    pub fn load_int(self) -> i64 {
        self.as_cell().map_or(0, |slot| slot.bits().as_int())
    }

    #[inline]
    pub fn load_float(self) -> f64 {
        f64::from_bits(self.load_int() as u64)
    }

    #[inline]
    pub fn store_int(self, number: i64) {
        self.overwrite(View::int(number));
    }

    #[inline]
    pub fn store_float(self, number: f64) {
        self.overwrite(View::float(number));
    }

    /// Stores in a cell that is known to hold nothing counted.
    #[inline]
    fn overwrite(self, number: View) {
        if let Some(slot) = self.as_cell() {
            slot.replace(number.own()).into_plain();
        }
    }
}

impl Value {
    /// This value as read by key from `me`: bound to it, if it is a function that uses `$me`.
    #[inline]
    pub(crate) fn bound_to(self, me: View) -> Value {
        if self.is_func() { self.bind(me) } else { self }
    }

    #[inline(never)]
    fn bind(self, me: View) -> Value {
        match self.view().function() {
            Some(function) if function.uses_me => {
                let values = [self.view().unbind().0.own(), me.own()];
                ClosureObject::create(Tag::Bound, function, values)
            }
            _ => self,
        }
    }
}
