//! The axol library, embedded as source text. The compiler links in the parts that a program reaches.
//!
//! A module with Rust in it has a feature of its name, which a crate that imports it must turn on.

#[cfg(any(feature = "csv", feature = "hash"))]
mod data;
#[cfg(any(feature = "re", feature = "time"))]
mod memo;
// Which modules use it is their own affair.
#[allow(dead_code)]
mod quoted;

/// One file of the library.
#[derive(Clone, Copy, Debug)]
pub struct File {
    /// The file's name, without folder or extension.
    pub name: &'static str,
    /// Its text.
    pub text: &'static str,
}

impl File {
    /// The feature of `axol-rt` that a module names on its first line, if it needs one.
    #[doc(hidden)]
    pub fn runtime_feature(&self) -> Option<&'static str> {
        self.text
            .lines()
            .next()?
            .strip_prefix("# runtime-feature: ")
    }
}

macro_rules! files {
    ($folder:literal, $extension:literal: $($name:literal)*) => {
        &[$(File {
            name: $name,
            text: include_str!(concat!("../", $folder, "/", $name, ".", $extension)),
        }),*]
    };
}

/// The files that define the prelude. They share one scope, and are initialised in this order.
pub const PRELUDE: &[File] = files!("prelude", "axol":
    "flow"
    "logic"
    "boxes"
    "walking"
    "collecting"
    "counting"
    "types"
    "numbers"
    "text"
    "console"
    "os"
    "tasks"
);

/// The built-in modules, by the name that `import` takes.
pub const MODULES: &[File] = include!(concat!(env!("OUT_DIR"), "/modules.rs"));

/// The other files of those that are folders, by their whole paths, such as `re/mod.rs`.
#[doc(hidden)]
pub const PARTS: &[File] = include!(concat!(env!("OUT_DIR"), "/parts.rs"));

include!(concat!(env!("OUT_DIR"), "/code.rs"));

/// The declarations of the runtime primitives that the library calls as `native.name(...)`.
pub const PRIMITIVES: &[File] = files!("primitives", "txt":
    "logic"
    "boxes"
    "control"
    "numbers"
    "text"
    "math"
    "testing"
    "world"
    "sockets"
    "tasks"
);
