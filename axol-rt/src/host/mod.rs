//! What a Rust program that embeds axol sees.

pub mod bridge;
mod cause;
mod entering;
mod error;
mod from_value;
mod function;
mod loan;
mod object;
mod parameter;
mod runtime;
mod serde;
mod spawned;
pub mod streams;
mod to_value;
mod value;

pub use entering::embed;
use entering::enter;
pub use error::{Error, Place};
pub use from_value::FromValue;
pub use function::{Arguments, HostFunction, HostFunctionMut, Outcome};
pub use loan::{Lendable, Loan, lend};
pub use object::{HostObject, Object};
pub use parameter::{Keyed, Parameter, Rest};
pub use runtime::{Interrupter, Runtime};
pub use spawned::Task;
pub use to_value::ToValue;
pub use value::Iter;

/// Invokes a macro for each length of tuple, with a type name and an index for each item.
macro_rules! for_each_tuple {
    ($implement:ident) => {
        $implement!(A 0);
        $implement!(A 0, B 1);
        $implement!(A 0, B 1, C 2);
        $implement!(A 0, B 1, C 2, D 3);
        $implement!(A 0, B 1, C 2, D 3, E 4);
        $implement!(A 0, B 1, C 2, D 3, E 4, F 5);
        $implement!(A 0, B 1, C 2, D 3, E 4, F 5, G 6);
        $implement!(A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7);
    };
}
use for_each_tuple;
