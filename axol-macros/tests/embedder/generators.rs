//! Generators with tasks of their own, walked from Rust.

use axol_macros::axol;
use axol_rt::{Error, Runtime, Value};

use crate::{Log, Outcome};

fn conversation(log: &Log) -> Result<Value, Error> {
    axol! {
        [kv=[scope spawn when broadcast others...]]=import("sync")
        {
            scope({
                listener=spawn({when("go") "heard"})
                spawn({finally(sleep {@log("tidied")})})
                pause("ready")
                broadcast("go")
                pause(listener.result)
                spawn({sleep(0.001) broadcast(7)})
                pause(when(Num))
            })
            null
        }
    }
}

fn walked(generator: &Value) -> Result<String, Error> {
    let items: Result<Value, Error> = generator.iter().collect();
    Ok(items?.to_string())
}

#[test]
fn a_generator_with_a_scope_gives_what_it_gives_in_axol() -> Outcome {
    let log = Log::default();
    let start = conversation(&log)?;
    let expected = r#"["ready" "heard" 7]"#;
    assert_eq!(axol! { @start()|map }?.to_string(), expected);
    assert_eq!(log.take(), "tidied");
    for generator in [axol! { @start() }?, start.call(())?] {
        assert_eq!(log.take(), "");
        assert_eq!(walked(&generator)?, expected);
        assert_eq!(log.take(), "tidied");
    }
    Ok(())
}

#[test]
fn its_tasks_are_cancelled_once_it_is_gone() -> Outcome {
    let log = Log::default();
    let start = conversation(&log)?;
    axol! { ring=[generator=@start()] ring.ring=ring null }?;
    assert_eq!(log.take(), "tidied");

    drop(start.call(())?);
    axol! { null }?;
    assert_eq!(log.take(), "tidied");
    Ok(())
}

#[test]
fn in_a_runtime_its_tasks_hear_the_host() -> Outcome {
    let runtime = Runtime::new();
    let generator = runtime.enter(|| {
        axol! {
            sync=import("sync")
            {sync.scope({heard=sync.spawn(sync.when) pause(1) pause(heard.result)}) null}()
        }
    })?;
    runtime.broadcast("news")?;
    assert_eq!(runtime.enter(|| walked(&generator))?, r#"[1 "news"]"#);
    Ok(())
}
