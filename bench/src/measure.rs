//! The wall time and peak memory of a whole process.

use std::fs::File;
use std::io::{self, Read};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};

/// `ru_maxrss` is in bytes on macOS and in kibibytes elsewhere.
const MAXRSS_BYTES: f64 = if cfg!(target_os = "macos") {
    1.0
} else {
    1024.0
};

#[derive(Clone, Copy)]
pub struct Cost {
    pub milliseconds: f64,
    pub megabytes: f64,
}

impl Cost {
    /// The median time and the median memory of one or more runs.
    pub fn median(runs: &[Self]) -> Self {
        Self {
            milliseconds: median(runs.iter().map(|run| run.milliseconds).collect()),
            megabytes: median(runs.iter().map(|run| run.megabytes).collect()),
        }
    }
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
}

/// Runs a command to its end, and gives its cost and its stdout. It is an error if it fails.
pub fn once(command: &mut Command, input: Option<&Path>) -> Result<(Cost, String)> {
    let stdin = match input {
        Some(path) => File::open(path)?.into(),
        None => Stdio::null(),
    };
    command.stdin(stdin).stdout(Stdio::piped());
    // A hook makes the child a real fork. Without one it shares our memory until it starts its
    // program, and our own peak would be the floor of every figure.
    // SAFETY: the hook does nothing.
    unsafe { command.pre_exec(|| Ok(())) };
    let start = Instant::now();
    let mut child = command
        .spawn()
        .with_context(|| format!("cannot start {command:?}"))?;
    let mut output = Vec::new();
    if let Some(mut stdout) = child.stdout.take() {
        stdout.read_to_end(&mut output)?;
    }
    let (status, megabytes) = wait_for(child)?;
    let milliseconds = start.elapsed().as_secs_f64() * 1e3;
    ensure!(status.success(), "{command:?} failed ({status})");
    Ok((
        Cost {
            milliseconds,
            megabytes,
        },
        String::from_utf8_lossy(&output).into_owned(),
    ))
}

/// The median cost of the commands that `command_for` gives for each run's number.
pub fn repeatedly(
    runs: usize,
    mut command_for: impl FnMut(usize) -> Result<Command>,
) -> Result<Cost> {
    let costs: Result<Vec<_>> = (0..runs)
        .map(|run| Ok(once(&mut command_for(run)?, None)?.0))
        .collect();
    Ok(Cost::median(&costs?))
}

/// Like `Child::wait`, which does not tell the child's peak memory.
fn wait_for(child: Child) -> io::Result<(ExitStatus, f64)> {
    let mut status = 0;
    // SAFETY: `rusage` holds only integers, so all zeros is a valid value.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    // SAFETY: both pointers are to live locals, and nothing else waits for this child.
    if unsafe { libc::wait4(child.id().cast_signed(), &mut status, 0, &mut usage) } < 0 {
        return Err(io::Error::last_os_error());
    }
    Ok((
        ExitStatus::from_raw(status),
        usage.ru_maxrss as f64 * MAXRSS_BYTES / 1e6,
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn median_of_odd_and_even_counts() {
        assert_eq!(median(vec![9.0, 1.0, 2.0]), 2.0);
        assert_eq!(median(vec![9.0, 1.0, 2.0, 4.0]), 3.0);
    }

    #[test]
    fn a_run_gives_its_output_and_memory() {
        let (cost, output) = once(Command::new("echo").arg("hello"), None).unwrap();
        assert_eq!(output, "hello\n");
        assert!(cost.megabytes > 0.0);
    }

    #[test]
    fn a_failed_run_is_an_error() {
        assert!(once(&mut Command::new("false"), None).is_err());
    }
}
