//! The primitives that the library calls. Each is declared in `stdlib/primitives`.

mod boxes;
mod bytes;
mod control;
mod inner;
mod logic;
mod numbers;
mod ranges;
mod searching;
mod sorting;
mod text;
mod walking;
mod world;

pub use crate::task::primitives::*;
pub use boxes::*;
pub use bytes::*;
pub use control::*;
pub use logic::*;
pub use numbers::*;
pub use ranges::*;
pub use searching::*;
pub use sorting::*;
pub use text::*;
pub use walking::*;
pub use world::*;
