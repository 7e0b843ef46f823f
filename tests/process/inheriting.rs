//! What a process is given by the one that starts it.

use std::ffi::OsStr;
use std::io::{Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::ffi::OsStrExt;

use crate::support::App;

#[test]
fn a_seekable_stdin_is_left_after_what_was_read() {
    let script = r#"printf 'a\nb\nc\n' > lines; { "$0"; "$0"; echo rest; cat; } < lines"#;
    let mut app = App::in_shell("first-line", script);
    assert_eq!(app.output(), "a\nb\nrest\nc\n");
}

#[test]
fn a_child_has_a_code_though_sigchld_was_ignored() {
    let mut app = App::in_shell("child-code", r#"trap "" CHLD; exec "$0""#);
    assert_eq!(app.output(), "4\n");
}

#[test]
fn a_cap_on_memory_leaves_room_for_the_stack_and_the_heap() {
    for kilobytes in [80_000, 270_000, 300_000] {
        let mut app = App::in_shell("recurses", &format!(r#"ulimit -v {kilobytes}; exec "$0""#));
        assert_eq!(app.output(), "true 100000\n");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn arguments_and_variables_that_are_not_utf8_make_the_round_trip() {
    let odd = OsStr::from_bytes(b"caf\xE9");
    let mut app = App::start_with("names", |command| command.arg(odd).env("ODD", odd));
    assert!(app.status().success());
    for name in [&b"caf\xE9"[..], b"caf\xE9.inherited", b"caf\xE9.set"] {
        assert!(app.path(OsStr::from_bytes(name)).exists());
    }
    let mut printed = Vec::new();
    let stdout = app.child.stdout.as_mut().unwrap();
    stdout.read_to_end(&mut printed).unwrap();
    assert_eq!(printed, b"caf\xE9\n");
}

#[test]
fn embedded_code_shares_stdin_and_leaves_its_flags_alone() {
    let (reader, mut writer) = std::io::pipe().unwrap();
    let shared = reader.try_clone().unwrap();
    let mut app = App::start_with("host", |command| command.stdin(reader));
    // The second line lies in the host's buffer, while the pipe is empty and open.
    writer.write_all(b"a\nb\nc\n").unwrap();
    for line in ["host a", "axol b", "host c"] {
        app.await_line(line);
    }
    for _ in 0..10_000 {
        // SAFETY: this command takes no pointer.
        let flags = unsafe { libc::fcntl(shared.as_raw_fd(), libc::F_GETFL) };
        assert_eq!(flags & libc::O_NONBLOCK, 0);
    }
    writer.write_all(b"d\n").unwrap();
    assert_eq!(app.output(), "axol d\n");
}
