//! Signals, and a stdout that nobody reads.

use std::os::unix::process::ExitStatusExt;
use std::thread;
use std::time::Duration;

use libc::{SIGHUP, SIGINT, SIGPIPE, SIGTERM};

use crate::support::{App, line_of, rest_of};

#[test]
fn a_waiting_program_cleans_up_and_dies_by_the_signal() {
    for signal in [SIGINT, SIGTERM, SIGHUP] {
        let mut app = App::start("waits", &[]);
        app.await_line("ready");
        app.signal(signal);
        assert_eq!(app.status().signal(), Some(signal));
        assert_eq!(app.read("log"), "body finally defer ");
        assert_eq!(rest_of(&mut app.child.stderr), "");
    }
}

#[test]
fn its_tasks_clean_up_too() {
    let mut app = App::start("waits", &["--tasks"]);
    app.await_line("ready");
    app.signal(SIGTERM);
    assert_eq!(app.status().signal(), Some(SIGTERM));
    assert_eq!(app.read("log"), "body finally spawned defer task ");
}

#[test]
fn a_loop_that_never_waits_loses_no_output() {
    let mut app = App::start("spins", &[]);
    app.await_file("spinning");
    app.signal(SIGINT);
    assert_eq!(app.status().signal(), Some(SIGINT));
    assert_eq!(app.read("log"), "kept");
    assert_eq!(rest_of(&mut app.child.stdout), "buffered\n");
}

#[test]
fn a_full_stdout_does_not_keep_it_alive() {
    let mut app = App::start("prints", &[]);
    app.await_line("line");
    app.signal(SIGTERM);
    assert_eq!(app.status().signal(), Some(SIGTERM));
}

#[test]
fn a_second_signal_cuts_the_clean_ups_short() {
    let mut app = App::start("slow-clean-up", &[]);
    app.await_line("ready");
    app.signal(SIGINT);
    app.await_line("cleaning");
    app.signal(SIGINT);
    assert_eq!(app.status().signal(), Some(SIGINT));
    assert_eq!(app.read("log"), "begun");
}

#[test]
fn children_get_the_signal() {
    let mut app = App::start("parent", &[]);
    app.await_file("started.ready");
    app.await_file("ran.ready");
    app.signal(SIGTERM);
    assert_eq!(app.status().signal(), Some(SIGTERM));
    app.await_file("started");
    app.await_file("ran");
}

#[test]
fn a_time_out_or_its_cancellation_kills_descendants() {
    assert_eq!(
        App::start("family", &[]).output(),
        "ETIMEDOUT\nall have ended\n"
    );
    assert_eq!(
        App::start("family", &["--cancel"]).output(),
        "all have ended\n"
    );
}

#[test]
fn a_signal_ends_the_program_only_when_nothing_waits_for_it() {
    for (name, signal) in [("INT", SIGINT), ("USR1", libc::SIGUSR1)] {
        let mut app = App::start("catches-once", &[name]);
        app.await_line("ready");
        app.signal(signal);
        app.await_line(name);
        app.signal(signal);
        assert_eq!(app.status().signal(), Some(signal));
    }
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let mut app = App::in_shell("waits", r#"trap "" HUP; exec "$0""#);
    app.await_line("ready");
    app.signal(SIGHUP);
    thread::sleep(Duration::from_millis(20));
    app.signal(SIGTERM);
    assert_eq!(app.status().signal(), Some(SIGTERM));
}

#[test]
fn a_closed_stdout_cancels_the_program_quietly() {
    for (arguments, ending) in [
        (&[][..], (None, Some(SIGPIPE))),
        (&["--task"], (None, Some(SIGPIPE))),
        (&["--exit"], (Some(3), None)),
    ] {
        let mut app = App::start("prints", arguments);
        app.await_line("line");
        app.child.stdout.take();
        let status = app.status();
        assert_eq!((status.code(), status.signal()), ending);
        assert_eq!(app.read("log"), "tidied");
        assert_eq!(rest_of(&mut app.child.stderr), "");
    }
}

#[test]
fn a_closed_stdout_leaves_an_exit_its_status() {
    let mut app = App::start("exits", &[]);
    app.child.stdout.take();
    app.child.stdin.take();
    assert_eq!(app.status().code(), Some(3));
}

#[test]
fn the_error_of_an_unreachable_task_shows_while_the_program_runs() {
    let mut app = App::start("failing-tasks", &[]);
    let lines = std::iter::repeat_with(|| line_of(&mut app.child.stderr));
    let lines = lines.take_while(|line| !line.is_empty());
    let mut errors: Vec<_> = (lines.filter(|line| line.starts_with("Error")).take(2)).collect();
    errors.sort();
    assert_eq!(errors, ["Error: dropped\n", "Error: in a cycle\n"]);
    app.child.stdin.take();
    assert_eq!(app.output(), "held\n");
}
