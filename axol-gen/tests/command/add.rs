//! The `add` form.

use axol_tests::sandbox;
use axol_tests::sandbox::{ends_with, fails_saying, prints, succeeds};

use crate::HELLO;
use crate::packages::package;

#[test]
fn it_creates_the_manifest_with_the_latest_version() {
    let sandbox = sandbox!();
    let (_, said) = succeeds(&mut sandbox.axol_gen("add --offline semver"));
    let version = said.split(' ').nth(2).unwrap();
    assert!(version.starts_with("1."), "{said}");
    assert_eq!(
        sandbox.read("axol.toml"),
        format!("format = 1\n\n[dependencies]\nsemver = \"{version}\"\n")
    );
    prints(
        &mut sandbox
            .write("app.axol", HELLO)
            .axol_gen("check --locked app.axol"),
    );
}

#[test]
fn it_keeps_comments_line_ends_and_what_an_entry_says() {
    let sandbox = sandbox!();
    package(&sandbox, "near/ok", "[features]\na = []\nb = []", "", "");
    let path = "ok = { path = \"near/ok\" }";
    for (before, arguments, after) in [
        (
            "# Mine\n",
            "ok --path ok",
            &*format!("# Mine\n\n[dependencies]\n{path}\n"),
        ),
        (
            "[dependencies]\r\n# Why\r\nok = '1' # Old\r\n# End\r\n",
            "ok --path ok",
            &format!("[dependencies]\r\n# Why\r\n{path} # Old\r\n# End\r\n"),
        ),
        (
            "[dependencies]\nsemver = \"1.0\" # Old\n",
            "semver@1 --no-default-features",
            "[dependencies]\nsemver = { version = \"1\", default-features = false } # Old\n",
        ),
        (
            "[dependencies.ok]\npath = 'near/ok' # Here\nfeatures = [\"a\"]\n",
            "ok --features b,a",
            "[dependencies.ok]\npath = 'near/ok' # Here\nfeatures = [\"a\", \"b\"]\n",
        ),
    ] {
        let mut add = sandbox.write("axol.toml", before).axol_gen("add --offline");
        succeeds(
            add.args(arguments.split(' '))
                .current_dir(sandbox.path("near")),
        );
        assert_eq!(sandbox.read("axol.toml"), after);
    }
}

#[test]
fn it_writes_nothing_after_a_failure() {
    let sandbox = sandbox!();
    fails_saying(
        "`semverr`",
        &mut sandbox.axol_gen("add --offline semver semverr"),
    );
    fails_saying(
        "--locked",
        &mut sandbox.axol_gen("add --offline --locked semver"),
    );
    assert!(!sandbox.path("axol.toml").exists() && !sandbox.path("axol.lock").exists());
    sandbox.write("axol.toml", "dependencies = 1");
    fails_saying(
        "axol.toml:1:16",
        &mut sandbox.axol_gen("add --offline semver"),
    );
    assert_eq!(sandbox.read("axol.toml"), "dependencies = 1");
}

#[test]
fn a_program_may_be_called_add() {
    let sandbox = sandbox!();
    ends_with(2, &mut sandbox.axol_gen("add"));
    let rust = prints(&mut sandbox.write("add", HELLO).axol_gen("add"));
    assert!(rust.contains("pub fn main()"));
    for arguments in ["add -o -", "-o - add", "--deny-warnings add", "-- add"] {
        assert_eq!(prints(&mut sandbox.axol_gen(arguments)), rust);
    }
}
