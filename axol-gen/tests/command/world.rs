//! How a program meets the system, where marks in a test program cannot say it.

use std::ffi::OsStr;
use std::io::{Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::process::Stdio;

use axol_tests::sandbox;
use axol_tests::sandbox::{Sandbox, ends_with, fails_saying, prints};

/// A sandbox with the program built as `./app`.
fn built(program: &str) -> Sandbox {
    let sandbox = sandbox!();
    prints(
        &mut sandbox
            .write("app.axol", program)
            .axol_gen("build app.axol"),
    );
    sandbox
}

#[test]
fn arguments_and_variables_need_not_be_utf8() {
    let sandbox = built("print(cli.1 env.ODD)");
    let odd = OsStr::from_bytes(b"caf\xE9");
    let printed = prints(
        sandbox
            .command(sandbox.path("app"))
            .arg(odd)
            .env("ODD", odd),
    );
    assert_eq!(printed, "caf\u{FFFD} caf\u{FFFD}\n");
}

#[test]
fn stdout_keeps_its_order_with_stderr_and_its_failure_is_reported() {
    let sandbox = built(r#"print(1) print(2 file=os.stderr) print(3)"#);
    assert_eq!(
        prints(sandbox.command("sh").args(["-c", "./app 2>&1"])),
        "1\n2\n3\n"
    );
    fails_saying(
        "cannot write to stdout: No space left",
        sandbox.command("sh").args(["-c", "./app >/dev/full"]),
    );
}

#[test]
fn files_are_flushed_however_the_program_ends() {
    let sandbox = built(
        r#"os.write(os.open("log" "w") cli.1) cli.1|case("exit" {os.exit(2)} "throw" {throw("up")})"#,
    );
    for (ending, status) in [("end", 0), ("exit", 2), ("throw", 1)] {
        ends_with(status, sandbox.command(sandbox.path("app")).arg(ending));
        assert_eq!(sandbox.read("log"), ending);
    }
}

#[test]
fn output_arrives_before_the_program_waits_for_the_answer() {
    let sandbox = built(r#"print("ready") print(input()|upper)"#);
    let mut command = sandbox.command(sandbox.path("app"));
    let mut app = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    app.stdout
        .as_mut()
        .unwrap()
        .read_exact(&mut [0; "ready\n".len()])
        .unwrap();
    app.stdin.take().unwrap().write_all(b"go\r\n").unwrap();
    assert_eq!(app.wait_with_output().unwrap().stdout, b"GO\n");
}

#[test]
fn handles_in_cyclic_garbage_are_reclaimed() {
    let sandbox = built(
        r#"range(100)|each({ring=[File("app.axol")] ring|add(ring)})
        range(100)|each({ring=[os.start(["true"])] ring|add(ring) ring.0.wait()})
        print("done")"#,
    );
    assert_eq!(
        prints(sandbox.command("sh").args(["-c", "ulimit -n 40; ./app"])),
        "done\n"
    );
}
