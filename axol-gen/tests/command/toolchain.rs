//! The user's settings for Rust and for the cache, as they come.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::process::Command;

use axol_tests::sandbox;
use axol_tests::sandbox::{Sandbox, fails_saying, prints};

use crate::HELLO;

fn linker_variable(sandbox: &Sandbox) -> String {
    let host = prints(sandbox.command("rustc").arg("--print=host-tuple"));
    let host = host.trim().to_uppercase().replace('-', "_");
    format!("CARGO_TARGET_{host}_LINKER")
}

/// Has a rustc that says `words`, as a shell expands them, and fails.
fn run_with_rustc_saying(sandbox: &Sandbox, words: &str) -> Command {
    let script = format!("#!/bin/sh\necho \"{words}\" >&2; exit 1\n");
    sandbox.write_script("tools/rustc", &script);
    sandbox.write("app.axol", HELLO).axol_gen("run app.axol")
}

#[test]
fn cargos_linker_links_programs_too() {
    let sandbox = sandbox!();
    let mut run = sandbox.write("app.axol", HELLO).axol_gen("run app.axol");
    prints(&mut run);
    sandbox.write_script(
        "tools/cc",
        "#!/bin/sh\necho >> \"$0.log\"; exec cc \"$@\"\n",
    );
    run.env(linker_variable(&sandbox), "tools/cc");
    for _ in 0..2 {
        assert_eq!(prints(&mut run), "hello\n");
        assert_eq!(sandbox.read("tools/cc.log"), "\n");
    }
}

#[test]
fn relative_paths_start_from_the_working_folder() {
    let sandbox = sandbox!();
    let here = sandbox.path("").canonicalize().unwrap();
    for variable in ["CARGO_HOME", "RUSTUP_HOME", "TMPDIR", "RUSTC_WRAPPER"] {
        let mut run = run_with_rustc_saying(&sandbox, &format!("it is ${variable}"));
        let expected = format!("it is {}/near/by", here.display());
        fails_saying(&expected, run.env(variable, "near/by"));
    }
    let mut run = run_with_rustc_saying(&sandbox, "it is $RUSTC_WRAPPER");
    fails_saying("it is sccache", run.env("RUSTC_WRAPPER", "sccache"));
}

#[test]
fn a_relative_cache_folder_is_ignored() {
    let sandbox = sandbox!();
    let mut run = run_with_rustc_saying(&sandbox, "far enough");
    run.env("HOME", sandbox.path("home"));
    fails_saying("far enough", run.env("XDG_CACHE_HOME", "near"));
    assert!(sandbox.path("home/.cache/axol-gen").exists());
    assert!(!sandbox.path("near").exists());
}

#[test]
fn a_cache_path_that_rust_cannot_use_is_named() {
    let sandbox = sandbox!();
    let mut run = sandbox.write("app.axol", HELLO).axol_gen("run app.axol");
    for (name, cause) in [(&b"a:b"[..], "has a `:`"), (b"caf\xE9", "is not UTF-8")] {
        run.env("XDG_CACHE_HOME", sandbox.path(OsStr::from_bytes(name)));
        fails_saying(cause, &mut run);
    }
}

#[test]
fn the_runtimes_metadata_is_passed_beside_its_library() {
    let sandbox = sandbox!();
    prints(&mut sandbox.write("app.axol", HELLO).axol_gen("run app.axol"));
    let log = sandbox.read("tools/log");
    let call = log.lines().find(|call| call.contains("program.rs"));
    let passed = call.unwrap().split(' ');
    let passed = passed.filter(|word| word.starts_with("axol_rt="));
    let mut kinds = Vec::from_iter(passed.filter_map(|word| word.rsplit('.').next()));
    kinds.sort_unstable();
    assert_eq!(kinds, ["rlib", "rmeta"]);
}

#[test]
fn the_compiler_works_in_a_small_address_space() {
    let sandbox = sandbox!();
    let deep = format!("print({}1{})", "[".repeat(199), "]".repeat(199));
    let unlimited = prints(&mut sandbox.write("app.axol", &deep).axol_gen("app.axol"));
    let mut limited = sandbox.command("sh");
    limited.args(["-c", "ulimit -v 300000; exec \"$0\" app.axol"]);
    let limited = prints(limited.arg(env!("CARGO_BIN_EXE_axol-gen")));
    assert_eq!(limited, unlimited);
}
