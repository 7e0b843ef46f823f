//! Rust objects as values: generators, files, traces, Python proxies.

use std::any::TypeId;
use std::ptr;

use super::container::{self, HAS_DESTRUCTOR, Header};
use super::{Tag, Value, View};
use crate::core::heap::{self, Space};
use crate::core::hooks::{Above, Errors};
use crate::core::{Args, Res};

/// A Rust object that lives in the heap. Each hook has the default of an opaque value, and takes
/// `this`, the object as a value, where its default needs that for an error.
///
/// Its `Drop` may do anything, even panic: it runs only where [`heap::destructors`] allows.
pub(crate) trait Foreign: 'static {
    /// Whether dropping it does no more than free memory and drop values. It then needs no queue.
    fn is_inert(&self) -> bool {
        false
    }

    /// Visits each value that the object owns, once, and does nothing else. Leaving one out is
    /// harmless, except that a cycle through it is never freed; so skip a `RefCell` in use.
    fn trace(&self, _tracer: &mut Tracer) {}

    /// Drops the values that were put in after the object was made, and does nothing else. It is
    /// garbage by now.
    fn clear(&self) {}

    /// Its axol type, or `null`.
    fn type_of(&self) -> Value {
        Value::NULL
    }

    /// `cancel`, if it is what a generator's `$next` captures.
    fn cancel(&self) -> Option<Res<()>> {
        None
    }

    /// `x.key` and `x.0`. This gives `null` for what is missing.
    fn field(&self, _key: View) -> Res {
        Ok(Value::NULL)
    }

    /// `x.key=value`.
    fn set_field(&self, this: View, key: View, value: Value) -> Res<()> {
        self.set(this, key, value)
    }

    /// `get`, with `None` for a missing key.
    fn get(&self, this: View, key: View) -> Res<Option<Value>> {
        Err(Above::cannot("get", &[this, key]))
    }

    /// `set` and `x.0=value`.
    fn set(&self, this: View, key: View, value: Value) -> Res<()> {
        Err(Above::cannot("set", &[this, key, value.view()]))
    }

    fn len(&self, this: View) -> Res<i64> {
        Err(Above::cannot("len", &[this]))
    }

    /// `in`: whether a walk would give this value. `None` leaves it to a walk.
    fn contains(&self, _wanted: View) -> Res<Option<bool>> {
        Ok(None)
    }

    fn call(&self, this: View, _args: &Args) -> Res {
        Err(Above::not_callable(this))
    }

    /// As [`Function::takes_item`](super::Function::takes_item).
    fn takes_item(&self) -> bool {
        false
    }

    /// Starts a walk, and gives a foreign value that has [`Foreign::next`].
    fn walk(&self, this: View) -> Res {
        Err(Above::cannot("each", &[this]))
    }

    /// The next key and value of a walk.
    fn next(&self) -> Res<Option<(Value, Value)>> {
        Ok(None)
    }

    /// Whether the keys of a walk are more than its positions, so that a spread keeps them.
    fn is_keyed(&self) -> bool {
        false
    }

    /// Whether it equals a value that is not itself.
    fn equals(&self, _other: View) -> bool {
        false
    }

    /// The bytes that it stands for, if it is compared by those, also as a key.
    fn content(&self) -> Option<&[u8]> {
        None
    }

    fn truthy(&self) -> bool {
        true
    }

    /// Appends whole lines to the report of an uncaught error that has it as its first item.
    fn explain_uncaught(&self, _out: &mut String) {}

    /// Appends what `print` shows, or with `quoted` what it shows inside a box.
    fn show(&self, out: &mut String, _quoted: bool) -> Res<()> {
        out.push_str("{}");
        Ok(())
    }
}

/// The collector's visitor.
pub(crate) struct Tracer<'a>(&'a mut Vec<*const Header>);

impl<'a> Tracer<'a> {
    /// A tracer that adds the containers it is shown to `found`.
    pub fn new(found: &'a mut Vec<*const Header>) -> Self {
        Tracer(found)
    }

    #[inline]
    pub fn visit(&mut self, value: &Value) {
        if let Some(header) = container::header_of(value) {
            self.0.push(header);
        }
    }
}

#[repr(C)]
pub(super) struct ForeignObject {
    header: Header,
    /// Points just past this struct.
    contents: *mut dyn Foreign,
    /// Asking `Any` instead would be a virtual call, at each resume and each new instance.
    type_id: TypeId,
}

impl ForeignObject {
    /// # Safety
    /// Its contents have not been dropped.
    pub(super) unsafe fn size(object: *mut ForeignObject) -> usize {
        // SAFETY: by the contract.
        size_of::<ForeignObject>() + size_of_val(unsafe { &*(*object).contents })
    }

    /// # Safety
    /// Nothing refers to the object, and it is not used again.
    pub(super) unsafe fn dispose(object: *mut ForeignObject) -> usize {
        // SAFETY: the contents are alive until here.
        unsafe {
            let size = Self::size(object);
            (*object).contents.drop_in_place();
            size
        }
    }
}

impl Value {
    pub(crate) fn foreign<T: Foreign>(contents: T) -> Value {
        const { assert!(align_of::<T>() <= heap::ALIGN) };
        const { assert!(size_of::<ForeignObject>().is_multiple_of(align_of::<T>())) };
        let size = size_of::<ForeignObject>() + size_of::<T>();
        let header = Header::new(Tag::Foreign, 0, 0);
        header.set(HAS_DESTRUCTOR, !contents.is_inert());
        let object = heap::allocate(Space::Containers, size).cast::<ForeignObject>();
        // SAFETY: the block has room for both parts, and each is aligned, as checked above.
        unsafe {
            let place = object.add(1).cast::<T>();
            place.write(contents);
            object.write(ForeignObject {
                header,
                contents: place,
                type_id: TypeId::of::<T>(),
            });
        }
        Value::from_parts(Tag::Foreign, object as u64)
    }
}

impl<'a> View<'a> {
    #[inline]
    pub(crate) fn as_foreign(self) -> Option<&'a dyn Foreign> {
        let object = self.bits as *const ForeignObject;
        // SAFETY: the tag tells what the bits point to, and it is alive for `'a`.
        (self.tag == Tag::Foreign).then(|| unsafe { &*(*object).contents })
    }

    /// The foreign object, if it is a `T`.
    #[inline]
    pub(crate) fn downcast<T: Foreign>(self) -> Option<&'a T> {
        let contents = ptr::from_ref(self.as_foreign()?);
        // SAFETY: it is a foreign object, and its `type_id` is that of its contents.
        unsafe {
            let is_one = (*(self.bits as *const ForeignObject)).type_id == TypeId::of::<T>();
            is_one.then(|| &*contents.cast::<T>())
        }
    }
}
