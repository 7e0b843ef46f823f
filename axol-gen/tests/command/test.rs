//! `test`, `new` and `run -e`.

use axol_tests::sandbox;
use axol_tests::sandbox::{ends_with, fails_saying, prints, succeeds};

const PASSING: &str = "import(\"test\").case(\"passes\" {})\n";

#[test]
fn a_new_project_runs_and_passes_its_test() {
    let sandbox = sandbox!();
    succeeds(&mut sandbox.axol_gen("new pond"));
    fails_saying("`pond` is not empty", &mut sandbox.axol_gen("new pond"));
    let inside = |arguments| {
        prints(
            sandbox
                .axol_gen(arguments)
                .current_dir(sandbox.path("pond")),
        )
    };
    assert_eq!(inside("fmt --check"), "");
    assert_eq!(inside("run --deny-warnings main.axol"), "Hello, world!\n");
    assert_eq!(
        inside("test --deny-warnings"),
        "greeting_test.axol\nok   greets by name\n\n1 passed, 0 failed\n"
    );
}

#[test]
fn files_are_one_build_and_a_failure_spoils_nothing_else() {
    let sandbox = sandbox!();
    sandbox
        .write("a_test.axol", "throw(\"early\")\n")
        .write("b_test.axol", "test=import(\"test\")\nTask({loop({sleep(1)})})\ntest.case(\"fails\" {\n  test.eq(1 2)\n})\n")
        .write("test/{\"odd\"}_test.axol", PASSING)
        .write("other.axol", "throw(\"not a test\")");
    let (printed, _) = ends_with(1, &mut sandbox.axol_gen("test"));
    let expected = r#"a_test.axol
FAIL outside any case
     a_test.axol L1 C1
       throw("early")
     Error: early
b_test.axol
FAIL fails
     b_test.axol L4 C3
       test.eq(1 2)
     Error: the values differ
     got:  1
     want: 2
           ^
test/{"odd"}_test.axol
ok   passes

1 passed, 2 failed
"#;
    assert_eq!(printed, expected);
    assert_eq!(sandbox.rustc_calls("program.rs"), 1);

    let printed = prints(&mut sandbox.axol_gen("test b_test.axol test --filter pass"));
    assert!(printed.ends_with("ok   passes\n\n1 passed, 0 failed, 1 filtered out\n"));
}

#[test]
fn finding_no_case_is_a_failure() {
    let sandbox = sandbox!();
    fails_saying("found no file", &mut sandbox.axol_gen("test"));
    sandbox.write("a_test.axol", PASSING);
    fails_saying(
        "no case matches \"other\"",
        &mut sandbox.axol_gen("test --filter other"),
    );
}

#[test]
fn each_manifest_has_its_own_build() {
    let sandbox = sandbox!();
    sandbox
        .write("a/axol.toml", "")
        .write("a/a_test.axol", PASSING)
        .write("b_test.axol", "");
    let printed = prints(&mut sandbox.axol_gen("test"));
    assert_eq!(
        printed,
        "a/a_test.axol\nok   passes\n\n1 passed, 0 failed\n"
    );
}

#[test]
fn a_line_runs_with_arguments_and_imports() {
    let sandbox = sandbox!();
    let line = |code| {
        let mut command = sandbox.write("lib.axol", "n=7").axol_gen("run -e");
        command.args([code, "--flag"]);
        command
    };
    assert_eq!(
        prints(&mut line(r#"print(import("./lib.axol").n cli|pos)"#)),
        "7 [\"-e\" \"--flag\"]\n"
    );
    fails_saying("-e L1 C1\n  throw(1)\nError: 1", &mut line("throw(1)"));
    fails_saying("-e:1:2", &mut line("f("));
}
