//! The sizes past which the compiler refuses a program. They bound the time and the stack that
//! every later pass needs. `docs/diagnostics.md` lists them for users.

/// The bytes in one file.
pub const FILE_SIZE: usize = 16 << 20;

/// Brackets, and insertions in strings, open at once.
pub const NESTING: usize = 200;

/// The pipes, calls and reads in one chain.
pub const CHAIN: usize = 1000;

/// The height of the syntax tree, which long chains inside long chains add up to.
pub const TREE_HEIGHT: usize = 2000;

/// The imports between the program's own file and a module.
pub const IMPORT_DEPTH: usize = 200;

/// The errors, and the warnings, reported for one file.
pub const MESSAGES: usize = 50;

/// The stack on which the passes recurse over trees as high as [`TREE_HEIGHT`].
pub(crate) const STACK_SIZE: usize = 256 << 20;

/// The smallest stack that the compiler settles for, where address space is short.
pub(crate) const LEAST_STACK_SIZE: usize = 16 << 20;
