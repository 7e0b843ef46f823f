//! `explain`, which builds nothing.

use axol_tests::sandbox;
use axol_tests::sandbox::{fails_saying, prints};

const MIXED: &str = "total=0
cli.1|then({up(total=\"none\")})
range(100)|each({up(total=total|sum($.val))})
";

#[test]
fn it_shows_dynamic_values_or_the_ir() {
    let sandbox = sandbox!();
    sandbox.write("app.axol", MIXED);
    let findings = prints(&mut sandbox.axol_gen("explain app.axol"));
    assert!(findings.starts_with("app.axol:3: "), "{findings}");
    assert!(findings.contains("because of app.axol:2: "), "{findings}");
    let ir = prints(&mut sandbox.axol_gen("explain --ir app.axol"));
    assert!(
        ir.starts_with("fn program") && ir.contains(": int|str"),
        "{ir}"
    );
}

#[test]
fn it_reports_a_program_that_does_not_compile() {
    let sandbox = sandbox!();
    sandbox.write("app.axol", "print(1, 2)\n");
    fails_saying("app.axol:1:8", &mut sandbox.axol_gen("explain app.axol"));
}
