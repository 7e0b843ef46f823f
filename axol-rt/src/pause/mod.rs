//! How a running function is put aside, and taken up again.
//!
//! A function that can pause runs as an ordinary call. A pause comes back through it as an `Err`,
//! and only then does it save its live locals in a [`Frame`]. Each caller does the same, until the
//! pause reaches what it is meant for: a wait goes all the way to the task, and a yield stops at
//! one function, whose frames become a generator.
//!
//! Saved frames are never put back on the stack. The [`driver`] re-enters the innermost one, and
//! when that ends, hands its outcome to the next. So resuming costs the same at any depth.
//!
//! [Marks](crate::object::marks) say which stretches of code are running. They tell a yield in a block which frame it
//! is for, and they leave the stack with the frames that opened them.

pub(crate) mod driver;
mod flight;
mod frame;
pub(crate) mod generator;
pub(crate) mod hooks;
mod jumps;
mod walk;

pub(crate) use flight::{is_paused, release_buffers, start_wait};
pub use flight::{is_pausing, resumed};
pub use frame::{Frame, suspend};
pub use generator::{contain_jump, empty_generator, is_sole_generator};
pub use jumps::{leave, yield_to};
pub(crate) use jumps::{message_of, raise_again};
pub(crate) use walk::{is_generator, walk_generator};
