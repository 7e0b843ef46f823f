//! Values, and the safe handles through which the rest of the runtime reaches the objects behind them.
//!
//! A value is two words: a tag, and bits that are a number, a short string or a pointer. Both are
//! plain integers to the code generator, so a `Value`, an `Option<Value>` and a `Res` all travel
//! in two registers. Counted tags come last, so cloning and dropping take one comparison.
//!
//! Nothing here lends out a reference into storage that can change: a read gives a clone. Any
//! callback may therefore change any box, and there is no borrow flag to check.

mod box_layout;
mod closure;
pub(crate) mod container;
mod dictionary;
mod entry;
mod field;
mod folded;
mod foreign;
mod global;
mod inner;
mod items;
mod key;
mod keyed;
mod lineage;
mod locate;
mod long_text;
mod milestones;
mod num;
mod packed;
mod run;
mod shape;
mod shaped;
mod shared_bytes;
mod slot;
mod stored_key;
mod text;
mod value_cell;
mod view;

use std::marker::PhantomData;
use std::mem::ManuallyDrop;

pub(crate) use box_layout::{Boxed, Role};
pub use box_layout::{folded_instance, instance, instance_fields, list, record};
pub use closure::{Function, Kind, cell, closure};
pub use field::Field;
pub(crate) use folded::{Folding, LINK_KEYS};
pub(crate) use foreign::{Foreign, Tracer};
pub use global::{Fixed, Global, Plain, get, set};
pub use inner::Inner;
pub use key::Key;
pub use locate::{Guess, Locate, Method};
pub use long_text::Text;
pub use num::{Bits, Num};
pub use packed::{Lent, Scalar, packed, unpacked};
pub(crate) use run::MAX_ITEMS;
pub use shape::Shape;
pub(crate) use shared_bytes::SharedBytes;
pub use slot::Slot;
pub(crate) use stored_key::StoredKey;
pub use stored_key::tuple;
pub(crate) use text::{MAX_TEXT, check_text_size};
pub(crate) use value_cell::ValueCell;
pub use view::View;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u64)]
pub(crate) enum Tag {
    // Up to `Int`, a value is false exactly when its bits are zero.
    Unset,
    Null,
    Bool,
    Short,
    Int,
    Float,
    /// Only ever a key: see [`StoredKey`].
    Tuple,
    // Pointers to statics.
    Site,
    Function,
    Static,
    // Pointers to counted objects.
    Str,
    // Of those, the containers, which can be part of a cycle.
    Box,
    Closure,
    Bound,
    Cell,
    Foreign,
}

/// An axol value: `null`, a boolean, a number, a string, a box or a function.
///
/// Cloning is cheap and shares a box. A value belongs to the thread that made it, so it is
/// neither `Send` nor `Sync`.
#[repr(C)]
pub struct Value {
    tag: Tag,
    bits: u64,
    thread_bound: PhantomData<*const ()>,
}

/// What a value is, with its contents, for matching.
pub(crate) enum ValueKind<'a> {
    /// Also an unset value.
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
    Str(&'a str),
    Box(Boxed<'a>),
    Func(&'static Function),
    Foreign(&'a dyn Foreign),
    /// A cell or a call site, which programs never see.
    Internal,
}

impl View<'_> {
    /// How many values refer to this object, or 0 if it is not counted.
    pub(crate) fn references(self) -> usize {
        if (self.tag() as u64) < Tag::Str as u64 {
            return 0;
        }
        // SAFETY: a view of a counted value points to a live object.
        unsafe { *container::count_of(self.bits) }
    }
}

impl Value {
    /// axol's `null`.
    pub const NULL: Value = Value::from_parts(Tag::Null, 0);
    #[doc(hidden)]
    pub const UNSET: Value = Value::from_parts(Tag::Unset, 0);

    /// Private because a pointer tag needs a live object, and one count of it if it is counted.
    #[inline(always)]
    const fn from_parts(tag: Tag, bits: u64) -> Value {
        Value {
            tag,
            bits,
            thread_bound: PhantomData,
        }
    }

    #[doc(hidden)]
    #[inline]
    pub const fn int(number: i64) -> Value {
        Value::from_parts(Tag::Int, number as u64)
    }

    #[doc(hidden)]
    #[inline]
    pub const fn float(number: f64) -> Value {
        Value::from_parts(Tag::Float, number.to_bits())
    }

    #[doc(hidden)]
    #[inline]
    pub const fn bool(truth: bool) -> Value {
        Value::from_parts(Tag::Bool, truth as u64)
    }

    #[doc(hidden)]
    #[inline(always)]
    pub const fn view(&self) -> View<'_> {
        View::from_parts(self.tag, self.bits)
    }

    #[doc(hidden)]
    #[inline]
    pub fn into_int(self) -> i64 {
        ManuallyDrop::new(self).bits as i64
    }

    #[doc(hidden)]
    #[inline]
    pub fn into_float(self) -> f64 {
        f64::from_bits(ManuallyDrop::new(self).bits)
    }

    #[doc(hidden)]
    #[inline]
    pub fn into_bool(self) -> bool {
        ManuallyDrop::new(self).bits != 0
    }

    /// Gives up the count, if there is one, so the object is never freed.
    #[doc(hidden)]
    #[inline]
    pub fn into_plain(self) -> View<'static> {
        let value = ManuallyDrop::new(self);
        View::from_parts(value.tag, value.bits)
    }

    /// The same character, in a form that shows LLVM its tag, and so that it needs no counting.
    #[inline]
    pub(crate) fn into_character(self) -> Value {
        let bits = if self.tag == Tag::Short { self.bits } else { 0 };
        Value::from_parts(Tag::Short, bits)
    }

    #[doc(hidden)]
    #[inline]
    pub fn is_unset(&self) -> bool {
        matches!(self.tag, Tag::Unset)
    }

    /// Whether this is `null`.
    #[inline]
    pub fn is_null(&self) -> bool {
        matches!(self.tag, Tag::Null)
    }

    /// Whether this is a function.
    #[inline]
    pub fn is_func(&self) -> bool {
        matches!(self.tag, Tag::Function | Tag::Closure | Tag::Bound)
    }

    #[doc(hidden)]
    #[inline]
    pub fn is_int(&self) -> bool {
        matches!(self.tag, Tag::Int)
    }

    #[doc(hidden)]
    #[inline]
    pub fn is_float(&self) -> bool {
        matches!(self.tag, Tag::Float)
    }

    /// Whether this is a number.
    #[inline]
    pub fn is_number(&self) -> bool {
        matches!(self.tag, Tag::Int | Tag::Float)
    }

    /// Whether this is a string.
    #[inline]
    pub fn is_str(&self) -> bool {
        matches!(self.tag, Tag::Short | Tag::Static | Tag::Str)
    }

    /// Whether this is a box.
    #[inline]
    pub fn is_box(&self) -> bool {
        matches!(self.tag, Tag::Box)
    }

    /// Whether this is `null`, or an argument that was not given.
    #[inline]
    pub(crate) fn is_nothing(&self) -> bool {
        matches!(self.tag, Tag::Unset | Tag::Null)
    }

    #[inline(always)]
    pub(crate) fn tag(&self) -> Tag {
        self.tag
    }

    /// The raw payload; for an object, its address, which serves as its identity.
    #[inline(always)]
    pub(crate) fn bits(&self) -> u64 {
        self.bits
    }

    #[inline(always)]
    fn is_counted(&self) -> bool {
        self.tag as u64 >= Tag::Str as u64
    }

    /// Whether no other value refers to this object.
    #[inline]
    pub(crate) fn is_unique(&self) -> bool {
        // SAFETY: a counted value points to a live object.
        self.is_counted() && unsafe { *container::count_of(self.bits) } == 1
    }

    #[inline]
    pub(crate) fn kind(&self) -> ValueKind<'_> {
        let view = self.view();
        let found = match self.tag {
            Tag::Unset | Tag::Null => Some(ValueKind::Null),
            Tag::Bool => Some(ValueKind::Bool(view.as_bool())),
            Tag::Int => Some(ValueKind::Int(view.as_int())),
            Tag::Float => Some(ValueKind::Float(view.as_float())),
            Tag::Short | Tag::Static | Tag::Str => self.as_str().map(ValueKind::Str),
            Tag::Box => view.as_box().map(ValueKind::Box),
            Tag::Function | Tag::Closure | Tag::Bound => view.function().map(ValueKind::Func),
            Tag::Foreign => view.as_foreign().map(ValueKind::Foreign),
            Tag::Tuple | Tag::Site | Tag::Cell => None,
        };
        found.unwrap_or(ValueKind::Internal)
    }
}

impl Default for Value {
    #[inline]
    fn default() -> Value {
        Value::NULL
    }
}

impl Clone for Value {
    #[inline]
    fn clone(&self) -> Value {
        self.view().own()
    }
}

impl Drop for Value {
    #[inline]
    fn drop(&mut self) {
        if self.is_counted() {
            // SAFETY: this value owns one count of a live object, and gives it up here.
            unsafe {
                let count = container::count_of(self.bits);
                *count = (*count).wrapping_sub(1);
                if *count == 0 {
                    container::destroy(self.tag, self.bits);
                }
            }
        }
    }
}
