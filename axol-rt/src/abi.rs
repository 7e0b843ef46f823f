//! All that generated code calls. Every function is memory-safe whatever it is given.

pub use crate::boxes::literal::{Data, data, opened, spread};
pub use crate::boxes::pattern::Pattern;
pub use crate::boxes::scope::{caller_box, caller_in, caller_key, module, scope};
pub use crate::call::{
    Args, BREAK, CONTINUE, PAUSE, RETURN, ROOT_TYPE, UP, call, call_box, call_method, check_stack,
    expect_method, never_called,
};
pub use crate::error::signal::{
    catch, hold, is_throwing, take_break, take_continue, take_return, unwind,
};
pub use crate::error::{Res, Site, Sites, Source, Unwind};
pub use crate::host::bridge;
pub use crate::pause::{
    Frame, close_mark, contain_jump, empty_generator, is_open, is_pausing, is_sole_generator,
    leave, open_mark, resumed, suspend, yield_to,
};
pub use crate::show::template;
pub use crate::task::{embed, main, pause_with, turn, wait};
pub use crate::value::{
    Bits, Field, Fixed, Function, Global, Guess, Key, Kind, Method, Num, Plain, Shape, Text, Value,
    View, cell, closure, get, instance_fields, list, record, set, tuple,
};
pub use crate::{key, native};

/// The version of the runtime, which must be that of the compiler.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Whether this is that version. Generated code asserts it while it is being compiled.
pub const fn is_version(version: &str) -> bool {
    version.as_bytes().eq_ignore_ascii_case(VERSION.as_bytes())
}

/// Stands where the compiler has proved that control cannot go. Unlike `unreachable!` it holds no
/// line number, so an edit above it does not make rustc compile the function again.
#[cold]
#[inline(never)]
pub fn unreachable() -> ! {
    panic!("axol-gen took this place to be unreachable: please report the program as a bug")
}
