//! What an example leaves behind.

use std::fs;
use std::io::Write;

use crate::support::{App, rest_of};

#[test]
fn the_job_runner_cleans_up_on_ctrl_c() {
    let script = r#"mkdir scratch; mkfifo alive; HERE=$PWD TMPDIR=scratch exec "$0""#;
    let mut app = App::in_shell("jobs", script);
    let job = r#"touch litter; sleep 600 > "$HERE/alive" & wait"#;
    writeln!(app.child.stdin.take().unwrap(), "{job}").unwrap();
    app.await_file("alive");
    let mut alive = Some(fs::File::open(app.path("alive")).unwrap());
    let folders = |app: &App| fs::read_dir(app.path("scratch")).unwrap().count();
    assert_eq!(folders(&app), 1);

    app.signal(libc::SIGINT);
    assert_eq!(app.status().code(), Some(130));
    assert_eq!(rest_of(&mut app.child.stdout), "1 interrupted\n");
    assert_eq!(folders(&app), 0);
    // The pipe ends only once the job's own child has.
    assert_eq!(rest_of(&mut alive), "");
}
