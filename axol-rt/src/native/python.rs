//! The primitives of `import("python")`. They exist without the `python` feature too, so that the
//! only error of a program that needs it is the one that names it.

use crate::error::Res;
use crate::value::View;

/// Generated code that imports Python invokes this.
#[cfg(feature = "python")]
#[doc(hidden)]
#[macro_export]
macro_rules! require_python {
    () => {};
}

/// Generated code that imports Python invokes this.
#[cfg(not(feature = "python"))]
#[doc(hidden)]
#[macro_export]
macro_rules! require_python {
    () => {
        ::core::compile_error! {
            "`import(\"python\")` needs the `python` feature of `axol-rt`: \
add `features = [\"python\"]` to that dependency in Cargo.toml"
        }
    };
}

#[cfg(feature = "python")]
pub fn python_name(name: View) -> Res {
    crate::python::named(name.as_str().unwrap_or_default())
}

#[cfg(not(feature = "python"))]
pub fn python_name(_: View) -> Res {
    Err(crate::error::os_error(
        "`axol-rt` was built without its `python` feature",
    ))
}
