//! The forms in which generated code holds values that need no counting.

use super::{Tag, Value, View};

/// A value that was read without counting it. Nothing follows it if it is a pointer after all.
#[derive(Clone, Copy, Default)]
pub struct Bits {
    tag: u64,
    bits: u64,
}

impl Bits {
    #[inline]
    pub(crate) fn of(value: &Value) -> Bits {
        Bits {
            tag: value.tag as u64,
            bits: value.bits,
        }
    }

    #[inline]
    pub fn as_int(self) -> i64 {
        self.bits as i64
    }

    #[inline]
    pub fn as_float(self) -> f64 {
        f64::from_bits(self.bits)
    }

    #[inline]
    pub fn as_bool(self) -> bool {
        self.bits != 0
    }

    #[inline]
    pub fn as_num(self) -> Num {
        match self.tag == Tag::Int as u64 {
            true => Num::int(self.as_int()),
            false => Num::float(self.as_float()),
        }
    }

    /// The value, if it is `null`, a boolean or a number.
    #[inline]
    pub fn view(self) -> View<'static> {
        // SAFETY: every number up to that of `Float` is a tag, and none of them means a pointer.
        let tag = unsafe { Tag::from_byte(self.tag.min(Tag::Float as u64) as u8) };
        View::from_parts(tag, self.bits)
    }
}

impl From<Value> for Bits {
    #[inline]
    fn from(value: Value) -> Bits {
        Bits::of(&value)
    }
}

/// A local that is a whole number at some times and a float at others, such as a sum that starts at `0`.
/// It always holds its value as a float too, so arithmetic on floats stays in float registers.
#[derive(Clone, Copy, Default)]
pub struct Num {
    float: f64,
    int: i64,
    is_int: bool,
}

impl Num {
    #[inline]
    pub fn int(int: i64) -> Num {
        Num {
            float: int as f64,
            int,
            is_int: true,
        }
    }

    #[inline]
    pub fn float(float: f64) -> Num {
        Num {
            float,
            int: 0,
            is_int: false,
        }
    }

    /// From a value that is known to be a number.
    #[inline]
    pub fn of(number: View) -> Num {
        Num {
            float: number.as_num(),
            int: number.as_int(),
            is_int: number.is_int(),
        }
    }

    #[inline]
    pub fn view(self) -> View<'static> {
        if self.is_int {
            View::int(self.int)
        } else {
            View::float(self.float)
        }
    }

    #[inline]
    pub fn as_float(self) -> f64 {
        self.float
    }

    /// Both, if both are whole numbers.
    #[inline]
    pub(crate) fn ints_with(self, other: Num) -> Option<(i64, i64)> {
        (self.is_int && other.is_int).then_some((self.int, other.int))
    }
}
