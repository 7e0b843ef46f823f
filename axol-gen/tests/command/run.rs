//! `run` gets out of the program's way.

use std::ffi::OsStr;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};

use axol_tests::sandbox;
use axol_tests::sandbox::{Sandbox, ends_with, fails_saying, prints, succeeds};

use crate::HELLO;

const ECHO_ARGUMENTS: &str = "cli|pos|each({print($.val)})\n";

/// Starts `program` with pipes, and gives it back once it has printed a line.
fn started(sandbox: &Sandbox, program: &str) -> Child {
    let mut run = sandbox.write("app.axol", program).axol_gen("run app.axol");
    run.stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = run.spawn().unwrap();
    let mut line = String::new();
    BufReader::new(child.stdout.as_mut().unwrap())
        .read_line(&mut line)
        .unwrap();
    assert_eq!(line, "ready\n");
    child
}

#[test]
fn all_after_the_path_is_the_programs() {
    let sandbox = sandbox!();
    sandbox.write("app.axol", ECHO_ARGUMENTS);
    for line in ["./app.axol --help -o x --no-opt", "./app.axol -- a -- b"] {
        let printed = prints(&mut sandbox.axol_gen(&format!("run {line}")));
        assert_eq!(printed, line.replace(' ', "\n") + "\n");
    }
}

#[test]
fn works_as_the_first_line_of_a_script() {
    let sandbox = sandbox!();
    std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_axol-gen"), sandbox.path("axol-gen")).unwrap();
    sandbox.write_script("tool", &format!("#!./axol-gen run\n{ECHO_ARGUMENTS}"));
    assert_eq!(
        prints(sandbox.command("sh").args(["-c", "./tool -v"])),
        "./tool\n-v\n"
    );
}

#[test]
fn the_exit_status_is_the_programs() {
    let sandbox = sandbox!();
    sandbox
        .write("exit.axol", "os.exit(7)")
        .write("throw.axol", "throw(\"up\")");
    ends_with(7, &mut sandbox.axol_gen("run exit.axol"));
    fails_saying("throw.axol", &mut sandbox.axol_gen("run throw.axol"));
}

#[test]
fn stdin_is_the_programs() {
    let mut child = started(&sandbox!(), "print(\"ready\")\nprint(input()|upper)\n");
    child.stdin.take().unwrap().write_all(b"quiet\n").unwrap();
    assert_eq!(child.wait_with_output().unwrap().stdout, b"QUIET\n");
}

#[test]
fn signals_reach_the_program() {
    const SIGTERM: i32 = 15;
    let sandbox = sandbox!();
    let mut child = started(&sandbox, "print(\"ready\")\ninput()\n");
    let _still_open = child.stdin.take();
    succeeds(
        sandbox
            .command("sh")
            .arg("-c")
            .arg(format!("kill {}", child.id())),
    );
    assert_eq!(child.wait().unwrap().signal(), Some(SIGTERM));
}

#[test]
fn a_program_ends_quietly_when_its_reader_has_gone() {
    let mut child = started(&sandbox!(), "loop({print(\"ready\")})\n");
    drop(child.stdout.take());
    assert_eq!(child.wait_with_output().unwrap().stderr, b"");
}

#[test]
fn any_path_will_do() {
    let sandbox = sandbox!();
    for name in [
        "my café/a b,c=d.axol".as_bytes(),
        b"-dash",
        b"latin-\xe9.axol",
    ] {
        let name = OsStr::from_bytes(name);
        assert_eq!(
            prints(sandbox.write(name, HELLO).axol_gen("run --").arg(name)),
            "hello\n"
        );
    }
    fails_saying(
        "cannot read `gone.axol`",
        &mut sandbox.axol_gen("run gone.axol"),
    );
    fails_saying("cannot read `tools`", &mut sandbox.axol_gen("run tools"));
}

#[test]
fn the_program_may_come_through_a_pipe() {
    let sandbox = sandbox!();
    for word in ["one", "two"] {
        let (reader, mut writer) = std::io::pipe().unwrap();
        write!(writer, "print(\"{word}\")").unwrap();
        drop(writer);
        assert_eq!(
            prints(sandbox.axol_gen("run /dev/stdin").stdin(reader)).trim(),
            word
        );
    }
}
