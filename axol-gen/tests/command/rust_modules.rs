//! What the command does for a program's own Rust files.

use axol_tests::sandbox::{fails_saying, prints};
use axol_tests::{root, sandbox};

const APP: &str = "print(import(\"./pond.rs\").word())";

#[test]
fn an_edit_of_the_rust_or_of_what_it_includes_is_noticed() {
    let sandbox = sandbox!();
    let mut run = sandbox.write("app.axol", APP).axol_gen("run app.axol");
    let pond = |body: &str| format!("pub fn word() -> &'static str {{ {body} }}");
    sandbox.write("pond.rs", &pond("\"one\""));
    assert_eq!(prints(&mut run), "one\n");
    sandbox.write("pond.rs", &pond("include_str!(\"a word.txt\")"));
    for word in ["two", "six"] {
        sandbox.write("a word.txt", word);
        assert_eq!(prints(&mut run).trim(), word);
    }
    let calls = sandbox.rustc_calls("");
    prints(&mut run);
    assert_eq!(sandbox.rustc_calls(""), calls);
}

#[test]
fn rustcs_errors_are_shown_at_the_path_that_was_typed() {
    let sandbox = sandbox!();
    sandbox.write("src/app.axol", APP).write(
        "src/pond.rs",
        "pub fn word() -> String {\n    format!(\"{}\", absent::word())\n}",
    );
    let said = fails_saying(
        " --> src/pond.rs:2:19",
        &mut sandbox.axol_gen("run src/app.axol"),
    );
    assert!(said.starts_with("error[E0433]"), "{said}");
    assert!(said.contains("`axol-gen add NAME`"), "{said}");
    assert!(!said.contains("a bug"), "{said}");
}

#[test]
fn a_panic_is_caught() {
    let sandbox = sandbox!();
    sandbox
        .write("app.axol", APP)
        .write("pond.rs", "pub fn word() -> u8 { panic!(\"dry\") }");
    let said = fails_saying("dry", &mut sandbox.axol_gen("run app.axol"));
    assert!(said.contains("app.axol L1"), "{said}");
}

/// Cargo gives a crate all the features that anything asks for. If a standard module asked more of
/// one that the runtime stands on, the first import of it would compile the runtime again.
#[test]
fn the_standard_modules_leave_the_runtimes_crates_as_they_are() {
    let sandbox = sandbox!();
    let crates = |selection: &str| {
        let mut tree = sandbox.command("cargo");
        tree.current_dir(root())
            .args("tree --quiet --offline --edges=normal --prefix=none --no-dedupe".split(' '))
            .args(["--format={p} with [{f}]", "--package=axol-rt"])
            .args(selection.split_whitespace());
        prints(&mut tree)
    };
    let stdlib = std::fs::read_to_string(root().join("stdlib/Cargo.toml")).unwrap();
    let stdlib: toml::Table = stdlib.parse().unwrap();
    let modules = stdlib["features"].as_table().unwrap().keys();
    let features = modules.map(|name| format!(" --features=axol-stdlib/{name}"));
    let together = crates(&format!(
        "--package=axol-stdlib{}",
        String::from_iter(features)
    ));
    for alone in crates("").lines() {
        assert!(
            together.lines().any(|line| line == alone),
            "a module changes the features of {alone}: turn them on in axol-rt too\n{together}"
        );
    }
}
