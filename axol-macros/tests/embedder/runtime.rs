//! Tasks that the host steps.

use std::rc::Rc;
use std::time::Duration;

use axol_macros::axol;
use axol_rt::{Runtime, ToValue, Value};

use crate::{Log, Outcome, message};

fn millis(count: u64) -> Duration {
    Duration::from_millis(count)
}

#[test]
fn given_time_wakes_tasks_in_order_and_adds_up_exactly() -> Outcome {
    let (runtime, log) = (Runtime::with_given_time(), Log::default());
    let ticker = axol! { {[pos=[name period]]=$ loop({sleep(period) @log(name)})} }?;
    runtime.spawn(&ticker, ("a", 0.07));
    runtime.spawn(&ticker, ("b", 0.1));
    assert_eq!(runtime.next_step(), Some(millis(70)));
    runtime.step_by(millis(69))?;
    assert_eq!(
        (log.take(), runtime.next_step()),
        ("".into(), Some(millis(1)))
    );
    runtime.step_by(millis(141))?;
    assert_eq!(log.take(), "a b a b a");
    assert_eq!(runtime.task_count(), 2);
    Ok(())
}

#[test]
fn sleeping_for_no_time_waits_for_the_next_step() -> Outcome {
    for runtime in [Runtime::new(), Runtime::with_given_time()] {
        let log = Log::default();
        runtime.enter(|| {
            axol! {
                frames=Task({range(3)|each({@log($.val) sleep(0)})})
                Task({await(frames) @log("over")})
            }
        })?;
        for expected in ["0", "1", "2", "over"] {
            assert_eq!(log.take(), expected);
            runtime.step()?;
        }
        assert_eq!(runtime.next_step(), None);
    }
    Ok(())
}

#[test]
fn the_clock_of_sync_follows_given_time() -> Outcome {
    let (runtime, log) = (Runtime::with_given_time(), Log::default());
    runtime.enter(|| {
        axol! {
            [kv=[spawn clock every Ticks others...]]=import("sync")
            spawn(clock 0.25)
            spawn({every(Ticks(1) {@log("second")})})
        }
    })?;
    runtime.step_by(millis(2500))?;
    assert_eq!(log.take(), "second second");
    Ok(())
}

#[test]
fn a_broadcast_reaches_only_its_own_runtime() -> Outcome {
    let (left, right, log) = (Runtime::new(), Runtime::new(), Log::default());
    let listen = axol! { {name=$.0 import("sync").every(Str {@log("{name}:{$.val}")})} }?;
    left.spawn(&listen, ["left"]);
    right.spawn(&listen, ["right"]);
    left.broadcast("a")?;
    right.broadcast("b")?;
    left.broadcast(3)?;
    axol! { import("sync").broadcast("c") }?;
    assert_eq!(
        (log.take(), left.next_step()),
        ("left:a right:b".into(), None)
    );
    Ok(())
}

#[test]
fn a_task_gives_its_outcome() -> Outcome {
    let runtime = Runtime::with_given_time();
    let work = axol! { {sleep(1) 6|div($.0)} }?;
    let [good, bad, cut] = [2, 0, 1].map(|by| runtime.spawn(&work, [by]));
    assert!(good.outcome().is_none());
    cut.cancel();
    runtime.run()?;
    assert_eq!(good.outcome().unwrap()?.to::<i64>()?, 3);
    let error = bad.outcome().unwrap().unwrap_err();
    assert!(error.to_string().starts_with("cannot div(6 0)") && error.trace().len() == 1);
    assert_eq!(message(cut.outcome().unwrap()), "the task was cancelled");
    Ok(())
}

#[test]
fn errors_that_nothing_takes_go_to_the_host() -> Outcome {
    let (runtime, log) = (Runtime::with_given_time(), Log::default());
    let report = log.to_value();
    runtime.on_error(move |error| drop(report.call([error.to_string()])));
    let fail = axol! { {sleep(1) throw($.0)} }?;
    runtime.spawn(&fail, ["detached"]);
    let unread = runtime.spawn(&fail, ["unread"]);
    runtime.enter(|| axol! { Task(@fail "inner") null })?;
    runtime.run()?;
    assert_eq!(log.take(), "detached inner");
    drop(unread);
    assert_eq!(log.take(), "unread");
    Ok(())
}

#[test]
fn a_spawned_task_that_fails_ends_its_siblings_and_not_the_runtime() -> Outcome {
    let (runtime, log) = (Runtime::with_given_time(), Log::default());
    let report = log.to_value();
    runtime.on_error(move |error| drop(report.call([error.to_string()])));
    let start = axol! {
        spawn=import("sync").spawn
        {
            delay=$.0
            spawn({finally(sleep {@log("sibling")})})
            spawn({delay|then({sleep(delay)}) throw("failed")})
        }
    }?;
    runtime.call(&start, [1])?;
    runtime.run()?;
    assert_eq!(log.take(), "sibling failed");
    assert_eq!(message(runtime.call(&start, [0])), "failed");
    assert_eq!(runtime.task_count(), 0);
    assert_eq!(runtime.enter(|| axol! { 1|sum(1) })?.to::<i64>()?, 2);
    Ok(())
}

#[test]
fn dropping_it_runs_the_clean_ups_without_blocking() -> Outcome {
    let (runtime, log) = (Runtime::new(), Log::default());
    runtime.enter(|| {
        axol! {
            sync=import("sync")
            sync.defer({@log("deferred")})
            Task({finally(sleep {sleep(3600) @log("slept")})})
            Task({finally({finally(sleep sync.when)} {@log("stuck")})})
            Task({finally({finally(sleep {loop({sleep(1)})})} {@log("endless")})})
        }
    })?;
    drop(runtime);
    assert_eq!(log.take(), "deferred slept endless stuck");
    Ok(())
}

#[test]
fn cancelling_all_lets_clean_ups_take_their_time() -> Outcome {
    let (runtime, log) = (Runtime::with_given_time(), Log::default());
    runtime.spawn(&axol! { {finally(sleep {sleep(2) @log("tidy")})} }?, ());
    runtime.cancel_all();
    assert_eq!(runtime.next_step(), Some(millis(2000)));
    runtime.run()?;
    assert_eq!((log.take(), runtime.task_count()), ("tidy".into(), 0));
    Ok(())
}

#[test]
fn running_waits_for_timers_and_handles() -> Outcome {
    let runtime = Runtime::new();
    let echo = axol! { {sleep(0.01) os.run(["echo" "hello"]).out|trim} }?;
    let task = runtime.spawn(&echo, ());
    runtime.run()?;
    assert_eq!(task.outcome().unwrap()?.to_string(), "hello");

    let task = runtime.spawn(&echo, ());
    while let Some(delay) = runtime.next_step() {
        std::thread::sleep(delay);
        runtime.step()?;
    }
    assert_eq!(task.outcome().unwrap()?.to_string(), "hello");
    Ok(())
}

#[test]
fn a_task_can_use_its_own_runtime_but_not_step_it() -> Outcome {
    let (runtime, log) = (Rc::new(Runtime::with_given_time()), Log::default());
    let [spawning, stepping] = [(); 2].map(|()| Rc::downgrade(&runtime));
    let spawn = Value::func(move |it: Value| drop(spawning.upgrade().unwrap().spawn(&it, ())));
    let step = Value::func(move || stepping.upgrade().unwrap().step());
    let task = runtime.spawn(
        &axol! { {sleep(1) @spawn({sleep(1) @log("inner")}) @step()} }?,
        (),
    );
    runtime.run()?;
    assert_eq!(log.take(), "inner");
    assert!(message(task.outcome().unwrap()).contains("inside its own step"));
    Ok(())
}

#[test]
fn a_macro_in_a_runtime_cannot_wait() {
    let waited = Runtime::new().enter(|| axol! { sleep(1) });
    assert!(message(waited).starts_with("cannot pause inside a macro that runs in a `Runtime`"));
}

#[test]
fn it_can_end_with_its_thread() {
    thread_local! {
        static RUNTIME: Runtime = Runtime::new();
    }
    let (sender, receiver) = std::sync::mpsc::channel();
    let thread = std::thread::spawn(move || {
        RUNTIME.with(|runtime| {
            let send = Value::func(move |text: String| sender.send(text));
            let task = axol! { {finally(sleep {@send("{catch({[]|get(1)}).0}")})} };
            runtime.spawn(&task.unwrap(), ());
        });
    });
    thread.join().unwrap();
    assert_eq!(receiver.recv().unwrap(), "`1` is not found");
}
