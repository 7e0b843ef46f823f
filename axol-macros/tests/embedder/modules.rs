//! A Rust variable as a module.

use std::collections::BTreeMap;

use axol_macros::{axol, include_axol};
use axol_rt::Value;

use crate::Outcome;

#[test]
fn every_file_sees_it_and_programs_share_its_state() -> Outcome {
    let shop = BTreeMap::from([("price", Value::from(5)), ("currency", Value::from("€"))]);
    let tally = axol! { import("../files/tally.axol") }?;
    assert_eq!(tally.get("sell")?.call(())?.to::<i64>()?, 5);

    let till = include_axol!(#![imports("@tally")] "../files/till.axol")?;
    assert_eq!(till.call(())?.to::<i64>()?, 10);
    assert_eq!(
        axol! { "{@tally.count} {@tally.currency}" }?.to_string(),
        "2 €"
    );
    Ok(())
}
