//! The axol library, embedded as source text. The compiler links in the parts that a program reaches.

/// One file of the library.
#[derive(Clone, Copy, Debug)]
pub struct File {
    /// The file's name, without folder or extension.
    pub name: &'static str,
    /// Its text.
    pub text: &'static str,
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
    "counting"
    "types"
    "numbers"
    "text"
    "console"
    "os"
    "tasks"
);

/// The built-in modules, by the name that `import` takes.
pub const MODULES: &[File] = files!("modules", "axol":
    "json"
    "math"
    "python"
    "sync"
);

/// The declarations of the runtime primitives that the library calls as `native.name(...)`.
pub const NATIVES: &[File] = files!("natives", "txt":
    "logic"
    "boxes"
    "control"
    "numbers"
    "text"
    "math"
    "world"
    "tasks"
);
