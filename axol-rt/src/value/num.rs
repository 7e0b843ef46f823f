//! A local that is a whole number at some times and a float at others, such as a sum that starts at `0`.

use super::View;

/// It always holds its value as a float too, so arithmetic on floats stays in float registers.
#[derive(Clone, Copy)]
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
