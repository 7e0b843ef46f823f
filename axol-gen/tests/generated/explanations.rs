//! What `explain` says of the values that stayed dynamic.

use axol_gen::Insight;

use super::explained;

const NOTHING: &str = "No value in a loop stayed dynamic.\n";

fn findings(source: &str) -> String {
    explained(source, Insight::DynamicValues)
}

#[test]
fn a_typed_loop_has_none() {
    let source = "total=0\nrange(100)|each({up(total=total|sum($.val))})\nprint(total)";
    assert_eq!(findings(source), NOTHING);
}

#[test]
fn cold_code_is_left_out() {
    assert_eq!(findings("print(cli|len|te(1 \"a\")|sum(1))"), NOTHING);
}

#[test]
fn a_mixed_variable_names_the_line_that_mixed_it() {
    let source = "total=0
cli.1|then({up(total=\"none\")})
range(100)|each({
  up(total=total|sum($.val))
})";
    assert_eq!(
        findings(source),
        "app.axol:4: up(total=total|sum($.val))
  `total` may be a whole number or a string
    because of app.axol:2: cli.1|then({up(total=\"none\")})
"
    );
}

#[test]
fn a_field_of_a_box_that_loses_keys_names_the_line_that_deletes() {
    let source = "point=[x=1 y=2]
point|del(cli.1)
range(100)|each({
  print(point.y)
})";
    let findings = findings(source);
    for words in [
        "app.axol:4: print(point.y)\n  `.y` is looked for in `point`",
        "because of app.axol:2: point|del(cli.1)",
    ] {
        assert!(findings.contains(words), "{findings}");
    }
}

#[test]
fn an_unknown_function_is_called_indirectly() {
    let findings = findings("step=$here.box|get(cli.1)\nrange(100)|each({step()})");
    assert!(findings.contains("is called indirectly"), "{findings}");
}
