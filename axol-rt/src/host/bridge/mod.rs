//! What the glue of a Rust module calls.
//!
//! The compiler reads a Rust function's signature and writes a primitive for it out of these parts:
//! it [takes](take) each argument, makes the call under a [guard], and [gives](give) the result.
//! They are functions and not traits, since the glue may neither name the user's types nor
//! implement anything for them.

mod callback;
mod enumeration;
mod give;
mod guard;
mod iterator;
mod layout;
mod object;
mod probe;
mod take;

pub use callback::{Callback, or_unwind};
pub use enumeration::Enumeration;
pub use give::*;
pub use guard::{guarded, in_order, open};
pub use iterator::{Outlet, generator};
pub use layout::Layout;
pub use object::{Class, Exclusive, Member, Shared};
pub use probe::{Probe, levels};
pub use take::*;
