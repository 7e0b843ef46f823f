//! What a Rust program that embeds axol sees.

pub mod bridge;
mod error;
mod from_value;
mod function;
mod serde;
pub mod streams;
mod to_value;
mod value;

pub use error::{Error, Place};
pub use from_value::FromValue;
pub use function::{Arguments, HostFunction, Outcome};
pub use to_value::ToValue;
pub use value::Iter;

use crate::core::{Res, Value};
use crate::object::error::{throw, value_error};
use crate::object::marks;
use crate::{io, task};

/// Runs a program on the host's stack, until it and its tasks have ended. The host may itself be in a call from axol.
pub fn embed(program: impl FnOnce() -> Res) -> Result<Value, Error> {
    let outcome = task::run_to_end(program).map_err(|thrown| Error::from_thrown(throw(thrown)));
    let flushed = io::flush_all().map_err(|failure| Error::from_thrown(failure.into()));
    outcome.and_then(|value| flushed.map(|()| value))
}

/// Runs code of the runtime for the host, where it may run any axol function. Outside a program, it is one.
fn enter<T>(run: impl FnOnce() -> Res<T>) -> Result<T, Error> {
    let barred = || marks::barred("a call from Rust", run);
    if task::is_running() {
        return barred().map_err(Error::from_thrown);
    }
    let mut outcome = None;
    embed(|| {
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
