//! Futures, both ways.

use std::cell::Cell;
use std::rc::Rc;
use std::thread;

use axol_macros::axol;
use axol_rt::{Runtime, Value};
use tokio::sync::{Barrier, oneshot};
use tokio::task::{self, LocalSet};

use crate::{Log, Outcome, message};

/// A function whose calls all wait until so many have been made.
fn meeting_of(count: usize) -> Value {
    let barrier = Rc::new(Barrier::new(count));
    Value::func_async(move || {
        let barrier = barrier.clone();
        async move { barrier.wait().await.is_leader() }
    })
}

#[tokio::test]
async fn calls_run_side_by_side() -> Outcome {
    let meet = meeting_of(3);
    let handler = axol! { {sleep(0.01) @meet() sleep(0) os.run(["echo" $.0]).out|trim} }?;
    let [a, b, c] = ["a", "b", "c"].map(|name| handler.call_async([name]));
    let (a, b, c) = tokio::join!(a, b, c);
    assert_eq!(format!("{}{}{}", a?, b?, c?), "abc");
    Ok(())
}

#[tokio::test]
async fn calls_in_different_runtimes_share_a_mutex() -> Outcome {
    let log = Log::default();
    let turn = axol! { lock=Mutex() {name=$.0 with(lock.write() do={@log(name) sleep(0.002) @log(name)})} }?;
    let (a, b) = tokio::join!(turn.call_async(["a"]), turn.call_async(["b"]));
    a.and(b)?;
    assert_eq!(log.take(), "a a b b");
    Ok(())
}

#[tokio::test]
async fn tasks_of_one_runtime_are_awaited_with_or_without_a_driver() -> Outcome {
    let (runtime, meet) = (Rc::new(Runtime::new()), meeting_of(20));
    let handler = axol! { {@meet() sleep($.0|div(2000)) $.0} }?;
    let all = async || {
        let tasks =
            Vec::from_iter((0..20).map(|n| task::spawn_local(runtime.spawn(&handler, [n]))));
        for (task, n) in tasks.into_iter().zip(0..) {
            assert_eq!(task.await.unwrap().unwrap(), Value::from(n));
        }
    };
    let both_ways = async {
        all().await;
        let driven = runtime.clone();
        let driver = task::spawn_local(async move { driven.keep_running().await });
        all().await;
        let orphan = task::spawn_local(runtime.spawn(&axol! { {sleep(0.01)} }?, ()));
        task::yield_now().await;
        driver.abort();
        orphan.await.unwrap().map(drop)
    };
    LocalSet::new().run_until(both_ways).await
}

#[tokio::test]
async fn running_ends_when_the_tasks_do() -> Outcome {
    let (runtime, log) = (Runtime::new(), Log::default());
    runtime.enter(|| axol! { Task({sleep(0.002) @log("late")}) })?;
    runtime.run_async().await?;
    assert_eq!(log.take(), "late");
    Ok(())
}

#[tokio::test]
async fn dropping_the_future_cancels_the_call_and_what_it_awaits() -> Outcome {
    let (log, (sender, mut receiver)) = (Log::default(), oneshot::channel::<()>());
    let sender = Cell::new(Some(sender));
    let forever = Value::func_async(move || {
        let held = sender.take();
        async move {
            let _held = held;
            std::future::pending::<()>().await;
        }
    });
    let handler = axol! { {finally(@forever {@log("tidied")})} }?;
    tokio::select! {
        biased;
        _ = handler.call_async(()) => unreachable!("it waits for ever"),
        () = task::yield_now() => {}
    }
    assert_eq!(log.take(), "tidied");
    assert_eq!(
        receiver.try_recv(),
        Err(oneshot::error::TryRecvError::Closed)
    );
    Ok(())
}

#[test]
fn a_macro_blocks_until_another_thread_wakes_its_future() -> Outcome {
    let compute = Value::func_async(|n: i64| async move {
        let (sender, receiver) = oneshot::channel();
        thread::spawn(move || (n > 0).then(|| sender.send(n * 2)));
        receiver.await
    });
    let outcome = axol! {
        alone=@compute(1)
        tasks=[2 3]|map({Task(@compute $.val)})
        await(tasks...)
        [alone tasks|map({$.val.result}) catch({@compute(0)}).0.message]
    }?;
    assert_eq!(outcome.to_string(), r#"[2 [4 6] "channel closed"]"#);
    assert!(message(compute.call([1])).starts_with("cannot pause inside a call from Rust"));
    Ok(())
}

#[tokio::test]
async fn an_interrupt_ends_an_awaited_task_that_sleeps() -> Outcome {
    let runtime = Runtime::new();
    let (task, interrupter) = (
        runtime.spawn(&axol! { {sleep(3600)} }?, ()),
        runtime.interrupter(),
    );
    thread::spawn(move || interrupter.interrupt());
    assert!(task.await.unwrap_err().is_interrupt());
    Ok(())
}
