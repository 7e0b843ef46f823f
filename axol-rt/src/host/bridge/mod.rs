//! What the glue of a Rust module, or of an exposed type, calls.
//!
//! The compiler reads a Rust function's signature and writes a primitive for it out of these parts:
//! it takes each argument, makes the call under a guard, and gives the result.
//! They are functions and not traits, since the glue may neither name the user's types nor
//! implement anything for them.

mod callback;
mod enumeration;
mod give;
mod guard;
mod iterator;
mod layout;
mod members;
mod object;
mod probe;
mod suspended;
mod take;

pub use callback::{Callback, or_unwind};
pub use enumeration::Enumeration;
pub use give::*;
pub use guard::{guarded, in_order, open};
pub use iterator::{Outlet, generator};
pub use layout::Layout;
pub use members::{Members, NoMembers, function};
pub(super) use object::Seat;
pub use object::{Borrowed, Class, Member, Movable};
pub use probe::{Probe, levels};
pub use suspended::awaited;
pub(super) use suspended::recalling;
pub use take::*;

pub use super::loan::{Item, item_instance};
pub use super::parameter::argument;
pub use super::{Error, FromValue, HostObject, Parameter, ToValue};
pub use crate::sys::berth::{Berth, Exclusive, Shared};
