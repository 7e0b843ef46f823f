//! What a Rust program that embeds axol sees.

pub mod bridge;
mod error;
mod from_value;
mod function;
mod serde;
mod to_value;
mod value;

pub use error::{Error, Place};
pub use from_value::FromValue;
pub use function::{Arguments, HostFunction, Outcome};
pub use to_value::ToValue;
pub use value::Iter;

use crate::core::{Res, Value};
use crate::object::error::value_error;
use crate::{pause, task};

/// Runs code of the runtime for the host, where it may run any axol function. Outside a program, it is one.
fn enter<T>(run: impl FnOnce() -> Res<T>) -> Result<T, Error> {
    let barred = || pause::barred("a call from Rust", run);
    if task::is_running() {
        return barred().map_err(Error::from_thrown);
    }
    let mut outcome = None;
    task::embed(|| {
        barred()
            .map(|given| outcome = Some(given))
            .map(|()| Value::NULL)
    })?;
    outcome.ok_or_else(|| Error::from_thrown(value_error("the call was cancelled")))
}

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
