//! Runs Cargo, and shows what it is doing.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};
use std::thread;

use indicatif::ProgressBar;

use crate::failure::{Context, Result};

/// Runs `cargo` to its end. Its lines of status go to `progress`, and are left out of the output.
pub fn follow(cargo: &mut Command, progress: &ProgressBar) -> Result<Output> {
    cargo
        .args(["--color=never", "--config=term.progress.when='never'"])
        .args(["--config=term.quiet=false", "--config=term.verbose=false"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let path = PathBuf::from(cargo.get_program());
    let mut child = cargo.spawn().cannot("run", &path)?;
    let lines = BufReader::new(child.stderr.take().expect("stderr is piped")).split(b'\n');
    let read = || {
        let mut rest = String::new();
        for line in lines.map_while(|line| line.ok()) {
            match String::from_utf8_lossy(&line) {
                line if is_status(&line) => progress.set_message(line.trim().to_owned()),
                line => rest.extend([&line, "\n"]),
            }
        }
        rest.into_bytes()
    };
    let output = thread::scope(|scope| {
        let reader = scope.spawn(read);
        let output = child.wait_with_output();
        let stderr = reader.join().unwrap_or_default();
        output.map(|output| Output { stderr, ..output })
    });
    output.cannot("run", &path)
}

/// Cargo aligns the verb of such a line to the right of twelve columns.
fn is_status(line: &str) -> bool {
    line.split_at_checked(12).is_some_and(|(verb, rest)| {
        let verb = verb.trim_start();
        rest.starts_with(' ')
            && verb.starts_with(char::is_uppercase)
            && verb.chars().all(char::is_alphabetic)
    })
}
