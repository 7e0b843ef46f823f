//! The primitives that the library calls. Each is declared in `stdlib/natives`.

mod boxes;
mod control;
mod logic;
mod ranges;
mod sorting;
mod walking;

pub use boxes::*;
pub use control::*;
pub use logic::*;
pub use ranges::*;
pub use sorting::*;
pub use walking::*;
