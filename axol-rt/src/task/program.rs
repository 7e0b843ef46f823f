//! A program from start to end: the main loop, and what is left when the last statement has run.

use std::rc::Rc;
use std::{panic, process, thread};

use super::record::{Phase, Task};
use super::scheduler::{self, INNERMOST, Scheduler, Step};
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
    io::end(match run_to_end(program) {
        Ok(_) => Ending::Finished,
        Err(error) => Ending::Failed(error::report(error.view())),
    })
}

/// Whether a program is running on this thread.
pub(crate) fn is_running() -> bool {
    running::current_if_any().is_some()
}

/// Runs a program and its tasks, and gives its result or what it threw.
pub(crate) fn run_to_end(program: impl FnOnce() -> Res) -> Result<Value, Value> {
    let outer = running::current_if_any().map(|task| task.scheduler.clone());
    let scheduler = Rc::new(Scheduler::new(outer));
    let root = Task::new(scheduler.clone(), Value::NULL, Phase::Body, None);
    scheduler.root.replace(Some(root.clone()));
    scheduler.count.set(1);
    io::table::before_closing(scheduler::handle_closed);
    let outer = INNERMOST.try_with(|innermost| innermost.replace(Rc::downgrade(&scheduler)));
    running::settle(&scheduler.shared, || running::run(&root, program));
    let outcome = finish_tasks(&scheduler, &root);
    if let Ok(outer) = outer {
        INNERMOST.set(outer);
    }
    outcome
}

fn finish_tasks(scheduler: &Scheduler, root: &Rc<Task>) -> Result<Value, Value> {
    run_until(scheduler, root, || root.is_done());
    let outcome = scheduler.outcome.take().unwrap_or(Ok(Value::NULL));
    if let Err(error) = &outcome {
        scheduler.unseen.remove(error.view());
    }
    // The spawned tasks that are left belong to scopes in paused generators.
    let is_cut_short = outcome.is_err() || scheduler.stopped_at.get().is_some();
    cancel_children(root, |task| is_cut_short || task.spawned.is_some());
    run_until(scheduler, root, || scheduler.count.get() == 0);

    crate::core::heap::destructors::run_postponed();
    scheduler.unseen.report_all();
    // Each of these leads back to the scheduler.
    scheduler.root.take();
    scheduler.order.take();
    scheduler.agenda.take();
    pause::release_buffers();
    outcome
}

/// Reports the errors of tasks that nothing awaited, for a program that exits before its end.
pub(crate) fn report_unseen_errors() {
    running::current_if_any().inspect(|task| task.scheduler.unseen.report_all());
}

fn run_until(scheduler: &Scheduler, root: &Rc<Task>, is_over: impl Fn() -> bool) {
    while !is_over() {
        match scheduler.next() {
            Step::Run(task) => running::settle(&scheduler.shared, || running::resume(&task)),
            Step::Stop => running::settle(&scheduler.shared, || stopping::begin(scheduler)),
            Step::Stuck => break_deadlock(root),
        }
    }
}

/// Cancels them all before any runs, so that none takes the end of another for an answer. Tells whether there were any.
fn cancel_children(root: &Task, is_chosen: impl Fn(&Task) -> bool) -> bool {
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
    if cancel_children(root, |task| !scope::is_cancelled(task)) {
        return;
    }
    // What is left is stuck in clean-ups. A task cleans up after its children, and those last first.
    let youngest = |task: &Rc<Task>| task.children.borrow().values().next_back().cloned();
    if let Some(task) = std::iter::successors(youngest(root), youngest).last() {
        cut_wait(&task, || signal::raise(Signal::Cancel(Value::NULL)));
    }
}

fn cut_wait(task: &Rc<Task>, raise: impl FnOnce() -> Unwind) {
    running::settle(&task.scheduler.shared, || {
        running::run(task, || {
            task.end_wait();
            Err(raise())
        });
    });
}
