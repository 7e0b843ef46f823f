//! Rust closures as axol functions.

use axol_macros::axol;
use axol_rt::{Error, Keyed, Rest, Value};

use crate::{Log, Outcome, message};

#[test]
fn parameters_may_borrow() -> Outcome {
    let measure = Value::func(|text: &str, data: &[u8], more: Option<&str>| {
        (text.len(), data.len(), more.map(str::len))
    });
    let sizes = axol! { [@measure("ab" encode("é")) @measure("a longer text" Bytes([]) "x")] }?;
    assert_eq!(sizes.to_string(), "[[2 2 null] [13 0 1]]");
    let refusal = "argument 1 of a Rust function: expected a string, found 1";
    assert_eq!(message(measure.call([1])), refusal);
    Ok(())
}

#[test]
fn arguments_may_be_many_and_keyed() -> Outcome {
    let total = Value::func(|mut keyed: Keyed, first: i64, more: Rest<i64>| {
        let times: i64 = keyed.take("times")?;
        Ok::<_, Error>((
            (first + more.iter().sum::<i64>()) * times,
            keyed.into_box()?,
        ))
    });
    let given = axol! { @total(1 2 3 [times=2 "a long odd key"=0]...) }?;
    assert_eq!(given.to_string(), r#"[12 ["a long odd key"=0]]"#);
    assert_eq!(
        message(total.call([1])),
        "argument `times` of a Rust function is required"
    );
    assert!(
        message(total.call((1, 2, "x"))).starts_with("argument 3 of a Rust function: expected")
    );
    Ok(())
}

#[test]
fn a_mutable_closure_cannot_be_re_entered() -> Outcome {
    let mut calls = 0;
    let count = Value::func_mut(move |inner: Value| {
        calls += 1;
        inner.call(()).map(|_| calls)
    });
    assert!(message(axol! { @count({@count({})}) }).contains("while it is running"));
    assert_eq!(axol! { @count({}) }?.to::<i64>()?, 2);
    Ok(())
}

#[test]
fn a_panic_is_an_error_that_runs_clean_ups() {
    let (log, third) = (Log::default(), Value::func(|all: Vec<i64>| all[2]));
    let outcome = axol! { finally({@third([1])} {@log("tidied")}) };
    assert!(message(outcome).starts_with("index out of bounds"));
    assert_eq!(log.take(), "tidied");
}
