//! Each limit, at it and past it.

use axol_gen::limits::{CHAIN, FILE_SIZE, IMPORT_DEPTH, MESSAGES, NESTING, TREE_HEIGHT};

use crate::linking::Project;

/// The titles that checking gives. It runs on the test's small stack.
fn titles(source: &str) -> Vec<String> {
    let project = Project::new(&[("app.axol", source)]);
    let report = axol_gen::check_file(project.path("app.axol"));
    assert!(report.render(false).len() < 100_000);
    report
        .messages
        .into_iter()
        .map(|message| message.title)
        .collect()
}

#[track_caller]
fn check_limit(limit: usize, program: impl Fn(usize) -> String, title: &str) {
    assert_eq!(titles(&program(limit)), [""; 0]);
    assert_eq!(titles(&program(limit + 1)), [title]);
}

#[test]
fn nesting() {
    for (open, close) in [("[", "]"), ("{", "}"), ("f(", ")"), ("\"{", "}\"")] {
        let program = |depth| format!("f={{}} {}1{}", open.repeat(depth), close.repeat(depth));
        check_limit(NESTING, program, "brackets are nested more than 200 deep");
        assert_eq!(
            titles(&open.repeat(100_000)),
            ["brackets are nested more than 200 deep"]
        );
    }
}

#[test]
fn chains() {
    for link in ["|f", ".k", "()", "|f(1)"] {
        let program = |length| format!("f={{f}} f{}", link.repeat(length));
        check_limit(
            CHAIN,
            program,
            "this chain has more than 1000 pipes, calls and reads",
        );
    }
}

#[test]
fn chains_inside_chains() {
    let program = |height: usize| {
        format!(
            "[[1{0}]{0}]{1}",
            ".k".repeat(900),
            ".k".repeat(height - 1802)
        )
    };
    check_limit(
        TREE_HEIGHT,
        program,
        "this expression is more than 2000 operations deep",
    );
}

#[test]
fn file_size() {
    check_limit(
        FILE_SIZE,
        |size| "#".repeat(size),
        "this file is larger than the limit of 16 MiB",
    );
}

#[test]
fn import_depth() {
    let failures = |depth: usize| {
        let project = Project::new(&[(&format!("{depth}.axol"), "")]);
        for n in 0..depth {
            project.write(
                &format!("{n}.axol"),
                &format!("import(\"./{}.axol\")", n + 1),
            );
        }
        project.link("0.axol").failures
    };
    assert!(failures(IMPORT_DEPTH).is_empty());
    assert_eq!(
        failures(IMPORT_DEPTH + 1).messages[0].title,
        "imports are nested more than 200 deep"
    );
}

#[test]
fn messages() {
    for line in ["1, 2\n", "'a'\n", "\"\\q\"\n"] {
        assert_eq!(titles(&line.repeat(10_000)).len(), MESSAGES);
    }
}

#[test]
fn a_huge_line_is_pointed_at_and_not_drawn() {
    let report = crate::parse(format!("{}f (x)", "1 ".repeat(50_000)))
        .unwrap_err()
        .to_string();
    assert!(
        report.contains("app.axol:1:100003") && report.contains("must touch"),
        "{report}"
    );
    assert!(report.len() < 300, "{report}");
}
