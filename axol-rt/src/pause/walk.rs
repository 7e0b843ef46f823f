//! One step of a walk over a box with `$next`.

use super::generator::{self, handle_in, next_function};
use super::{Frame, is_pausing, resumed, suspend};
use crate::core::{Args, Boxed, Field, Kind, Res, Unwind, Value, View, cell};
use crate::key;
use crate::object::call::call;
use crate::object::error::signal::{self, Signal};

#[inline]
pub(crate) fn is_generator(boxed: Boxed) -> bool {
    static NEXT: Field = Field::new(key!("$next"));
    boxed.get_field(&NEXT).is_some_and(|next| next.is_func())
}

/// The cursor that stands on the next message, or `null` at the end.
#[inline]
pub(crate) fn walk_generator(walked: View, cursor: Value) -> Res {
    let function = next_function(walked);
    let message = match handle_in(function.view()) {
        Some(handle) => generator::next(handle, || Value::NULL),
        None => call(
            function.view(),
            &Args {
                me: walked,
                ..Args::new(&[], &[])
            },
        ),
    };
    land_on(message, cursor)
}

#[inline]
fn land_on(message: Res, cursor: Value) -> Res {
    match message {
        Ok(message) if message.is_unset() => Ok(Value::NULL),
        Ok(message) => Ok(generator_cursor(cursor, message)),
        Err(Unwind) => interrupted(cursor),
    }
}

/// The cursor that stands on a generator's message. It reuses the `last` one, if that is not `null`.
#[inline]
fn generator_cursor(last: Value, message: Value) -> Value {
    let Some(slot) = last.view().as_cell() else {
        return cell(message);
    };
    slot.set(message);
    last
}

#[inline(never)]
fn interrupted(cursor: Value) -> Res {
    if is_pausing() {
        return suspend(
            None,
            |frame: &mut Frame| land_on(resumed(), frame.take(0)),
            0,
            0,
            [cursor],
        );
    }
    match signal::take() {
        Some(Signal::Throw(thrown)) if signal::jump_of(thrown.error()) == Some(Kind::Pause) => {
            Ok(Value::NULL)
        }
        other => Err(other.map_or(Unwind, signal::raise)),
    }
}
