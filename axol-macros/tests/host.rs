//! The host API of `axol-rt`, on compiled axol.

use axol_macros::axol;
use axol_rt::{Error, Value};

#[test]
fn a_method_comes_bound_to_its_box() -> Result<(), Error> {
    let counter = axol! { [count=0 bump={$me.count=$me.count|sum($.by)}] }?;
    counter.get("bump")?.call_with((), [("by", 5)])?;
    assert_eq!(counter.get("count")?.to::<i64>()?, 5);
    Ok(())
}

#[test]
fn a_generator_is_walked_lazily_and_ends_after_an_error() -> Result<(), Error> {
    let endless = axol! { from(1) }?;
    assert_eq!(endless.iter().nth(99).unwrap()?.to::<i64>()?, 100);

    let failing = axol! { {pause(1) throw("spent")}() }?;
    assert!(
        matches!(&failing.iter().collect::<Vec<_>>()[..], [Ok(_), Err(error)] if error.to_string() == "spent")
    );
    Ok(())
}

#[test]
fn errors_and_returns_pass_through_rust() -> Result<(), Error> {
    let through = Value::func(|function: Value| function.call(()));
    let outcome = axol! {
        leave={
            @through({return("left" from=leave)})
            "stayed"
        }
        err=catch({@through({[]|get("k")})})
        [leave() err|is(KeyError) err|trace([])|len]
    }?;
    assert_eq!(outcome.to_string(), r#"["left" true 3]"#);
    Ok(())
}

#[test]
fn a_wait_cannot_leave_a_call() -> Result<(), Error> {
    let nap = axol! { {sleep(0) "rested"} }?;
    assert!(
        nap.call(())
            .unwrap_err()
            .to_string()
            .contains("a call from Rust")
    );
    assert_eq!(axol! { @nap() }?.to_string(), "rested");
    Ok(())
}

#[test]
fn tasks_that_a_call_starts_run_to_their_end() -> Result<(), Error> {
    let start = axol! { {Task({sleep(0) "ran"})} }?;
    assert_eq!(start.call(())?.get("result")?.to_string(), "ran");
    Ok(())
}
