//! Serde types to and from values.

use std::collections::BTreeMap;

use axol_rt::{Error, Value};
use serde::{Deserialize, Serialize};

#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Shape {
    Dot,
    Circle(f64),
    Line(i8, i8),
    Square { side: u32 },
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Drawing {
    title: Option<String>,
    shapes: Vec<Shape>,
    layers: BTreeMap<u8, bool>,
}

#[test]
fn a_struct_goes_there_and_back() -> Result<(), Error> {
    let shapes = vec![
        Shape::Dot,
        Shape::Circle(f64::INFINITY),
        Shape::Line(-1, 1),
        Shape::Square { side: 2 },
    ];
    let drawing = Drawing {
        title: None,
        shapes,
        layers: [(9, true)].into(),
    };
    let value = Value::from_serde(&drawing)?;
    assert_eq!(
        value.to_string(),
        r#"[title=null shapes=["Dot" [Circle=infinity] [Line=[-1 1]] [Square=[side=2]]] layers=[[9]=true]]"#
    );
    value.set("method", Value::func(|| ()))?;
    assert_eq!(value.to_serde::<Drawing>()?, drawing);
    Ok(())
}

#[test]
fn a_mismatch_names_both_sides() {
    let error = Value::from([300]).to_serde::<Vec<u8>>().unwrap_err();
    assert_eq!(
        error.to_string(),
        "invalid value: integer `300`, expected u8"
    );
}

#[test]
fn a_value_is_itself_a_serde_type() {
    let text = r#"{"b":[1,2.5,null],"a":{}}"#;
    let value: Value = serde_json::from_str(text).unwrap();
    assert_eq!(serde_json::to_string(&value).unwrap(), text);

    value.set("me", &value).unwrap();
    assert!(
        serde_json::to_string(&value)
            .unwrap_err()
            .to_string()
            .contains("deep")
    );
}

#[test]
fn an_integer_is_never_rounded() {
    let (most, past) = (i64::MAX as u64, i64::MAX as u64 + 1);
    assert_eq!(Value::from_serde(&most).unwrap(), Value::from(i64::MAX));
    assert_eq!(Value::from_serde(&-5_i128).unwrap(), Value::from(-5));
    for refused in [
        Value::from_serde(&[past]),
        Value::from_serde(&u128::MAX),
        Value::from_serde(&i128::MIN),
        Value::from_serde(&BTreeMap::from([(past, 1)])),
    ] {
        assert!(refused.unwrap_err().to_string().contains("does not fit"));
    }
    let read = serde_json::from_str::<Value>(&format!("[{past}]"));
    assert!(
        read.unwrap_err()
            .to_string()
            .contains("9223372036854775808 does not fit")
    );
}

#[test]
fn a_number_never_becomes_an_infinity() {
    assert!(Value::from(1e300).to_serde::<f32>().is_err());
    assert_eq!(Value::from(0.1).to_serde::<f32>().unwrap(), 0.1);
}

#[test]
fn bytes_are_serde_bytes_or_a_sequence() {
    let bytes = Value::from_serde(c"hi").unwrap();
    assert_eq!(bytes, Value::from_bytes(*b"hi"));
    assert_eq!(*bytes.to_serde::<std::ffi::CString>().unwrap(), *c"hi");
    assert_eq!(bytes.to_serde::<Vec<u8>>().unwrap(), b"hi");
    assert_eq!(bytes.to_serde::<[u8; 2]>().unwrap(), *b"hi");
    assert_eq!(bytes.to_serde::<Value>().unwrap(), bytes);
    assert_eq!(serde_json::to_string(&bytes).unwrap(), "[104,105]");
}
