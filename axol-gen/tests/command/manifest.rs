//! `axol.toml` and `axol.lock`: their formats, and the mistakes in them.

use std::fs;

use axol_tests::sandbox;
use axol_tests::sandbox::{ends_with, fails_saying, prints};

use crate::HELLO;
use crate::packages::{copy, package};

#[test]
fn the_first_format_still_opens() {
    let sandbox = sandbox!();
    copy(&sandbox, "axol-gen/tests/command/format-1");
    let lock = sandbox.read("app/axol.lock");
    for flag in ["--locked", ""] {
        let mut run = sandbox.axol_gen(&format!("run --offline {flag} app/app.axol"));
        assert_eq!(prints(&mut run), "hello, format 1\n");
        assert_eq!(sandbox.read("app/axol.lock"), lock);
    }
}

#[test]
fn a_mistake_is_shown_at_its_line() {
    let sandbox = sandbox!();
    for at in ["ok", "twin/ok", "bare", "tool"] {
        package(&sandbox, at, "", "", "");
    }
    package(
        &sandbox,
        "user",
        "[dependencies]\nok.path = '../twin/ok'",
        "",
        "",
    );
    package(&sandbox, "old/axol-rt", "", "", "");
    package(
        &sandbox,
        "host",
        "[dependencies]\naxol-rt.path = '../old/axol-rt'",
        "",
        "",
    );
    package(&sandbox, "torn", "oops", "", "");
    let torn = format!("--> {}:5:5", sandbox.path("torn/Cargo.toml").display());
    fs::remove_file(sandbox.path("bare/src/lib.rs")).unwrap();
    fs::rename(
        sandbox.path("tool/src/lib.rs"),
        sandbox.path("tool/src/main.rs"),
    )
    .unwrap();
    sandbox.write("src/app.axol", HELLO);
    for (mistake, place, words) in [
        ("semver = \"1", "3:12", "not TOML"),
        ("ok = '1'", "3:1", "duplicate key"),
        ("[dependancies]", "3:2", "did you mean `dependencies`?"),
        ("a = { verison = '1' }", "3:7", "did you mean `version`?"),
        ("semver = 1", "3:10", "a version in quotes"),
        ("semver = {}", "3:1", "where to find"),
        (
            "a = { version = '1', features = 'b' }",
            "3:33",
            "a list of strings",
        ),
        ("'a b' = '1'", "3:1", "no package can be called"),
        ("a.path = 'absent'", "3:10", "cannot read `absent`"),
        ("a.path = 'src'", "3:10", "has no Cargo.toml"),
        ("semverr = '1'", "3:1", "no matching package"),
        ("semver = '99'", "3:1", "`--offline`"),
        ("semver = 'one'", "3:1", "version requirement"),
        ("bare.path = 'bare'", "3:1", "an empty `src/lib.rs`"),
        ("tool.path = 'tool'", "3:1", "an empty `src/lib.rs`"),
        ("torn.path = 'torn'", "3:1", &torn),
        ("user.path = 'user'", "2:1", "only one package of a name"),
        ("a-b = '1'\na_b = '1'", "4:1", "are one name"),
        ("host.path = 'host'", "3:1", "another `axol-rt`"),
    ] {
        sandbox.write(
            "axol.toml",
            &format!("[dependencies]\nok.path = 'ok'\n{mistake}"),
        );
        let said = fails_saying(words, &mut sandbox.axol_gen("check --offline src/app.axol"));
        assert!(said.contains(&format!("--> axol.toml:{place}\n")), "{said}");
        assert!(!said.contains("axol-program"), "{said}");
        assert!(!sandbox.path("axol.lock").exists());
    }
    let (json, _) = ends_with(
        1,
        &mut sandbox.axol_gen("check --json --offline src/app.axol"),
    );
    assert!(json.contains(r#""file":"axol.toml""#), "{json}");
}

#[test]
fn a_registry_that_is_out_of_reach_is_explained() {
    let sandbox = sandbox!();
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let index = format!("sparse+http://{}/", listener.local_addr().unwrap());
    std::thread::spawn(move || listener.incoming().for_each(drop));
    sandbox.write("app.axol", HELLO).write(
        "axol.toml",
        "[dependencies]\nfar = { version = '1', registry = 'down' }",
    );
    let mut check = sandbox.axol_gen("check app.axol");
    check
        .env("CARGO_HOME", sandbox.path("cargo"))
        .env("CARGO_REGISTRIES_DOWN_INDEX", index)
        .env("CARGO_NET_OFFLINE", "false")
        .env("CARGO_NET_RETRY", "1")
        .env("no_proxy", "127.0.0.1");
    let said = fails_saying("check the network", &mut check);
    assert!(said.contains("--> axol.toml:2:1"), "{said}");
}

#[test]
fn a_later_format_or_a_damaged_lock_is_refused_and_kept() {
    let sandbox = sandbox!();
    let mut check = sandbox.write("app.axol", HELLO).axol_gen("check app.axol");
    sandbox.write("axol.toml", "new = true\nformat = 2");
    fails_saying("install a later axol-gen", &mut check);
    sandbox.write("axol.toml", "");
    for (lock, words) in [
        ("format = 2", "install a later axol-gen"),
        ("format = 1\n<<<<<<< HEAD", "damaged at line 2"),
        ("version = 4", "does not say its format"),
    ] {
        sandbox.write("axol.lock", lock);
        fails_saying(words, &mut check);
        assert_eq!(sandbox.read("axol.lock"), lock);
    }
}

#[test]
fn locked_refuses_to_change_the_lock() {
    let sandbox = sandbox!();
    package(&sandbox, "ok", "", "", "");
    sandbox
        .write("app.axol", HELLO)
        .write("axol.toml", "dependencies.ok.path = 'ok'");
    let mut locked = sandbox.axol_gen("check --locked app.axol");
    fails_saying("there is no `axol.lock`", &mut locked);
    prints(&mut sandbox.axol_gen("check app.axol"));
    prints(&mut locked);
    let lock = sandbox.read("axol.lock");
    assert!(!lock.contains('/'), "{lock}");

    sandbox.write(
        "ok/Cargo.toml",
        &sandbox.read("ok/Cargo.toml").replace("0.1.0", "0.2.0"),
    );
    for form in ["check", "run", "build", "project -o out", ""] {
        let mut locked = sandbox.axol_gen(&format!("{form} --locked app.axol"));
        fails_saying("`axol.lock` is out of date", &mut locked);
    }
    assert_eq!(sandbox.read("axol.lock"), lock);
}

#[test]
fn the_nearest_manifest_counts_and_its_package_comes_before_a_built_in_module() {
    let sandbox = sandbox!();
    package(&sandbox, "math", "", "pi=3", "");
    sandbox.write("a/b/app.axol", "print(import(\"math\").pi|eq(3))");
    let mut run = sandbox.axol_gen("run a/b/app.axol");
    assert_eq!(prints(&mut run), "false\n");
    sandbox.write("axol.toml", "dependencies.math.path = 'math'");
    assert_eq!(prints(&mut run), "true\n");
    sandbox.write("a/axol.toml", "");
    assert_eq!(prints(&mut run), "false\n");
    fails_saying(
        "will not overwrite",
        &mut sandbox.axol_gen("a/b/app.axol -o a/axol.toml"),
    );
}
