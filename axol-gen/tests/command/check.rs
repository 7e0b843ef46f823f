//! `check`, `--help`, and what happens to warnings.

use axol_tests::sandbox;
use axol_tests::sandbox::{ends_with, fails_saying, prints, succeeds};
use serde_json::Value;

use crate::{HELLO, SUSPECT};

#[test]
fn every_form_has_help_with_an_example() {
    let sandbox = sandbox!();
    for form in ["", "run", "build", "check", "project"] {
        let help = prints(&mut sandbox.axol_gen(&format!("{form} --help")));
        let (_, example) = help.split_once("Example").unwrap();
        assert!(example.contains(&format!("axol-gen {form}")), "{help}");
        assert!(!help.contains("no-opt"), "{help}");
    }
}

#[test]
fn a_wrong_command_line_is_explained() {
    let sandbox = sandbox!();
    for (line, words) in [
        ("biuld app.axol", "`biuld` is not one of the commands"),
        ("-o app build app.axol", "the command goes first"),
        ("project app.axol", "--output <DIR>"),
        ("run", "<PROGRAM>"),
    ] {
        let (_, stderr) = ends_with(2, &mut sandbox.axol_gen(line));
        assert!(stderr.contains(words), "{stderr}");
    }
}

#[test]
fn reports_on_every_file_without_rustc() {
    let sandbox = sandbox!();
    sandbox
        .write("good.axol", HELLO)
        .write("a.axol", "print(1, 2)")
        .write("b.axol", "\n[1)");
    assert_eq!(prints(&mut sandbox.axol_gen("check good.axol")), "");
    let said = fails_saying(
        "a.axol:1:8",
        &mut sandbox.axol_gen("check a.axol gone.axol b.axol good.axol"),
    );
    assert!(
        said.contains("cannot read `gone.axol`") && said.contains("b.axol:2:"),
        "{said}"
    );
    assert_eq!(sandbox.rustc_calls(""), 0);
}

#[test]
fn json_gives_one_line_for_each_diagnostic() {
    let sandbox = sandbox!();
    sandbox.write("a.axol", "print(\"é\", 2)");
    let (stdout, stderr) = ends_with(1, &mut sandbox.axol_gen("check --json a.axol gone.axol"));
    let lines: Vec<Value> = stdout
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    let [comma, gone] = &lines[..] else {
        panic!("{stdout}")
    };
    assert_eq!(
        (&comma["severity"], &comma["file"]),
        (&"error".into(), &"a.axol".into())
    );
    assert_eq!(
        [&comma["line"], &comma["column"], &comma["end_column"]],
        [1, 10, 11]
    );
    assert!(comma["hint"].is_string() && gone["file"].is_null());
    assert_eq!(stderr, "");
}

#[test]
fn warnings_fail_only_when_denied() {
    let sandbox = sandbox!();
    sandbox.write("app.axol", SUSPECT);
    let (_, stderr) = succeeds(&mut sandbox.axol_gen("check app.axol"));
    assert!(stderr.starts_with("warning"), "{stderr}");
    for form in ["check", "-o out", "build -o out", "project -o out", "run"] {
        fails_saying(
            "app.axol:2:8",
            &mut sandbox.axol_gen(&format!("{form} --deny-warnings app.axol")),
        );
    }
    assert!(!sandbox.path("out").exists());
}
