//! The primitives that reach outside the program, as thin checks of arguments over [`crate::io`].

mod children;
mod clock;
mod console;
mod files;
mod folders;
mod paths;
mod process;
mod signals;
mod sockets;
mod terminal;
mod verdict;

pub use children::*;
pub use clock::*;
pub use console::*;
pub use files::*;
pub use folders::*;
pub use paths::*;
pub use process::*;
pub use signals::*;
pub use sockets::*;
pub use terminal::*;
pub use verdict::*;
