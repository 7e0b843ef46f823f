//! A program from start to end: the main loop, and what is left when the last statement has run.

use std::rc::Rc;
use std::{panic, process, thread};

use super::halting::Bounds;
use super::record::Task;
use super::resting::{self, is_resting};
use super::scheduler::{Scheduler, Step};
use super::{running, scope, stopping, waiting};
use crate::core::{Res, Unwind, Value, heap};
use crate::io::{self, Ending, stop};
use crate::object::call::set_stack_size;
use crate::object::error;
use crate::object::error::signal::{self, Signal};
use crate::pause;
use crate::sys::signals::{self, Listener, Mask};
use crate::sys::stack;

/// Only the pages that a program reaches take memory. Unoptimised frames are much larger.
const STACK_SIZE: usize = if cfg!(debug_assertions) {
    1 << 30
} else {
    256 << 20
};
const LEAST_STACK_SIZE: usize = 1 << 20;

/// Runs an executable's program, and exits.
pub(crate) fn main(program: fn() -> Res) -> ! {
    // Signals go to the thread that runs the program, where they can interrupt Python too.
    let mask = Mask::block_all();
    let mut size = stack::make_room(STACK_SIZE);
    let listener = Listener::open();
    while size >= LEAST_STACK_SIZE {
        let is_watched = listener.is_ok();
        let run = move || {
            if is_watched {
                signals::catch_requests();
            }
            mask.apply();
            set_stack_size(size);
            // It comes back only from a panic, which has been reported.
            let _ = panic::catch_unwind(|| run_and_exit(program));
            stop::do_last_act();
            process::exit(101)
        };
        let builder = thread::Builder::new().name("axol".to_owned());
        match (builder.stack_size(size).spawn(run), &listener) {
            (Ok(runner), Ok(listener)) => stop::keep_watch(listener, runner.thread()),
            (Ok(_), Err(_)) => loop {
                thread::park();
            },
            (Err(_), _) => size /= 2,
        }
    }
    mask.apply();
    run_and_exit(program)
}

fn run_and_exit(program: fn() -> Res) -> ! {
    heap::skip_teardown();
    io::take_over();
    io::end(match run_to_end(Run::Program, program) {
        Ok(_) => Ending::Finished,
        Err(error) => Ending::Failed(error::report(error.view())),
    })
}

/// What is running on this thread.
pub(crate) enum Surroundings {
    Nothing,
    Program,
    Runtime(Rc<Bounds>),
}

#[inline]
pub(crate) fn surroundings() -> Surroundings {
    match running::current_if_any().map(|task| task.scheduler.bounds.clone()) {
        None => Surroundings::Nothing,
        Some(None) => Surroundings::Program,
        Some(Some(bounds)) => Surroundings::Runtime(bounds),
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Run {
    Program,
    /// One of perhaps many, which must not take time in proportion to the heap.
    Call,
}

/// Runs a program and its tasks, and gives its result or what it threw.
#[inline]
pub(crate) fn run_to_end(run: Run, program: impl FnOnce() -> Res) -> Result<Value, Value> {
    let root = resting::take_root();
    let mut result = None;
    running::settle(&root.scheduler.shared, || {
        result = running::run_unless(&root, program, resting::is_as_new);
    });
    let Some(result) = result else {
        return finish_tasks(run, &root);
    };
    resting::put_back(root);
    heap::destructors::run_postponed();
    Ok(result)
}

#[inline(never)]
fn finish_tasks(run: Run, root: &Rc<Task>) -> Result<Value, Value> {
    let scheduler = &root.scheduler;
    run_until(scheduler, root, || root.is_done());
    let outcome = scheduler.outcome.take().unwrap_or(Ok(Value::NULL));
    if let Err(error) = &outcome {
        scheduler.unseen.remove(error.view());
    }
    // A paused generator may be garbage in a cycle.
    let has_begun_to_rest = |task: &Rc<Task>| task.id > root.id && is_resting(task);
    if run == Run::Program && root.children.borrow().values().any(has_begun_to_rest) {
        heap::collect();
    }
    // The spawned tasks that are left belong to scopes in paused generators.
    let is_cut_short = outcome.is_err() || scheduler.stopped_at.get().is_some();
    cancel_children(root, |task| {
        (is_cut_short || task.spawned.is_some()) && !is_resting(task)
    });
    run_until(scheduler, root, || {
        root.children
            .borrow()
            .values()
            .rev()
            .all(|it| is_resting(it))
    });

    heap::destructors::run_postponed();
    if scheduler.count.get() == 0 {
        scheduler.unseen.report_all();
        scheduler.dismantle();
    } else {
        scheduler.unseen.report_unreachable();
        resting::keep_children(root);
    }
    pause::release_buffers();
    outcome
}

/// Reports the errors of tasks that nothing awaited, for a program that exits before its end.
pub(crate) fn report_unseen_errors() {
    running::current_if_any().inspect(|task| task.scheduler.unseen.report_all());
}

fn run_until(scheduler: &Rc<Scheduler>, root: &Rc<Task>, is_over: impl Fn() -> bool) {
    while !is_over() {
        match scheduler.next() {
            Step::Run(task) => running::settle(&scheduler.shared, || running::resume(&task)),
            Step::Stop => running::settle(&scheduler.shared, || stopping::begin(scheduler)),
            Step::Stuck => break_deadlock(root),
        }
    }
}

/// Cancels them all before any runs, so that none takes the end of another for an answer. Tells whether there were any.
pub(super) fn cancel_children(root: &Task, is_chosen: impl Fn(&Task) -> bool) -> bool {
    let chosen: Vec<_> = root
        .children
        .borrow()
        .values()
        .filter(|task| is_chosen(task))
        .cloned()
        .collect();
    running::settle(&root.scheduler.shared, || {
        chosen.iter().for_each(scope::cancel)
    });
    !chosen.is_empty()
}

/// Nothing can wake any task. The program is told so; after its end, the others are cancelled.
#[cold]
fn break_deadlock(root: &Rc<Task>) {
    if !root.is_done() {
        return cut_wait(root, waiting::never_wakes);
    }
    end_stuck_tasks(root);
}

/// Takes a step towards the end of tasks that nothing will wake. It cannot if the next is running.
pub(super) fn end_stuck_tasks(root: &Rc<Task>) -> bool {
    if cancel_children(root, |task| !scope::is_cancelled(task) && !is_resting(task)) {
        return true;
    }
    // What is left is stuck in clean-ups. A task cleans up after its children, and those last first.
    let youngest = |task: &Rc<Task>| {
        let children = task.children.borrow();
        children.values().rfind(|it| !is_resting(it)).cloned()
    };
    let last = std::iter::successors(youngest(root), youngest).last();
    (last.filter(|task| !task.is_running.get()))
        .inspect(|task| cut_wait(task, || signal::raise(Signal::Cancel(Value::NULL))))
        .is_some()
}

fn cut_wait(task: &Rc<Task>, raise: impl FnOnce() -> Unwind) {
    running::settle(&task.scheduler.shared, || {
        running::run(task, || {
            task.end_wait();
            Err(raise())
        });
    });
}
