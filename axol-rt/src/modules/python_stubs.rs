//! The primitives of `import("python")` without the `python` feature, when no value is a Python object.
//! `with` calls some, and the only error of a program that needs the feature should be the one that names it.

use crate::core::{Res, View};
use crate::object::error;

pub fn python_name(_: View) -> Res {
    Err(error::os_error(
        "ENOSYS",
        "`axol-rt` was built without its `python` feature",
    ))
}

#[inline]
pub fn enter_contexts(_: View, _: View) -> Res<()> {
    Ok(())
}

#[inline]
pub fn is_context(_: View) -> bool {
    false
}

#[inline]
pub fn exit_context(_: View, _: View) -> Res<bool> {
    Ok(false)
}

/// Generated code that imports Python invokes this.
#[doc(hidden)]
#[macro_export]
macro_rules! require_feature {
    (python) => {
        ::core::compile_error! {
            "`import(\"python\")` needs the `python` feature of `axol-rt`: \
add `features = [\"python\"]` to that dependency in Cargo.toml"
        }
    };
}
