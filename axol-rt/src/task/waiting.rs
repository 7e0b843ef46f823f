//! The waits for time and for handles, and what all waits have in common.

use std::os::fd::RawFd;
use std::rc::Rc;
use std::thread;
use std::time::{Duration, Instant};

use super::readiness::{box_of, cannot_wait, handles_in, readable_among};
use super::record::{HANDLES, Task, WAKE_AT, Waits};
use super::scheduler::Step;
use super::{running, scheduler, scope, stopping};
use crate::core::copy::merge_keyed;
use crate::core::{Args, Res, Unwind, Value, View, list};
use crate::io::port::Wait;
use crate::io::table::Entry;
use crate::io::{backlog, flush_before_wait};
use crate::key;
use crate::object::marks::{self, Barrier, Mark};
use crate::object::{call, error, show};
use crate::pause::{message_of, start_wait, yield_to};
use crate::sys::poll::{self, Direction, Interest};

/// The running task, if it may wait here.
#[inline]
pub(super) fn begin() -> Res<Rc<Task>> {
    marks::check_barriers(0)?;
    running::current()
}

/// Suspends the running task, which has arranged to be woken.
#[inline]
pub(super) fn suspend(task: &Task) -> Res {
    if task.scheduler.count.get() == 1
        && task.parent.borrow().is_none()
        && !task.is_interrupted.get()
    {
        return block_in_place(task);
    }
    Err(start_wait())
}

/// A program with no other task has nothing to switch to, so its frames stay where they are.
#[inline(never)]
fn block_in_place(task: &Task) -> Res {
    loop {
        match task.scheduler.next() {
            Step::Run(_) => return Ok(task.end_wait()),
            Step::Stuck => {
                task.end_wait();
                return Err(never_wakes());
            }
            Step::Stop => stopping::begin(&task.scheduler),
        }
        if scope::can_interrupt_current(task) {
            let answer = task.end_wait();
            return scope::check_interrupt_of(task).map(|()| answer);
        }
    }
}

#[cold]
pub(super) fn never_wakes() -> Unwind {
    error::value_error(
        "this wait can never end: no timer, handle or task is left that could wake the program",
    )
}

/// `pause(seconds= handles=)`.
pub fn wait(seconds: View, handles: View) -> Res {
    let task = begin()?;
    let mut seconds = if seconds.is_number() {
        seconds.as_num()
    } else {
        not_a_number(seconds)?
    };
    if seconds.is_nan() {
        return Err(error::value_error("cannot wait for nan seconds"));
    }
    if !handles.is_nothing() && watch(&task, handles_in(handles)?)? {
        seconds = 0.0;
    }
    suspend_for(&task, seconds)
}

/// The wait that a module's Rust has asked for.
pub(crate) fn wait_for(Wait { interests, end }: &Wait) -> Res {
    let task = begin()?;
    let handles = interests.iter().map(|&(handle, _)| handle).collect();
    enlist(&task, handles, interests)?;
    let left = end.map(|end| end.saturating_duration_since(Instant::now()));
    suspend_for(&task, left.map_or(f64::INFINITY, |left| left.as_secs_f64()))
}

#[inline(always)]
fn suspend_for(task: &Rc<Task>, seconds: f64) -> Res {
    if seconds > 0.0 {
        flush_before_wait();
    }
    if seconds < f64::INFINITY {
        let mut agenda = task.scheduler.agenda.borrow_mut();
        let due = if seconds > 0.0 {
            agenda.add_timer(task.ticket(), seconds)
        } else {
            agenda.add_yielding(task.ticket())
        };
        let due = agenda.in_seconds(due);
        drop(agenda);
        task.shows_wake_time.set(true);
        task.show(&WAKE_AT, Value::float(due));
    }
    suspend(task)
}

/// The length of a wait whose `seconds` is not a number.
fn not_a_number(seconds: View) -> Res<f64> {
    if seconds.is_nothing() {
        Ok(f64::INFINITY)
    } else {
        Err(error::about(
            "`seconds` must be a number or null, not ",
            seconds,
            "",
        ))
    }
}

/// Has `task` woken by these handles, unless one can be read already. Tells whether one can.
#[inline(never)]
fn watch(task: &Rc<Task>, handles: Vec<RawFd>) -> Res<bool> {
    if handles.is_empty() {
        return Ok(false);
    }
    let is_ready = !readable_among(&handles)?.is_empty();
    let watched = if is_ready { &[] } else { &handles[..] };
    let interests: Vec<_> = watched.iter().map(|&it| (it, Direction::Read)).collect();
    enlist(task, handles, &interests).map(|()| is_ready)
}

/// Shows that `task` waits for `handles`, and has it woken by `interests`, which are among them.
fn enlist(task: &Rc<Task>, handles: Vec<RawFd>, interests: &[Interest]) -> Res<()> {
    task.show(&HANDLES, box_of(&handles)?);
    task.handles.set(Some(handles.into()));
    task.scheduler.begin_watching();
    for &interest in interests {
        let watched = (task.scheduler.readiness.borrow_mut()).watch(interest, task.ticket());
        if let Err(cause) = watched {
            task.end_wait();
            return Err(cannot_wait(interest.0, &cause));
        }
    }
    Ok(())
}

/// The running task, unless no pause may leave this place. Opening and writing are allowed there
/// too, and block the thread instead.
fn task_that_may_pause() -> Option<Rc<Task>> {
    let is_barred = marks::with(|open| open.iter().any(|mark| matches!(mark, Mark::Barrier(_))));
    running::current_if_any().filter(|_| !is_barred)
}

/// Waits until a stream whose flush has stalled may get further.
pub(crate) fn wait_to_write(entry: &Rc<Entry>) -> Res {
    flush_before_wait();
    let Some(task) = task_that_may_pause() else {
        backlog::send_blocking(entry);
        return Ok(Value::NULL);
    };
    if !entry.is(|stream| stream.is_stalled()) {
        return Ok(Value::NULL);
    }
    let interests = backlog::obstacles(entry, task.scheduler.count.get() == 1);
    entry
        .replies()
        .for_each(|reply| scheduler::handle_read(reply.handle));
    let handles = interests.iter().map(|&(handle, _)| handle).collect();
    enlist(&task, handles, &interests)?;
    suspend(&task)
}

/// As [`wait_for`] one handle, but where no pause may go it blocks the thread.
pub(crate) fn wait_or_block(wait: &Wait) -> Res {
    if task_that_may_pause().is_some() {
        return wait_for(wait);
    }
    poll::wait(wait.interests[0], None);
    Ok(Value::NULL)
}

/// Lets the other tasks run, if a pause may leave this place.
pub(crate) fn share_time() -> Res {
    task_that_may_pause().map_or(Ok(Value::NULL), |_| turn(Value::NULL))
}

/// Waits a moment, for something that the system has no way to announce.
pub(crate) fn wait_briefly() -> Res {
    const MOMENT: Duration = Duration::from_millis(5);
    if task_that_may_pause().is_some() {
        return wait(View::float(MOMENT.as_secs_f64()), View::UNSET);
    }
    flush_before_wait();
    thread::sleep(MOMENT);
    Ok(Value::NULL)
}

/// A yield by a file, or by the function of a task.
pub fn turn(message: Value) -> Res {
    if message.is_null() {
        wait(View::int(0), View::UNSET)
    } else {
        refuse_message(message)
    }
}

#[cold]
fn refuse_message(message: Value) -> Res {
    let arguments = if message.is_box() {
        message
    } else {
        list([message])
    };
    let keyed = list([]);
    merge_keyed(keyed.boxed(), arguments.boxed(), |_| true)?;
    let mut text = "pos=[] kv=[handles=[] seconds=null] cannot unbox pos=".to_owned();
    show::excerpt(&mut text, Value::list_of(arguments.boxed().items())?.view())?;
    text.push_str(" kv=");
    show::excerpt(&mut text, keyed.view())?;
    let unwind = error::type_error(&text);
    error::add_note(
        "A file, or the function of a task, can yield only null: nothing would take the message.",
    );
    Err(unwind)
}

/// `pause(arguments...)`, which is a wait or a yield according to its arguments.
pub fn pause_with(arguments: View, calls: &[i64], in_file: bool) -> Res {
    call::with_arguments(arguments, View::UNSET, View::NULL, |args: &Args| {
        let [seconds, handles] = [key!("seconds"), key!("handles")].map(|key| args.get(key));
        let wait_keys = usize::from(!seconds.is_unset()) + usize::from(!handles.is_unset());
        if wait_keys > 0 && wait_keys == args.vals.len() {
            wait(seconds, handles)
        } else if in_file {
            turn(message_of(args))
        } else {
            yield_to(message_of(args), calls)
        }
    })
}

pub fn park() -> Res<()> {
    let task = begin()?;
    task.waits.set(Waits::Parked);
    suspend(&task).map(drop)
}

pub fn unpark(instance: View, is_urgent: View) {
    if let Some(task) =
        scheduler::live_task(instance).filter(|task| task.waits.get() == Waits::Parked)
    {
        running::wake(&task, Value::NULL, is_urgent.is(View::bool(true)));
    }
}

pub fn raise_barrier(what: View) -> Res<()> {
    marks::check_barrier_depth()?;
    marks::raise_barrier(Barrier::Library(what.own()));
    Ok(())
}

pub fn lower_barrier() {
    marks::lower_barrier();
}
