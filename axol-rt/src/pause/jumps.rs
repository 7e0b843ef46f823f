//! Finding, among the open marks, where a yield or a `return` goes.

use super::flight;
use super::hooks::Tasks;
use crate::core::hooks::Above;
use crate::core::{Args, Res, Unwind, Value, View, equality};
use crate::object::call::function_behind;
use crate::object::error::signal::{self, Signal};
use crate::object::marks::{self, Mark};

/// The target of a `return` that found none. Its value is then `[value from runs...]`, so that it
/// can look again in the task that spawned this one.
const NOWHERE: i64 = -1;

/// The message that these arguments stand for.
#[inline]
pub(crate) fn message_of(args: &Args) -> Value {
    match (args.vals, args.keys) {
        ([], _) => Value::NULL,
        ([only], []) => only.own(),
        _ => args.to_box(),
    }
}

/// Suspends the calling frame or, as far as the marks of `calls` are open, the frame that opened the last.
#[inline]
pub fn yield_to(message: Value, calls: &[i64]) -> Res {
    if calls.is_empty() {
        let height = marks::height();
        return Err(flight::start_yield(message, height, height));
    }
    yield_from_block(message, calls)
}

#[inline(never)]
fn yield_from_block(message: Value, calls: &[i64]) -> Res {
    let (height, floor, is_for_file) = marks::with(|open| {
        let floor = calls
            .iter()
            .map_while(|&token| marks::position(open, token))
            .last();
        let is_for_file =
            floor.is_some_and(|index| matches!(open[index], Mark::Run { in_file: true, .. }));
        (open.len(), floor.unwrap_or(open.len()), is_for_file)
    });
    if is_for_file {
        return Above::turn(message);
    }
    marks::check_barriers(floor)?;
    Err(flight::start_yield(message, height, floor))
}

/// `return`, written inside `runs`, innermost first.
#[inline]
pub fn leave(value: Value, from: View, runs: &[i64]) -> Unwind {
    match runs.first() {
        Some(&to) if from.is_nothing() => signal::raise(Signal::Return { to, value }),
        _ => leave_from(value, from, runs),
    }
}

#[inline(never)]
fn leave_from(value: Value, from: View, runs: &[i64]) -> Unwind {
    let function = function_behind(from);
    if let Some(to) = marks::with(|open| target_of(open, function.view(), runs)) {
        return signal::raise(Signal::Return { to, value });
    }
    let request = [value, from.or(View::NULL).own()]
        .into_iter()
        .chain(runs.iter().map(|&run| Value::int(run)));
    Value::list_of(request).map_or_else(
        |unwind| unwind,
        |value| signal::raise(Signal::Return { to: NOWHERE, value }),
    )
}

fn target_of(open: &[Mark], from: View, runs: &[i64]) -> Option<i64> {
    let run_of = |mark: &Mark, may_be_unnamed: bool| match mark {
        Mark::Run {
            token, function, ..
        } if function.is_null() => may_be_unnamed.then_some(*token),
        Mark::Run {
            token, function, ..
        } if from.is_func() => equality::equal(function.view(), from).then_some(*token),
        _ => None,
    };
    let written_in = runs
        .iter()
        .find_map(|&token| run_of(&open[marks::position(open, token)?], true));
    written_in.or_else(|| open.iter().rev().find_map(|mark| run_of(mark, false)))
}

/// Goes on with a signal that may have come from another task.
pub(crate) fn raise_again(signal: Signal) -> Unwind {
    let Signal::Return { to: NOWHERE, value } = signal else {
        return signal::raise(signal);
    };
    let mut request = value.boxed().items();
    let (result, from) = (
        request.next().unwrap_or_default(),
        request.next().unwrap_or_default(),
    );
    leave(
        result,
        from.view(),
        &request.map(Value::into_int).collect::<Vec<_>>(),
    )
}
