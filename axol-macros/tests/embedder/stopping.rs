//! Interrupts and the memory limit.

use std::sync::mpsc;
use std::thread;

use axol_macros::axol;
use axol_rt::{Runtime, Value};

use crate::{Log, Outcome, message};

/// A runtime, and a function that interrupts it.
fn stoppable() -> (Runtime, Value) {
    let runtime = Runtime::with_given_time();
    let interrupter = runtime.interrupter();
    (runtime, Value::func(move || interrupter.interrupt()))
}

#[test]
fn another_thread_stops_a_loop() {
    let (runtime, (begun, has_begun)) = (Runtime::new(), mpsc::channel());
    let interrupter = runtime.interrupter();
    thread::spawn(move || has_begun.recv().map(|()| interrupter.interrupt()));
    let (begin, log) = (Value::func(move || begun.send(())), Log::default());
    let outcome =
        runtime.enter(|| axol! { #![stoppable] finally({@begin() loop({})} {@log("tidied")}) });
    assert!(outcome.unwrap_err().is_interrupt());
    assert_eq!(log.take(), "tidied");
}

#[test]
fn nothing_that_a_script_does_gets_round_it() -> Outcome {
    let (runtime, stop) = stoppable();
    let swallow = Value::func(|function: Value| function.call(()).is_ok());
    let scripts = axol! {
        #![stoppable]
        spin={@stop() loop({})}
        fork={[pos=[n]]=$ n|then({fork(n|sub(1)) fork(n|sub(1))})}
        [
            {loop({catch(spin)})}
            {loop({catch({finally(spin {throw("instead")})})})}
            {finally(spin {finally({loop({})} {loop({})})})}
            {loop({@swallow(spin)})}
            {loop({Task(spin)})}
            {loop({catch({import("sync").scope({import("sync").defer({throw(1)}) spin()})})})}
            {@stop() fork(100)}
            {@stop() from(1)|any({false})}
            {throw([$str=spin])}
            {catch(spin) "finished"}
        ]
    }?;
    runtime.on_error(drop);
    for script in &scripts {
        let script = script?;
        assert!(runtime.call(&script, ()).unwrap_err().is_interrupt());
        assert!(runtime.spawn(&script, ()).outcome().unwrap().is_err());
        runtime.interrupter().withdraw();
    }
    assert_eq!(
        runtime
            .enter(|| axol! { #![stoppable] range(5)|max })?
            .to::<i64>()?,
        4
    );
    Ok(())
}

#[test]
fn the_other_tasks_go_on() -> Outcome {
    let ((runtime, stop), log) = (stoppable(), Log::default());
    let guilty = runtime.enter(|| {
        axol! {
            #![stoppable]
            sync=import("sync")
            sync.spawn({sync.when("spin") @stop() loop({})})
            sync.spawn({sync.every(Str {@log($.val)})})
            Task({sleep(2) @log("woke")})
            {sleep(1) @stop() loop({})}
        }
    })?;
    assert!(runtime.broadcast("spin").unwrap_err().is_interrupt());
    let guilty = runtime.spawn(&guilty, ());
    assert!(runtime.run().unwrap_err().is_interrupt());
    assert!(guilty.outcome().unwrap().unwrap_err().is_interrupt());
    runtime.run()?;
    runtime.broadcast("still")?;
    assert_eq!(log.take(), "woke still");
    Ok(())
}

#[test]
fn an_early_interrupt_is_kept_for_one_step() -> Outcome {
    let (runtime, stop) = stoppable();
    stop.call(())?;
    assert!(runtime.step().unwrap_err().is_interrupt());
    runtime.step()?;
    stop.call(())?;
    assert!(runtime.interrupter().withdraw());
    runtime.step()
}

#[test]
fn an_interrupt_ends_a_blocking_run() -> Outcome {
    let runtime = Runtime::new();
    runtime.spawn(&axol! { {sleep(3600)} }?, ());
    let interrupter = runtime.interrupter();
    thread::spawn(move || interrupter.interrupt());
    assert!(runtime.run().unwrap_err().is_interrupt());
    assert_eq!(runtime.task_count(), 1);
    Ok(())
}

#[test]
fn the_memory_limit_stops_growth_and_not_garbage() -> Outcome {
    let runtime = Runtime::new();
    runtime.set_memory_limit(Some(4 << 20));
    let hogs = axol! {
        #![stoppable]
        [
            {all=[] loop({catch({all|add([1 2])})})}
            {text="growing" loop({up(text=text|sum(text))})}
            {chain=[] while({chain|ne(1)} do={up(chain=[chain])})}
            {all=[] from(1)|each({all|set([$.val] 1)})}
            {"x"|mul(1e9)}
            {[1]|mul(1e8)}
        ]
    }?;
    for hog in &hogs {
        assert_eq!(
            message(runtime.call(&hog?, ())),
            "out of memory: the limit is 4194304 bytes"
        );
        let cycles = axol! { #![stoppable] {range(100_000)|each({ring=[] ring|add(ring)})} }?;
        runtime.call(&cycles, ())?;
    }
    Ok(())
}

#[test]
fn what_is_listed_may_be_used() -> Outcome {
    let outcome = axol!(#![imports("json", "os")] r#"
        input=[os.exists(".")]
        import("json").stringify(input)
    "#)?;
    assert_eq!(outcome.to_string(), "[true]");
    let shadowed =
        axol! { #![imports()] early={env} error=catch(early) env=1 [error|is(KeyError) early()] }?;
    assert_eq!(shadowed.to_string(), "[true 1]");
    Ok(())
}
