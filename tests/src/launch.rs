//! Runs a program in a scratch folder, under caps on time, memory and output.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::thread;
use std::time::Duration;

use wait_timeout::ChildExt;

const TIME: Duration = Duration::from_secs(60);
const MEMORY: u64 = 4 << 30;
const FILE_SIZE: u64 = 256 << 20;
/// The megabytes after which a program stops collecting at every allocation. Few get that far.
const STRESS: &str = "32";
const STRESS_TIME: Duration = Duration::from_millis(250);

/// What a program did.
#[derive(Debug, PartialEq, Eq)]
pub struct Outcome {
    /// `None` if it ran out of time.
    pub status: Option<ExitStatus>,
    /// What it printed.
    pub stdout: String,
    /// What it reported.
    pub stderr: String,
}

/// One way to start a program.
#[derive(Clone, Copy, Debug)]
pub struct Launch<'a> {
    /// As [`crate::batch::Builder::build`] gives it.
    pub executable: &'a Path,
    /// What it finds in `cli.0`.
    pub name: &'a str,
    /// The rest of `cli`.
    pub arguments: &'a [String],
    /// All of its input, which comes through a pipe.
    pub stdin: &'a str,
}

impl Launch<'_> {
    /// Runs the program to its end, or until its time is up.
    pub fn run(&self) -> io::Result<Outcome> {
        self.finish(self.command(), TIME)
    }

    /// The same, with a collection at every allocation, and far less time.
    pub fn run_stressed(&self) -> io::Result<Outcome> {
        let mut command = self.command();
        // With this, glibc overwrites every block that is freed.
        let scribbling = "glibc.malloc.perturb=165:glibc.malloc.tcache_count=0";
        command.envs([("AXOL_STRESS", STRESS), ("GLIBC_TUNABLES", scribbling)]);
        self.finish(command, STRESS_TIME)
    }

    fn command(&self) -> Command {
        let mut command = Command::new(self.executable);
        command.arg0(self.name);
        // SAFETY: `cap` makes only system calls, and so may run between `fork` and `exec`.
        unsafe { command.pre_exec(cap) };
        command
    }

    /// What valgrind finds wrong: nothing, for a sound program. A program too slow to end under
    /// valgrind is judged on the part that ran.
    pub fn memory_errors(&self) -> io::Result<String> {
        let log = tempfile::NamedTempFile::new()?;
        let mut valgrind = Command::new("valgrind");
        valgrind
            .args(["--quiet", "--leak-check=full", "--show-leak-kinds=definite"])
            .args(["--child-silent-after-fork=yes", "--read-inline-info=no"])
            // This also turns off the runtime's own pages, which would hide their blocks.
            .env("AXOL_STRESS", "1")
            .arg(format!("--log-file={}", log.path().display()))
            .arg(self.executable);
        self.finish(valgrind, TIME / 6)?;
        let log = fs::read_to_string(log)?;
        // Every error comes with a stack, and remarks such as "client switching stacks?" do not.
        Ok(if log.contains(" at 0x") {
            log
        } else {
            String::new()
        })
    }

    fn finish(&self, mut command: Command, time: Duration) -> io::Result<Outcome> {
        let scratch = tempfile::tempdir()?;
        let [folder, stdout, stderr] =
            ["work", "stdout", "stderr"].map(|it| scratch.path().join(it));
        fs::create_dir(&folder)?;
        let mut child = command
            .args(self.arguments)
            .current_dir(folder)
            // Cargo sets this for tests, and it could hide a missing rpath.
            .env_remove("LD_LIBRARY_PATH")
            .stdin(Stdio::piped())
            .stdout(File::create(&stdout)?)
            .stderr(File::create(&stderr)?)
            .spawn()?;
        let (mut pipe, input) = (
            child.stdin.take().expect("stdin is piped"),
            self.stdin.to_owned(),
        );
        thread::spawn(move || pipe.write_all(input.as_bytes()));

        let status = child.wait_timeout(time)?;
        if status.is_none() {
            child.kill()?;
            child.wait()?;
        }
        let text = |path| fs::read(path).map(|bytes| String::from_utf8_lossy(&bytes).into());
        Ok(Outcome {
            status,
            stdout: text(stdout)?,
            stderr: text(stderr)?,
        })
    }
}

/// A cap that cannot be set, because one lower still is in force, is not needed.
fn cap() -> io::Result<()> {
    let caps = [
        (libc::RLIMIT_AS, MEMORY),
        (libc::RLIMIT_FSIZE, FILE_SIZE),
        (libc::RLIMIT_CORE, 0),
    ];
    for (resource, most) in caps {
        let limit = libc::rlimit {
            rlim_cur: most,
            rlim_max: most,
        };
        // SAFETY: the pointer is to a live `rlimit`.
        unsafe { libc::setrlimit(resource, &limit) };
    }
    Ok(())
}
