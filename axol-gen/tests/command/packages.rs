//! Programs with crates and packages. None needs the network.

use std::{fs, thread};

use axol_tests::cases::blocks;
use axol_tests::sandbox::{Sandbox, fails_saying, prints, succeeds};
use axol_tests::{root, sandbox};

/// Writes a package in the folder `at`, with `more` at the end of its manifest.
pub fn package(sandbox: &Sandbox, at: &str, more: &str, axol: &str, rust: &str) {
    let name = at.rsplit('/').next().unwrap();
    let manifest =
        format!("[package]\nname = '{name}'\nversion = '0.1.0'\nedition = '2021'\n{more}");
    sandbox
        .write(format!("{at}/Cargo.toml"), &manifest)
        .write(format!("{at}/lib.axol"), axol)
        .write(format!("{at}/src/lib.rs"), rust);
}

/// Copies a folder of the repository to `app`.
pub fn copy(sandbox: &Sandbox, folder: &str) {
    succeeds((sandbox.command("cp").arg("-r")).args([root().join(folder), "app".into()]));
}

/// A program whose Rust module prints what the crate `word` gives.
fn with_a_crate(rust: &str) -> Sandbox {
    let sandbox = sandbox!();
    package(&sandbox, "word", "", "", rust);
    sandbox
        .write("axol.toml", "dependencies.word.path = 'word'")
        .write("own.rs", "pub fn word() -> String { word::get().into() }")
        .write("app.axol", "print(import(\"./own.rs\").word())");
    sandbox
}

fn giving(word: &str) -> String {
    format!("pub fn get() -> &'static str {{ {word:?} }}")
}

#[test]
fn the_examples_in_the_docs_run() {
    for page in ["README.md", "docs/packages.md"] {
        let (sandbox, markdown) = (sandbox!(), fs::read_to_string(root().join(page)).unwrap());
        for language in ["toml", "rust", "axol package"] {
            for (_, text) in blocks(&markdown, language) {
                if let Some((_, name)) = text.lines().next().unwrap().split_once(" file: ") {
                    sandbox.write(name, &text);
                }
            }
        }
        let programs = blocks(&markdown, "axol run");
        assert!(!programs.is_empty());
        for (line, text) in programs {
            let marks = text.lines().filter_map(|line| line.split_once("# out: "));
            let expected = String::from_iter(marks.flat_map(|(_, out)| [out, "\n"]));
            let mut run = sandbox
                .write("app.axol", &text)
                .axol_gen("run --offline app.axol");
            assert_eq!(prints(&mut run), expected, "at {page}:{line}");
        }
    }
}

#[test]
fn the_example_package_runs_and_goes_into_a_project() {
    let sandbox = sandbox!();
    copy(&sandbox, "examples/packages");
    // The workspace may have fetched another version.
    fs::remove_file(sandbox.path("app/axol.lock")).unwrap();
    let mut run = sandbox.axol_gen("run --offline app/upgrade.axol ^1.2");
    assert_eq!(prints(&mut run), "1.10.1\n");

    let (_, note) = succeeds(&mut sandbox.axol_gen("app/upgrade.axol -o upgrade.rs"));
    assert!(note.contains("\nreleases = { path = \"/"), "{note}");
    prints(&mut sandbox.axol_gen("project app/upgrade.axol -o out"));
    let mut run = sandbox.cargo("out", "run --quiet --locked --offline -- <1.10");
    assert_eq!(prints(&mut run), "1.9.4\n");
}

#[test]
fn a_package_from_git_has_packages_and_rust_of_its_own_and_stays_at_its_commit() {
    let sandbox = sandbox!();
    let top = "low=import(\"low\") own=import(\"./src/lib.rs\") loose=import(\"./loose.rs\")";
    let dependencies = "[dependencies]\naxol-rt = '*'\nlow.path = '../low'";
    let same = "pub fn same(value: axol_rt::Value) -> axol_rt::Value { value }";
    package(&sandbox, "repo/top", dependencies, top, same);
    let low = "get=import(\"./src/lib.rs\").get";
    package(&sandbox, "repo/low", "", low, &giving("old"));
    sandbox.write(
        "repo/top/loose.rs",
        "pub fn size() -> usize { low::get().len() }",
    );
    let commit = || {
        let script = "git init -qb a/b; git add .; git -c user.name=t -c user.email=t@example.com commit -qm t";
        succeeds(
            sandbox
                .command("sh")
                .args(["-c", script])
                .current_dir(sandbox.path("repo")),
        );
    };
    commit();
    let url = format!("file://{}", sandbox.path("repo").display());
    succeeds(sandbox.axol_gen("add top --branch a/b --git").arg(url));
    let app = "top=import(\"top\") print(top.low.get() top.own.same([1]) top.loose.size())";
    let mut run = sandbox.write("app.axol", app).axol_gen("run app.axol");
    assert_eq!(prints(&mut run), "old [1] 3\n");
    assert!(!sandbox.read("axol.lock").contains("axol-rt"));

    sandbox.write("repo/low/src/lib.rs", &giving("newer"));
    commit();
    sandbox.write("axol.toml", &(sandbox.read("axol.toml") + "# edited"));
    assert_eq!(prints(&mut run), "old [1] 3\n");
    fs::remove_file(sandbox.path("axol.lock")).unwrap();
    assert_eq!(prints(&mut run), "newer [1] 5\n");

    sandbox.write("app.axol", "import(\"low\")");
    fails_saying("cannot find the module `low`", &mut run);
}

#[test]
fn a_crate_is_built_again_only_when_its_source_changes() {
    let sandbox = with_a_crate(&giving("one"));
    let mut run = sandbox.axol_gen("run app.axol");
    assert_eq!(prints(&mut run), "one\n");

    // Cargo could not do without asking rustc its version.
    let before = ["-vV", ""].map(|text| sandbox.rustc_calls(text));
    sandbox.write("app.axol", "print(import(\"./own.rs\").word() 2)");
    assert_eq!(prints(&mut run), "one 2\n");
    let after = ["-vV", ""].map(|text| sandbox.rustc_calls(text));
    assert_eq!(after, [before[0] + 1, before[1] + 3]);

    sandbox.write("word/src/lib.rs", &giving("two"));
    assert_eq!(prints(&mut run), "two 2\n");
    sandbox.write("word/src/lib.rs", "pub fn get() -> u8 { \"three\" }");
    fails_saying("word/src/lib.rs:1:22", &mut run);
}

#[test]
fn a_program_with_no_rust_builds_no_crate() {
    let sandbox = with_a_crate("not Rust");
    sandbox
        .write("word/lib.axol", "text=\"plain\"")
        .write("app.axol", "print(import(\"word\").text)");
    assert_eq!(prints(&mut sandbox.axol_gen("run app.axol")), "plain\n");
}

#[test]
fn a_crate_may_be_a_macro_or_link_c() {
    let sandbox = with_a_crate(
        "extern \"C\" { fn sign() -> u8; } pub fn get() -> char { unsafe { sign() }.into() }",
    );
    let script = r#"fn main() {
        let build = "cc -fPIC -c sign.c -o $OUT_DIR/sign.o && cd $OUT_DIR && ar r libsign.a sign.o";
        std::process::Command::new("sh").args(["-c", build]).status().unwrap();
        println!("cargo::rustc-link-search=native={}", std::env::var("OUT_DIR").unwrap());
        println!("cargo::rustc-link-lib=sign");
    }"#;
    let again = "use proc_macro::TokenStream;\n\
        #[proc_macro] pub fn twice(it: TokenStream) -> TokenStream { format!(\"[{it}; 2]\").parse().unwrap() }";
    package(&sandbox, "again", "[lib]\nproc-macro = true", "", again);
    sandbox
        .write("word/build.rs", script)
        .write(
            "own.rs",
            "pub fn word() -> String { String::from_iter(my_macros::twice!(word::get())) }",
        )
        .write(
            "axol.toml",
            "[dependencies]\nword.path = 'word'\nmy-macros = { package = 'again', path = 'again' }",
        );
    for sign in ['+', '-'] {
        sandbox.write(
            "word/sign.c",
            &format!("char sign(void) {{ return '{sign}'; }}"),
        );
        let printed = prints(&mut sandbox.axol_gen("run app.axol"));
        assert_eq!(printed, format!("{sign}{sign}\n"));
    }
}

#[test]
fn killed_and_concurrent_builds_leave_the_cache_usable() {
    let sandbox = with_a_crate(&giving("whole"));
    let kill_cargo = r#"fn main() {
        let kill = format!("kill -KILL {}", std::os::unix::process::parent_id());
        std::process::Command::new("sh").args(["-c", &kill]).status().unwrap();
    }"#;
    sandbox.write("word/build.rs", kill_cargo);
    fails_saying("cannot build", &mut sandbox.axol_gen("run app.axol"));
    fs::remove_file(sandbox.path("word/build.rs")).unwrap();
    fs::remove_file(sandbox.path("axol.lock")).unwrap();
    thread::scope(|scope| {
        for name in ["a.axol", "b.axol", "c.axol"] {
            let mut run = sandbox
                .write(name, &sandbox.read("app.axol"))
                .axol_gen("run");
            scope.spawn(move || assert_eq!(prints(run.arg(name)), "whole\n"));
        }
    });
    assert_eq!(sandbox.rustc_calls("--crate-name word"), 1);
}
