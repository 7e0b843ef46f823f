//! The errors of a value that cannot grow.

use super::hooks::{Above, Errors};
use super::{MAX_ITEMS, MAX_TEXT, Unwind};

#[cold]
#[inline(never)]
pub(crate) fn too_long() -> Unwind {
    Above::limit_error(&format!("a string can have at most {MAX_TEXT} bytes"))
}

#[cold]
#[inline(never)]
pub(crate) fn too_many() -> Unwind {
    Above::limit_error(&format!("a box can have at most {MAX_ITEMS} items"))
}

#[cold]
#[inline(never)]
pub(crate) fn out_of_memory() -> Unwind {
    Above::limit_error("out of memory")
}

#[cold]
#[inline(never)]
pub(crate) fn over_budget(limit: usize) -> Unwind {
    Above::limit_error(&format!("out of memory: the limit is {limit} bytes"))
}
