//! The cache is used when it is right, and only then.

use std::os::unix::fs::symlink;
use std::{fs, thread};

use axol_tests::sandbox;
use axol_tests::sandbox::{Sandbox, fails_saying, prints, succeeds};

use crate::{HELLO, SUSPECT};

fn run(sandbox: &Sandbox) -> String {
    prints(&mut sandbox.axol_gen("run app.axol"))
}

#[test]
fn an_unchanged_program_needs_no_rustc() {
    let sandbox = sandbox!();
    assert_eq!(run(sandbox.write("app.axol", HELLO)), "hello\n");
    let calls = sandbox.rustc_calls("");
    assert_eq!(run(sandbox.write("app.axol", HELLO)), "hello\n");
    prints(&mut sandbox.axol_gen("build app.axol"));
    assert_eq!(sandbox.rustc_calls(""), calls);
}

#[test]
fn an_edit_of_an_import_is_noticed() {
    let sandbox = sandbox!();
    sandbox
        .write("app.axol", "import(\"./a.axol\")")
        .write("a.axol", "import(\"./b.axol\")");
    assert_eq!(run(sandbox.write("b.axol", "print(\"one\")")), "one\n");
    assert_eq!(run(sandbox.write("b.axol", "print(\"two\")")), "two\n");
    fs::remove_file(sandbox.path("b.axol")).unwrap();
    fails_saying(
        "cannot find the module",
        &mut sandbox.axol_gen("run app.axol"),
    );
}

#[test]
fn a_module_that_shadows_another_is_noticed() {
    let sandbox = sandbox!();
    sandbox.write("src/app.axol", "import(\"words\")");
    for (library, word) in [("axol/lib", "far"), ("src/axol/lib", "near")] {
        sandbox.write(
            format!("{library}/words.axol"),
            &format!("print(\"{word}\")"),
        );
        assert_eq!(
            prints(&mut sandbox.axol_gen("run src/app.axol")).trim(),
            word
        );
    }
}

#[test]
fn a_link_that_leads_elsewhere_is_noticed() {
    let sandbox = sandbox!();
    for version in ["one", "two"] {
        sandbox.write(format!("{version}/app.axol"), "import(\"./lib.axol\")");
        sandbox.write(
            format!("{version}/lib.axol"),
            &format!("print(\"{version}\")"),
        );
        _ = fs::remove_file(sandbox.path("app.axol"));
        symlink(format!("{version}/app.axol"), sandbox.path("app.axol")).unwrap();
        assert_eq!(run(&sandbox).trim(), version);
    }
}

#[test]
fn another_rustc_or_axol_gen_is_noticed() {
    let sandbox = sandbox!();
    run(sandbox.write("app.axol", HELLO));
    let probes = sandbox.rustc_calls("--print=sysroot");

    sandbox.write_script("tools/rustc", &(sandbox.read("tools/rustc") + "\n"));
    run(&sandbox);
    assert_eq!(sandbox.rustc_calls("--print=sysroot"), probes + 2);

    succeeds(
        sandbox
            .command("cp")
            .args([env!("CARGO_BIN_EXE_axol-gen"), "upgraded"]),
    );
    prints(
        sandbox
            .command(sandbox.path("upgraded"))
            .args(["run", "app.axol"]),
    );
    assert_eq!(sandbox.rustc_calls("--print=sysroot"), probes + 3);
    // Both turned out to give the same result.
    assert_eq!(sandbox.rustc_calls("program.rs"), 1);
}

#[test]
fn warnings_are_shown_from_the_cache_too() {
    let sandbox = sandbox!();
    sandbox.write("app.axol", SUSPECT);
    let first = succeeds(&mut sandbox.axol_gen("run app.axol"));
    assert!(first.1.contains("app.axol:2:8"), "{first:?}");
    assert_eq!(succeeds(&mut sandbox.axol_gen("run app.axol")), first);
    fails_saying(
        "app.axol:2:8",
        &mut sandbox.axol_gen("run --deny-warnings app.axol"),
    );
}

#[test]
fn runs_at_once_share_one_build() {
    let sandbox = sandbox!();
    sandbox.write("app.axol", HELLO);
    thread::scope(|scope| {
        for _ in 0..6 {
            scope.spawn(|| assert_eq!(run(&sandbox), "hello\n"));
        }
    });
    assert_eq!(sandbox.rustc_calls("program.rs"), 1);
}

#[test]
fn a_killed_build_leaves_nothing_to_trust() {
    let sandbox = sandbox!();
    run(sandbox.write("app.axol", HELLO));
    sandbox
        .write("app.axol", "print(\"edited\")")
        .write("tools/crash", "");
    assert_eq!(
        sandbox.axol_gen("run app.axol").status().unwrap().code(),
        None
    );
    fs::remove_file(sandbox.path("tools/crash")).unwrap();
    assert_eq!(run(sandbox.write("app.axol", HELLO)), "hello\n");
}

#[test]
fn without_a_toolchain_only_a_cached_program_runs() {
    let sandbox = sandbox!();
    let mut bare = sandbox.axol_gen("run app.axol");
    bare.env_remove("RUSTC")
        .env("PATH", sandbox.path("nothing"));
    sandbox.write("app.axol", HELLO);
    fails_saying("https://rustup.rs", &mut bare);
    run(&sandbox);
    assert_eq!(prints(&mut bare), "hello\n");
}

#[test]
fn an_unusable_cache_is_explained() {
    let sandbox = sandbox!();
    let mut run = sandbox.write("app.axol", HELLO).axol_gen("run app.axol");
    fails_saying(
        "set XDG_CACHE_HOME",
        run.env("XDG_CACHE_HOME", sandbox.path("app.axol")),
    );
}
