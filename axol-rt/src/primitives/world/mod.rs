//! The primitives that reach outside the program, as thin checks of arguments over [`crate::io`].

mod children;
mod clock;
mod console;
mod files;
mod paths;
mod process;
mod sockets;

pub use children::*;
pub use clock::*;
pub use console::*;
pub use files::*;
pub use paths::*;
pub use process::*;
pub use sockets::*;
