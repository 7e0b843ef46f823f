//! Frames, generators and tasks, driven as generated code drives them.

use std::cell::RefCell;

use axol_rt::abi::{self as rt, Frame, Function, Res, Value, View, primitives};

use crate::destructors::guarded;
use crate::memory::within_megabytes;
use crate::support::{args, caught, dot, failure, function, record, shown};

thread_local! {
    static LOG: RefCell<Vec<i64>> = const { RefCell::new(Vec::new()) };
}

/// Calls `step` with each number from `next` up to `end`, where it may pause. `kept` only stays alive.
fn count<const STEP: usize>(
    frame: Option<&mut Frame>,
    mut next: i64,
    end: i64,
    kept: Value,
) -> Res {
    while next < end {
        let outcome = STEPS[STEP](next);
        next += 1;
        if outcome.is_err() && rt::is_pausing() {
            return rt::suspend(
                frame,
                resume::<STEP>,
                1,
                0,
                [Value::int(next), Value::int(end), kept],
            );
        }
        outcome?;
    }
    let result = Value::int(end);
    Ok(if STEP == SLEEP {
        result
    } else {
        rt::empty_generator(frame.as_deref(), result)
    })
}

fn resume<const STEP: usize>(frame: &mut Frame) -> Res {
    let (next, end, kept) = (
        frame.take(0).into_int(),
        frame.take(1).into_int(),
        frame.take(2),
    );
    rt::resumed()?;
    count::<STEP>(Some(frame), next, end, kept)
}

const YIELD: usize = 0;
const SLEEP: usize = 1;
const BOTH: usize = 2;
const STEPS: [fn(i64) -> Res; 3] = [
    |number| rt::yield_to(Value::int(number), &[]),
    |number| {
        LOG.with_borrow_mut(|log| log.push(number));
        rt::wait(View::int(0), View::UNSET)
    },
    |number| STEPS[if number % 2 == 0 { SLEEP } else { YIELD }](number),
];

static SLEEPER: Function = function("", |_, args| {
    count::<SLEEP>(None, args.at(0).as_int(), args.at(1).as_int(), Value::NULL)
});

fn start(function: &'static Function, arguments: Value) -> Value {
    let task = record!(; "done" = Value::bool(false), "err" = Value::NULL, "result" = Value::NULL);
    primitives::start_task(
        task.view(),
        function.view(),
        arguments.view(),
        View::NULL,
        View::NULL,
    )
    .unwrap();
    task
}

fn start_sleeper(from: i64, to: i64) -> Value {
    start(&SLEEPER, rt::list([Value::int(from), Value::int(to)]))
}

fn next(generator: &Value) -> Res {
    rt::call(dot!(generator, "$next").view(), &args(&[], &[]))
}

#[test]
fn a_generator_gives_its_messages_and_then_its_result() {
    let generator = count::<YIELD>(None, 5, 7, Value::NULL).unwrap();
    assert_eq!(shown(&generator), "[$next={}]");
    assert_eq!(
        [(); 2].map(|()| next(&generator).unwrap().into_int()),
        [5, 6]
    );
    for _ in 0..2 {
        assert_eq!(shown(&dot!(caught(next(&generator)), "result")), "7");
    }
}

#[test]
fn tasks_take_turns() {
    rt::embed(|| Ok(rt::list([start_sleeper(0, 3), start_sleeper(10, 12)]))).unwrap();
    assert_eq!(LOG.take(), [0, 10, 1, 11, 2]);
}

#[test]
fn a_wait_passes_through_a_generator() {
    static SECOND_MESSAGE: Function = function("", |_, _| {
        let generator = count::<BOTH>(None, 1, 4, Value::NULL)?;
        next(&generator)?;
        next(&generator)
    });
    let task = rt::embed(|| Ok(start(&SECOND_MESSAGE, rt::list([])))).unwrap();
    assert_eq!(
        (shown(&dot!(task, "result")), LOG.take()),
        ("3".to_owned(), vec![2])
    );
}

#[test]
fn an_embedded_program_runs_only_its_own_tasks() {
    let outer = rt::embed(|| {
        start_sleeper(0, 2);
        Ok(rt::embed(|| Ok(start_sleeper(10, 12))).unwrap())
    });
    assert_eq!(shown(&dot!(outer.unwrap(), "result")), "12");
    assert_eq!(LOG.take(), [0, 10, 11, 1]);
}

#[test]
fn nothing_waits_outside_a_program() {
    assert!(
        failure(rt::wait(View::int(0), View::UNSET))
            .starts_with("ValueError: cannot use tasks here")
    );
}

#[test]
fn a_cycle_through_a_frame_is_freed() {
    within_megabytes(20, || {
        for _ in 0..300_000 {
            let holder = rt::list([]);
            let generator = count::<YIELD>(None, 0, 1, holder.clone()).unwrap();
            primitives::push(holder.view(), generator).unwrap();
        }
    });
}

#[test]
fn time_outs_that_are_never_reached_take_no_memory() {
    static LONG_SLEEP: Function = function("", |_, _| rt::wait(View::int(3600), View::UNSET));
    within_megabytes(2, || {
        let program = || {
            for _ in 0..50_000 {
                primitives::cancel_task(start(&LONG_SLEEP, rt::list([])).view(), View::bool(true))?;
            }
            Ok(Value::NULL)
        };
        rt::embed(program).unwrap();
    });
}

#[test]
fn a_destructor_that_runs_a_generator_leaves_the_yield_in_flight_alone() {
    let interruption = guarded(|| {
        let inner = count::<YIELD>(None, 1, 2, Value::NULL).unwrap();
        assert_eq!(next(&inner).unwrap().into_int(), 1);
    });
    assert!(rt::yield_to(Value::int(5), &[]).is_err());
    drop(interruption);
    assert!(rt::is_pausing());
    let slots = [Value::int(6), Value::int(7), Value::NULL];
    let generator = rt::suspend(None, resume::<YIELD>, 1, 0, slots).unwrap();
    assert_eq!(
        [(); 2].map(|()| next(&generator).unwrap().into_int()),
        [5, 6]
    );
}
