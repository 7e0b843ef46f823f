//! All that generated code calls. Every function is memory-safe whatever it is given.

pub use crate::core::{
    Args, Bits, Field, Fixed, Function, Global, Guess, Inner, Key, Kind, Lent, Method, Num, Plain,
    Res, Shape, Site, Sites, Slot, Source, Text, Unwind, Value, View, cell, closure,
    folded_instance, get, instance, instance_fields, list, packed, record, set, tuple, unpacked,
};
pub use crate::host::{bridge, embed, streams};
pub use crate::key;
pub use crate::object::boxes::literal::{Data, data, opened, spread};
pub use crate::object::boxes::pattern::Pattern;
pub use crate::object::boxes::scope::{caller_box, caller_in, caller_key, module, scope};
pub use crate::object::call::{
    BREAK, CONTINUE, PAUSE, RETURN, ROOT_TYPE, UP, call, call_box, call_method, check_stack,
    expect_method, never_called,
};
pub use crate::object::error::signal::{
    catch, hold, is_throwing, take_break, take_continue, take_return, unwind,
};
pub use crate::object::marks::{close_mark, is_open, open_mark};
pub use crate::object::show::template;
pub use crate::pause::{
    Frame, contain_jump, empty_generator, is_pausing, is_sole_generator, leave, resumed, suspend,
    yield_to,
};
pub use crate::task::{pause_with, turn, wait};
use crate::{io, task};

/// Each is declared in `stdlib/primitives`.
pub mod primitives {
    pub use crate::modules::json::{mark_as_object, parse_json, stringify_json};
    pub use crate::modules::math::*;
    #[cfg(feature = "python")]
    pub use crate::modules::python::{context::*, python_name};
    #[cfg(not(feature = "python"))]
    pub use crate::modules::python_stubs::*;
    pub use crate::primitives::*;
}

/// Runs an executable's program, and exits.
pub fn main(version: &str, program: fn() -> Res) -> ! {
    if !is_version(version) {
        io::complain(&format!(
            "Error: this program was generated for axol-rt {version}, but was built with {VERSION}"
        ));
        std::process::exit(1);
    }
    task::main(program)
}

/// The version of the runtime, which must be that of the compiler.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Whether this is that version. Generated code asserts it while it is being compiled.
pub const fn is_version(version: &str) -> bool {
    version.as_bytes().eq_ignore_ascii_case(VERSION.as_bytes())
}

/// A struct that is known not to be `null` here.
#[inline]
pub fn present<T>(optional: Option<T>) -> T {
    optional.unwrap_or_else(|| unreachable())
}

/// Stands where the compiler has proved that control cannot go. Unlike `unreachable!` it holds no
/// line number, so an edit above it does not make rustc compile the function again.
#[cold]
#[inline(never)]
pub fn unreachable() -> ! {
    panic!("axol-gen took this place to be unreachable: please report the program as a bug")
}
