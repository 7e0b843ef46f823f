//! A harness that passed everything would hide every bug, so it has tests of its own.

use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::ExitStatus;

use axol_tests::batch::Builder;
use axol_tests::cases;
use axol_tests::launch::{Launch, Outcome};
use axol_tests::linkage::Linkage;
use axol_tests::marks::Marks;

fn passes(source: &str, code: i32, stdout: &str, stderr: &str) -> bool {
    let outcome = Outcome {
        status: Some(ExitStatus::from_raw(code << 8)),
        stdout: stdout.into(),
        stderr: stderr.into(),
    };
    Marks::parse(source).check_run(&outcome).is_ok()
}

#[test]
fn all_of_stdout_must_be_listed() {
    let source = "print(1) # out: 1\n# out:\nprint(\"# out: not a mark\")";
    assert!(passes(source, 0, "1\n\n", ""));
    for wrong in ["1\n", "1\n\n2\n", "1 \n\n", ""] {
        assert!(!passes(source, 0, wrong, ""), "{wrong:?}");
    }
}

#[test]
fn an_error_needs_its_last_line_and_its_status() {
    let source = "# error: Error: no";
    assert!(passes(source, 1, "", "trace\nError: no such\n"));
    assert!(!passes(source, 0, "", "Error: no\n"));
    assert!(!passes(source, 1, "", "Error: no\nmore\n"));
    assert!(passes("# exit: 3", 3, "", ""));
    assert!(!passes("# exit: 3", 0, "", ""));
}

#[test]
fn a_mark_does_not_find_itself_in_a_trace() {
    let source = "f() # stderr: needle";
    assert!(passes(source, 0, "", "a needle\n"));
    assert!(!passes(
        source,
        0,
        "",
        "app.axol:1:1: f() # stderr: needle\n"
    ));
}

#[test]
fn each_compiler_message_needs_its_mark() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("comma.axol");
    std::fs::write(&path, "print(1, 2) # needle").unwrap();
    let report = axol_gen::check_file(&path);
    let fits = |marks: &str| Marks::parse(marks).check_report(&report).is_ok();
    let title = &report.messages[0].title;
    assert!(fits(&format!("# refused: {title}")));
    assert!(!fits(&format!("# warning: {title}")));
    assert!(!fits("# refused: needle"));
    assert!(!fits(""));
}

#[test]
fn only_axol_blocks_of_a_page_are_programs() {
    let page =
        "```sh\nls\n```\n- item\n  ```axol\n  print(1)\n  ```\n```axol\n# file: a/b.axol\n```\n";
    let folder = tempfile::tempdir().unwrap();
    let found = cases::in_page("page.md", page, folder.path()).unwrap();
    let names: Vec<_> = found
        .iter()
        .map(|case| (&*case.name, &*case.shown))
        .collect();
    assert_eq!(
        names,
        [("page.md:5", "app.axol"), ("page.md:8", "a/b.axol")]
    );
    assert_eq!(
        std::fs::read_to_string(&found[0].path).unwrap(),
        "print(1)\n"
    );
}

#[test]
fn a_refused_program_fails_alone() {
    let folder = tempfile::tempdir_in(Path::new(env!("CARGO_TARGET_TMPDIR"))).unwrap();
    let builder = Builder::new(folder.path(), &Linkage::default()).unwrap();
    let printers = (0..6).map(|n| format!("pub fn main() {{ println!(\"{n}\") }}"));
    let printers: Vec<_> = printers.collect();
    let refused = [
        ("pub fn main() { 1 }", "mismatched types"),
        ("pub fn main() { let idle = 1; }", "unused variable"),
        (
            "unsafe extern \"C\" { safe fn nowhere(); } pub fn main() { nowhere() }",
            "nowhere",
        ),
    ];
    let files = printers
        .iter()
        .map(String::as_str)
        .chain(refused.map(|it| it.0));
    let built = builder.build(&files.collect::<Vec<_>>()).unwrap();

    let (good, bad) = built.split_at(printers.len());
    for (n, executable) in good.iter().enumerate() {
        let launch = Launch {
            executable: executable.as_ref().unwrap(),
            name: "printer",
            arguments: &[],
            stdin: "",
        };
        assert_eq!(launch.run().unwrap().stdout, format!("{n}\n"));
    }
    for (built, (_, reason)) in bad.iter().zip(refused) {
        assert!(built.as_ref().unwrap_err().contains(reason), "{built:?}");
    }
}
