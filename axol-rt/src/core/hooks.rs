//! What this layer needs from those above it.
//!
//! They implement these traits for [`Above`]. So each hook is bound when compiling: it costs no
//! indirect call, and a thread can use values with no setting up.

use super::{Unwind, View};

/// Stands for the layers above.
pub(crate) struct Above;

/// Throwing, since an error is an instance of a type. `object::error` has these under the same names.
pub(crate) trait Errors {
    fn limit_error(message: &str) -> Unwind;
    fn type_error(message: &str) -> Unwind;
    fn about(before: &str, value: View, after: &str) -> Unwind;
    fn cannot(name: &str, arguments: &[View]) -> Unwind;
    fn not_callable(callee: View) -> Unwind;
}

/// What a thread keeps besides its heap.
pub(crate) trait ThreadState {
    /// Runs code that interrupts the program, with nothing in flight, and then puts back what was.
    fn set_aside(interruption: impl FnOnce());

    /// Lets go of every value and buffer, as the thread ends.
    fn forget();
}
