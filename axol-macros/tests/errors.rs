//! What rustc shows for a wrong program. `TRYBUILD=overwrite` renews the expected text.

#[test]
fn errors_point_at_the_place() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
