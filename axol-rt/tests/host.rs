//! The host API, on values made in Rust. The macros' tests cover it on compiled axol.

use std::collections::{BTreeMap, HashMap};

use axol_rt::{Error, Value};

fn refusal<T: axol_rt::FromValue + std::fmt::Debug>(value: impl Into<Value>) -> String {
    value.into().to::<T>().unwrap_err().to_string()
}

#[test]
fn values_go_there_and_back() -> Result<(), Error> {
    type Row = (bool, u8, f64, String, Option<i32>, Vec<char>);
    let row: Row = (true, 7, 0.5, "a long enough text".into(), None, vec!['é']);
    let value = Value::from(&row);
    assert_eq!(
        value.to_string(),
        r#"[true 7 0.5 "a long enough text" null ["é"]]"#
    );
    assert_eq!(value.to::<Row>()?, row);

    let map = BTreeMap::from([("a", [1, 2]), ("b c", [3, 4])]);
    assert_eq!(Value::from(&map).to_string(), r#"[a=[1 2] "b c"=[3 4]]"#);
    assert_eq!(
        Value::from(map).to::<HashMap<String, Vec<i64>>>()?["b c"],
        [3, 4]
    );
    Ok(())
}

#[test]
fn integers_never_wrap() {
    assert_eq!(Value::from(4.0).to::<u8>().unwrap(), 4);
    assert_eq!(Value::from(u64::MAX).to_string(), "1.8446744073709552e19");
    assert_eq!(
        refusal::<u32>(-1),
        "expected a whole number that fits in u32, found -1"
    );
    assert_eq!(
        refusal::<i64>(1.5),
        "expected a whole number that fits in i64, found 1.5"
    );
}

#[test]
fn a_number_never_becomes_an_infinity() {
    assert_eq!(
        refusal::<f32>(-1e300),
        "expected a number that fits in f32, found -1e300"
    );
    for kept in [0.1, f32::MAX, f32::INFINITY] {
        assert_eq!(Value::from(kept).to::<f32>().unwrap(), kept);
    }
    assert!(Value::from(f64::NAN).to::<f32>().unwrap().is_nan());
}

#[test]
fn a_mismatch_names_both_sides() {
    assert_eq!(refusal::<bool>(1), "expected a boolean, found 1");
    assert_eq!(
        refusal::<Vec<f64>>((1, "2")),
        r#"expected a number, found "2""#
    );
    assert_eq!(
        refusal::<(i64, i64)>([1]),
        "expected a box of 2 positional items, found [1]"
    );
    assert_eq!(
        refusal::<HashMap<String, i64>>([1]),
        "expected a box of keyed items, found [1]"
    );
}

#[test]
fn boxes_are_read_changed_and_walked() -> Result<(), Error> {
    let value = Value::from(["a", "b"]);
    value.set("k", 3)?;
    assert_eq!(value.get(-1)?, Value::from("b"));
    assert_eq!(value.get("x").unwrap_err().to_string(), "`x` is not found");
    let items: Vec<Value> = value.iter().collect::<Result<_, _>>()?;
    assert_eq!(format!("{items:?}"), r#"["a", "b", 3]"#);
    assert!(matches!(
        Value::from(5).iter().collect::<Vec<_>>()[..],
        [Err(_)]
    ));
    Ok(())
}

#[test]
fn a_rust_function_checks_its_arguments() -> Result<(), Error> {
    let scale = Value::func(|x: i64, by: Option<i64>| x * by.unwrap_or(2));
    assert_eq!(scale.call([4])?.to::<i64>()?, 8);
    assert_eq!(scale.call((4, 3))?.to::<i64>()?, 12);
    let refused = |outcome: Result<Value, Error>| outcome.unwrap_err().to_string();
    assert_eq!(
        refused(scale.call(())),
        "argument 1 of a Rust function is required"
    );
    assert!(
        refused(scale.call((1, "x")))
            .starts_with("argument 2 of a Rust function: expected a whole")
    );
    assert!(refused(scale.call_with([1], [("by", 2)])).ends_with("and got [1 by=2]"));
    Ok(())
}

#[test]
fn an_err_is_thrown_and_an_axol_error_keeps_its_box() -> Result<(), Error> {
    let parse = Value::func(|text: String| text.parse::<i64>());
    let first = parse.call(["x"]).unwrap_err();
    assert_eq!(first.to_string(), "invalid digit found in string");

    first.value().set("seen", true)?;
    let again = Value::func(move || Err::<(), _>(first.clone()));
    for _ in 0..2 {
        assert!(
            again
                .call(())
                .unwrap_err()
                .value()
                .get("seen")?
                .to::<bool>()?
        );
    }
    Ok(())
}

#[test]
fn runaway_recursion_through_rust_is_an_error() {
    let thread = std::thread::Builder::new().stack_size(2 << 20).spawn(|| {
        let recurse = Value::func(|this: Value| this.call([&this]));
        recurse.call([&recurse]).unwrap_err().to_string()
    });
    assert_eq!(thread.unwrap().join().unwrap(), "recursion is too deep");
}

#[test]
fn bytes_cross_both_ways() {
    let bytes = Value::from_bytes([1, 255]);
    assert_eq!(bytes.to_string(), "Bytes([1 255])");
    assert_eq!(bytes.as_bytes(), Some(&[1, 255][..]));
    assert_eq!(bytes.to::<Vec<u8>>().unwrap(), [1, 255]);
    assert_eq!(bytes.get(-1).unwrap(), Value::from(255));
    assert_eq!(bytes.iter().count(), 2);
    assert_eq!(Value::from(vec![1_u8]).to_string(), "[1]");
}
