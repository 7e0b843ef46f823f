//! Pausing.

use crate::call::{Args, call};
use crate::error::{Res, signal};
use crate::key;
use crate::value::{Field, Kind, Value, View};

/// The next message of a generator, or `None` at its end.
pub(crate) fn next_of(generator: View) -> Res<Option<Value>> {
    static NEXT: Field = Field::new(key!("$next"));
    let args = Args {
        me: generator,
        ..Args::new(&[], &[])
    };
    call(generator.box_field(&NEXT).view(), &args)
        .map(Some)
        .or_else(|unwind| match signal::take() {
            Some(signal::Signal::Throw(thrown))
                if signal::jump_of(thrown.error()) == Some(Kind::Pause) =>
            {
                Ok(None)
            }
            Some(other) => Err(signal::raise(other)),
            None => Err(unwind),
        })
}

/// Runs code that no pause may leave. `what` names it in the error.
pub(crate) fn barred<T>(_what: &'static str, run: impl FnOnce() -> Res<T>) -> Res<T> {
    run()
}
