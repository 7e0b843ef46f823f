//! What the forms write, and what they leave alone.

use std::os::unix::fs::symlink;
use std::{fs, io};

use axol_tests::sandbox;
use axol_tests::sandbox::{fails_saying, prints};

use crate::HELLO;

#[test]
fn the_same_input_gives_the_same_bytes() {
    let program = "lib=import(\"./lib.axol\")\n[a=1 b=2]|each({print($.key lib.twice($.val))})\n";
    let [here, there] = [sandbox!(), sandbox!()];
    for sandbox in [&here, &there] {
        sandbox
            .write("app.axol", program)
            .write("lib.axol", "twice={$.0|mul(2)}");
    }
    assert_eq!(prints(&mut here.axol_gen("app.axol -o app.rs")), "");
    assert!(here.read("app.rs").contains("pub fn main()"));
    for arguments in ["app.axol", "app.axol -o -", "app.axol -o /dev/stdout"] {
        assert_eq!(prints(&mut there.axol_gen(arguments)), here.read("app.rs"));
    }
}

#[test]
fn an_error_leaves_the_output_as_it_was() {
    let sandbox = sandbox!();
    sandbox
        .write("app.axol", "print(1, 2)")
        .write("old", "precious");
    for form in ["", "build", "project"] {
        for output in ["old", "new"] {
            fails_saying(
                "app.axol:1:8",
                &mut sandbox.axol_gen(&format!("{form} app.axol -o {output}")),
            );
        }
    }
    assert_eq!(sandbox.read("old"), "precious");
    assert!(!sandbox.path("new").exists());
}

#[test]
fn no_input_is_overwritten() {
    let sandbox = sandbox!();
    let program = "import(\"./lib.axol\")";
    sandbox.write("app", program).write("lib.axol", HELLO);
    symlink("lib.axol", sandbox.path("soft")).unwrap();
    fs::hard_link(sandbox.path("app"), sandbox.path("hard")).unwrap();
    for form in ["", "build"] {
        for output in ["app", "./app", "lib.axol", "soft", "hard"] {
            fails_saying(
                "will not overwrite",
                &mut sandbox.axol_gen(&format!("{form} app -o {output}")),
            );
        }
    }
    fails_saying("will not overwrite", &mut sandbox.axol_gen("build app"));
    assert_eq!(
        [sandbox.read("app"), sandbox.read("lib.axol")],
        [program, HELLO]
    );
}

#[test]
fn an_output_that_cannot_be_written_is_named() {
    let sandbox = sandbox!();
    sandbox.write("app.axol", HELLO);
    for output in ["no/such/folder.rs", "tools"] {
        let mut command = sandbox.axol_gen(&format!("app.axol -o {output}"));
        fails_saying(&format!("cannot write `{output}`"), &mut command);
    }
}

#[test]
fn a_closed_stdout_is_no_error() {
    let sandbox = sandbox!();
    sandbox.write("app.axol", HELLO);
    let (_, writer) = io::pipe().unwrap();
    prints(sandbox.axol_gen("app.axol").stdout(writer));
}

#[test]
fn build_gives_a_small_executable_that_needs_no_source() {
    let sandbox = sandbox!();
    sandbox.write("src/app.axol", HELLO);
    assert_eq!(prints(&mut sandbox.axol_gen("build src/app.axol")), "");
    fs::remove_dir_all(sandbox.path("src")).unwrap();
    assert_eq!(prints(&mut sandbox.command(sandbox.path("app"))), "hello\n");
    assert!(fs::metadata(sandbox.path("app")).unwrap().len() < 1_000_000);
}
