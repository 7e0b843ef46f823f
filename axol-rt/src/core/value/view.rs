//! The borrowed twin of a value.

use std::marker::PhantomData;
use std::ops::Deref;

use super::text::{SHORT_LEN, pack_short};
use super::{Tag, Value, container};
use crate::core::Site;

/// A value that someone else keeps alive. Unlike `&Value` it is passed in registers.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct View<'a> {
    pub(super) tag: Tag,
    pub(super) bits: u64,
    owner: PhantomData<&'a Value>,
}

impl View<'static> {
    pub const NULL: Self = View::from_parts(Tag::Null, 0);
    /// An unset variable or an absent argument. It is never stored in a box.
    pub const UNSET: Self = View::from_parts(Tag::Unset, 0);

    #[inline]
    pub const fn int(number: i64) -> Self {
        View::from_parts(Tag::Int, number as u64)
    }

    #[inline]
    pub const fn float(number: f64) -> Self {
        View::from_parts(Tag::Float, number.to_bits())
    }

    #[inline]
    pub const fn bool(truth: bool) -> Self {
        View::from_parts(Tag::Bool, truth as u64)
    }

    /// A string that fits in the value itself.
    #[inline]
    pub const fn short(text: &str) -> Self {
        assert!(text.len() <= SHORT_LEN);
        View::from_parts(Tag::Short, pack_short(text))
    }
}

impl Default for View<'_> {
    #[inline]
    fn default() -> Self {
        View::NULL
    }
}

impl<'a> View<'a> {
    /// Private because a pointer tag needs an object that outlives `'a`.
    #[inline(always)]
    pub(super) const fn from_parts(tag: Tag, bits: u64) -> Self {
        View {
            tag,
            bits,
            owner: PhantomData,
        }
    }

    /// What the bits point to.
    ///
    /// # Safety
    /// The tag says that it is a `T`.
    #[inline(always)]
    pub(super) unsafe fn target<T>(self) -> &'a T {
        // SAFETY: it is alive for `'a`. Saying that it is not null spares a test in each `Option`.
        unsafe {
            std::hint::assert_unchecked(self.bits != 0);
            &*(self.bits as *const T)
        }
    }

    #[inline]
    pub fn own(self) -> Value {
        if self.tag as u64 >= Tag::Str as u64 {
            // SAFETY: the object is alive for `'a`, and a word-sized count cannot overflow.
            unsafe {
                let count = container::count_of(self.bits);
                *count = (*count).wrapping_add(1);
            }
        }
        Value::from_parts(self.tag, self.bits)
    }

    /// The bits as a whole number, whatever the tag.
    #[inline]
    pub fn as_int(self) -> i64 {
        self.bits as i64
    }

    /// The bits as a float, whatever the tag.
    #[inline]
    pub fn as_float(self) -> f64 {
        f64::from_bits(self.bits)
    }

    /// The bits as a boolean, whatever the tag.
    #[inline]
    pub fn as_bool(self) -> bool {
        self.bits != 0
    }

    /// A number of either kind, as a float.
    #[inline]
    pub fn as_num(self) -> f64 {
        if self.is_int() {
            self.as_int() as f64
        } else {
            self.as_float()
        }
    }

    /// Whether the two have the same tag and bits.
    #[inline]
    pub fn is(self, other: View) -> bool {
        self.tag as u64 == other.tag as u64 && self.bits == other.bits
    }

    /// A whole number, or a float that is exactly one.
    #[inline]
    pub(crate) fn as_whole(self) -> Option<i64> {
        const END: f64 = -(i64::MIN as f64);
        match self.tag {
            Tag::Int => Some(self.as_int()),
            Tag::Float => {
                let float = self.as_float();
                (float < END && float as i64 as f64 == float).then_some(float as i64)
            }
            _ => None,
        }
    }

    /// A whole number as a size: 0 if it is negative, and `usize::MAX` if it is too large.
    pub(crate) fn as_size(self) -> Option<usize> {
        let is_huge = self.is_float() && self.as_float().abs() >= i64::MAX as f64;
        (is_huge || self.as_whole().is_some()).then(|| self.as_num() as usize)
    }

    /// This value, or `null` if it is unset.
    #[inline]
    pub fn or_null(self) -> View<'a> {
        self.or(View::NULL)
    }

    /// This value, or `other` if it is unset.
    #[inline]
    pub(crate) fn or(self, other: View<'a>) -> View<'a> {
        if self.is_unset() { other } else { self }
    }

    #[inline]
    pub(crate) fn as_site(self) -> Option<&'static Site> {
        // SAFETY: only `Site::view` makes this tag, from a `&'static Site`.
        (self.tag == Tag::Site).then(|| unsafe { &*(self.bits as *const Site) })
    }
}

impl Site {
    /// A `caller` that is only a place and a key.
    #[inline]
    pub fn view(&'static self) -> View<'static> {
        View::from_parts(Tag::Site, self as *const Site as u64)
    }
}

impl Deref for View<'_> {
    type Target = Value;

    #[inline(always)]
    fn deref(&self) -> &Value {
        // SAFETY: the two types have one layout, and a shared reference never drops its target.
        unsafe { &*(self as *const Self as *const Value) }
    }
}
