//! The layout of a box.
//!
//! A box is a 48-byte head that points to two runs of values: the fields that its [`Shape`] names,
//! and its positional items. For a literal both runs follow the head in the same block, in that
//! order, so it takes one allocation; a run that outgrows its place moves to a block of its own. A
//! box whose keys are not constants has a dictionary in place of the fields.

use std::cell::Cell;
use std::marker::PhantomData;
use std::{ptr, slice};

use super::container::{FOLDED, Header, IS_OBJECT, IS_OPEN, OWNS_FIELDS, OWNS_ITEMS};
use super::shape::EMPTY;
use super::{Shape, Tag, Tracer, Value, View};
use crate::core::heap::{self, Space};

/// The most values that follow a head.
const MAX_INLINE: usize = Shape::MAX_KEYS;
/// What an instance has beyond its fields: `$type` and `$parent`.
pub(super) const LINKS: usize = 2;

#[repr(C)]
pub(super) struct BoxObject {
    pub header: Header,
    /// Values, or else [packed](super::packed) numbers or flags.
    pub items: Cell<*mut Value>,
    pub len: Cell<u32>,
    /// Counted from `items`.
    pub capacity: Cell<u32>,
    pub shape: Cell<&'static Shape>,
    /// One value for each key of the shape, or else the dictionary.
    pub fields: Cell<*mut Value>,
}

/// What a box is, beyond its items.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum Role {
    Plain,
    /// A dictionary whose values are the cells of a file's variables.
    Module,
    /// It equals only itself.
    Instance,
    /// It equals only itself, is always a dictionary, and has hidden values.
    Type,
    /// It has hidden values.
    Scope,
}

/// A borrowed box.
#[derive(Clone, Copy)]
pub(crate) struct Boxed<'a>(*mut BoxObject, PhantomData<&'a BoxObject>);

impl BoxObject {
    #[inline]
    const fn size(inline: usize) -> usize {
        size_of::<BoxObject>() + inline * size_of::<Value>()
    }

    /// A box with room for `inline` values, of which `len` from `first_item` on are its items and
    /// those before them its fields. The caller writes those before anything else can run.
    #[inline]
    fn allocate(
        shape: &'static Shape,
        first_item: usize,
        len: usize,
        inline: usize,
    ) -> *mut BoxObject {
        let object = heap::allocate(Space::Containers, Self::size(inline)).cast::<BoxObject>();
        let values = Self::inline_values(object);
        // SAFETY: the block is fresh and large enough.
        unsafe {
            object.write(BoxObject {
                header: Header::new(Tag::Box, inline as u8, 0),
                items: Cell::new(values.wrapping_add(first_item)),
                len: Cell::new(len as u32),
                capacity: Cell::new(len as u32),
                shape: Cell::new(shape),
                fields: Cell::new(values),
            });
        }
        object
    }

    #[inline]
    fn inline_values(object: *mut BoxObject) -> *mut Value {
        object.wrapping_add(1).cast()
    }

    /// # Safety
    /// Nothing refers to the object, and it is not used again.
    #[inline(always)]
    pub(super) unsafe fn dispose(object: *mut BoxObject) -> usize {
        // SAFETY: each run holds as many values as its length says, and is dropped once.
        unsafe {
            let head = &*object;
            let boxed = Boxed(object, PhantomData);
            if head.header.has(OWNS_ITEMS) {
                boxed.release_items();
            } else {
                drop_values(head.items.get(), head.len.get() as usize);
            }
            if head.header.has(OWNS_FIELDS) {
                boxed.release_keyed();
            } else {
                drop_values(head.fields.get(), boxed.run_len());
            }
            drop_values(Self::inline_values(object), boxed.hidden().len());
            Self::size(head.header.inline.into())
        }
    }
}

/// # Safety
/// There are `count` values at `start`, and they are not used again.
#[inline(always)]
pub(super) unsafe fn drop_values(start: *mut Value, count: usize) {
    // SAFETY: by the contract.
    unsafe { ptr::slice_from_raw_parts_mut(start, count).drop_in_place() }
}

fn own(object: *mut BoxObject) -> Value {
    Value::from_parts(Tag::Box, object as u64)
}

/// A positional literal.
#[inline]
pub fn list<const N: usize>(values: [Value; N]) -> Value {
    literal(&EMPTY, 0, values)
}

/// A literal whose first values go under the stored keys of `shape`.
#[inline]
pub fn record<const N: usize>(shape: &'static Shape, values: [Value; N]) -> Value {
    literal(shape, 0, values)
}

/// The same, with the room to become an instance where it lies.
#[inline]
pub fn instance_fields<const N: usize>(shape: &'static Shape, values: [Value; N]) -> Value {
    literal(shape, LINKS, values)
}

/// An instance that the compiler has laid out: a value for each stored key, `$parent` last.
#[inline]
pub fn instance<const N: usize>(shape: &'static Shape, values: [Value; N]) -> Value {
    let made = record(shape, values);
    made.boxed().object().header.role.set(Role::Instance);
    made
}

/// The same with its parent folded into it, from the values after those.
#[inline]
pub fn folded_instance<const N: usize>(shape: &'static Shape, values: [Value; N]) -> Value {
    const { assert!(N <= MAX_INLINE) };
    filled_with(allocate_folded(shape, N), values)
}

#[inline(never)]
extern "C" fn allocate_folded(shape: &'static Shape, count: usize) -> *mut BoxObject {
    assert!((1..=count).contains(&shape.stored()));
    let object = BoxObject::allocate(shape, count, 0, count);
    // SAFETY: the head has just been written.
    let header = unsafe { &(*object).header };
    header.role.set(Role::Instance);
    header.set(FOLDED, true);
    object
}

/// Takes a box that has just been allocated with `N` values to fill.
#[inline(always)]
fn filled_with<const N: usize>(object: *mut BoxObject, values: [Value; N]) -> Value {
    // SAFETY: the block has room for `N` values, which move in before anything can look.
    unsafe { (BoxObject::inline_values(object).cast::<[Value; N]>()).write(values) };
    own(object)
}

#[inline]
fn literal<const N: usize>(shape: &'static Shape, spare: usize, values: [Value; N]) -> Value {
    if const { N > MAX_INLINE } {
        return large_literal(shape, &mut values.into_iter());
    }
    filled_with(allocate_literal(shape, N, N + spare), values)
}

/// Out of line, since a program has many literals. It cannot unwind, so they need no landing pad.
#[inline(never)]
extern "C" fn allocate_literal(
    shape: &'static Shape,
    count: usize,
    inline: usize,
) -> *mut BoxObject {
    let len = count.checked_sub(shape.stored());
    BoxObject::allocate(
        shape,
        shape.stored(),
        len.expect("a value for each key"),
        inline,
    )
}

fn large_literal(shape: &Shape, values: &mut dyn Iterator<Item = Value>) -> Value {
    let value = list([]);
    let boxed = value.boxed();
    let keyed = (0..).zip(shape.keys()).try_for_each(|(index, &key)| {
        let method = shape.method_at(index).map(|method| method.view().own());
        boxed.set_key(key, method.or_else(|| values.next()).unwrap_or_default())
    });
    let filled = keyed.and_then(|()| boxed.extend(values));
    filled.map_or_else(|_| heap::exhausted(BoxObject::size(MAX_INLINE)), |()| value)
}

impl Value {
    /// An empty box with room in its own block for `capacity` items, if that is few enough.
    pub(super) fn box_with_inline_room(capacity: usize) -> Value {
        let inline = if capacity <= MAX_INLINE { capacity } else { 0 };
        let value = own(BoxObject::allocate(&EMPTY, 0, 0, inline));
        value.boxed().object().capacity.set(inline as u32);
        value
    }

    /// Whether a box of this many values can be made by [`Value::shaped`].
    #[inline]
    pub(crate) fn fits_inline(values: usize) -> bool {
        values <= MAX_INLINE
    }

    /// A box of `positional` items and then the stored keys of `shape`, each with what `value_at` gives
    /// for its number.
    #[inline]
    pub(crate) fn shaped(
        positional: usize,
        shape: &'static Shape,
        value_at: impl FnMut(usize) -> Value,
    ) -> Value {
        let count = positional.saturating_add(shape.stored());
        Value::filled(positional, shape, count, value_at)
    }

    /// The same with `count` values in all, of which the caller answers for any beyond those.
    #[inline]
    pub(super) fn filled(
        positional: usize,
        shape: &'static Shape,
        count: usize,
        mut value_at: impl FnMut(usize) -> Value,
    ) -> Value {
        assert!(Value::fits_inline(count) && positional.saturating_add(shape.stored()) <= count);
        let object = BoxObject::allocate(&EMPTY, count - positional, positional, count);
        // SAFETY: the block has room for `count` values, and nothing else refers to it. It is
        // empty until all are written, since `value_at` may start a collection.
        unsafe {
            (*object).len.set(0);
            for index in 0..count {
                let place = index.checked_sub(positional);
                BoxObject::inline_values(object)
                    .add(place.unwrap_or(count - positional + index))
                    .write(value_at(index));
            }
            (*object).len.set(positional as u32);
            (*object).shape.set(shape);
        }
        own(object)
    }

    /// An empty scope or type, with values that it does not list.
    pub(crate) fn with_hidden<const N: usize>(role: Role, hidden: [Value; N]) -> Value {
        assert!(N <= MAX_INLINE && matches!(role, Role::Type | Role::Scope));
        let object = BoxObject::allocate(&EMPTY, 0, 0, N);
        // SAFETY: the block has room for `N` values, which no run covers.
        unsafe {
            BoxObject::inline_values(object)
                .cast::<[Value; N]>()
                .write(hidden);
            (*object).header.role.set(role);
        }
        own(object)
    }

    /// The box that this value is known to be, having just been made as one.
    #[inline]
    #[track_caller]
    pub(crate) fn boxed(&self) -> Boxed<'_> {
        self.view().as_box().expect("a box")
    }
}

impl<'a> View<'a> {
    #[inline]
    pub(crate) fn as_box(self) -> Option<Boxed<'a>> {
        self.is_box()
            .then_some(Boxed(self.bits as *mut BoxObject, PhantomData))
    }
}

impl<'a> Boxed<'a> {
    #[inline(always)]
    pub(super) fn object(self) -> &'a BoxObject {
        // SAFETY: the box is alive for `'a`, and all that changes in its head is in cells.
        unsafe { &*self.0 }
    }

    /// Where the values in its own block start.
    #[inline(always)]
    pub(super) fn inline_start(self) -> *mut Value {
        BoxObject::inline_values(self.0)
    }

    #[inline]
    pub fn view(self) -> View<'a> {
        View::from_parts(Tag::Box, self.0 as u64)
    }

    /// How many items it has, of both kinds.
    #[inline]
    pub fn len(self) -> usize {
        self.pos_len() + self.kv_len()
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.pos_len() == 0 && self.kv_len() == 0
    }

    /// Whether it has items of both kinds, as no array or map of another language does.
    pub fn is_mixed(self) -> bool {
        self.pos_len() > 0 && self.kv_len() > 0
    }

    /// Notes that it came from a map, so that it goes back as one even when empty.
    pub fn mark_as_object(self) {
        self.object().header.set(IS_OBJECT, true);
    }

    /// Notes that it is the library's, and may have more keys in a later version.
    pub fn leave_open(self) {
        self.object().header.set(IS_OPEN, true);
    }

    pub fn is_open(self) -> bool {
        self.object().header.has(IS_OPEN)
    }

    /// Whether it stands for a map rather than an array.
    pub fn is_object(self) -> bool {
        self.pos_len() == 0 && (self.kv_len() > 0 || self.object().header.has(IS_OBJECT))
    }

    #[inline]
    pub fn role(self) -> Role {
        self.object().header.role.get()
    }

    /// Makes a plain box an instance or a module.
    #[inline]
    pub fn assume(self, role: Role) {
        assert!(self.role() == Role::Plain && matches!(role, Role::Instance | Role::Module));
        self.object().header.role.set(role);
    }

    /// Takes on a shape that stores its own fields and then these links, if it has the room.
    #[inline(always)]
    pub fn link_in_place(self, shape: &'static Shape, of: View, parent: View) -> bool {
        let (head, start) = (self.object(), BoxObject::inline_values(self.0));
        let stored = head.shape.get().stored();
        let is_all_fields = head.fields.get() == start
            && head.capacity.get() == 0
            && head.header.extra.get() == 0
            && self.role() == Role::Plain;
        if !is_all_fields
            || shape.stored() != stored + LINKS
            || shape.stored() > head.header.inline.into()
        {
            return false;
        }
        // SAFETY: the block has room after the fields, which no items and no hidden values use.
        unsafe {
            start.add(stored).write(of.own());
            start.add(stored + 1).write(parent.own());
        }
        head.shape.set(shape);
        true
    }

    /// Whether it equals only itself.
    #[inline]
    pub fn has_identity(self) -> bool {
        matches!(self.role(), Role::Instance | Role::Type)
    }

    /// The values that a scope or a type was made with.
    #[inline]
    pub fn hidden(self) -> &'a [Value] {
        if !matches!(self.role(), Role::Type | Role::Scope) {
            return &[];
        }
        let values = BoxObject::inline_values(self.0);
        // SAFETY: `with_hidden` wrote them, and they do not change while the box lives.
        unsafe { slice::from_raw_parts(values, self.object().header.inline.into()) }
    }

    pub(super) fn trace(self, tracer: &mut Tracer) {
        let head = self.object();
        let (items, len) = match self.is_packed() {
            true => (ptr::dangling_mut(), 0),
            false => (head.items.get(), self.pos_len()),
        };
        // SAFETY: each run holds as many values as its length says, and visiting changes no box.
        let (items, fields) = unsafe {
            (
                slice::from_raw_parts(items, len),
                slice::from_raw_parts(head.fields.get(), self.run_len()),
            )
        };
        for run in [items, fields, self.hidden()] {
            run.iter().for_each(|value| tracer.visit(value));
        }
        self.trace_dictionary(tracer);
    }
}
