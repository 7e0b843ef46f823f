//! A scratch folder in which to use the `axol-gen` command as a user would.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use tempfile::TempDir;

use crate::root;

/// Stands in front of rustc, and logs its arguments. While the file `crash` exists, it dies
/// together with its caller halfway through a program.
const SPY: &str = r#"#!/bin/sh
tools=${0%/*}
echo "$*" >> "$tools/log"
for last; do :; done
case "$*" in *program.rs*)
    if [ -e "$tools/crash" ]; then echo half > "$last"; kill -KILL $PPID; exit 1; fi
esac
exec rustc "$@"
"#;

/// Makes a [`Sandbox`] for the command that Cargo built for the calling test.
#[macro_export]
macro_rules! sandbox {
    () => {
        $crate::sandbox::Sandbox::new(env!("CARGO_BIN_EXE_axol-gen"), env!("CARGO_TARGET_TMPDIR"))
    };
}

/// Its methods panic on failure, as a test should.
pub struct Sandbox {
    folder: TempDir,
    command: PathBuf,
    /// Holds what all sandboxes share, so that the runtime is built once.
    shared: PathBuf,
}

impl Sandbox {
    /// See [`sandbox!`](crate::sandbox!).
    pub fn new(command: &str, shared: &str) -> Self {
        let sandbox = Self {
            folder: tempfile::tempdir().unwrap(),
            command: command.into(),
            shared: shared.into(),
        };
        sandbox.write_script("tools/rustc", SPY);
        sandbox
    }

    /// The absolute path of a file in the sandbox.
    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Writes a file, and the folders above it.
    pub fn write(&self, name: impl AsRef<Path>, text: &str) -> &Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
        self
    }

    /// Writes an executable file. Another process does it, because a file that one of our threads
    /// has open while another forks cannot be run.
    pub fn write_script(&self, name: &str, text: &str) {
        let draft = format!("{name}.draft");
        self.write(&draft, text);
        succeeds(self.command("install").args([&draft, name]));
    }

    /// The text of a file.
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Any command, set to run in the sandbox.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.folder.path())
            .env("XDG_CACHE_HOME", self.shared.join("cache"))
            .env("RUSTC", self.path("tools/rustc"))
            .env_remove("LD_LIBRARY_PATH")
            .stdin(Stdio::null());
        // A shell starts a background job with Ctrl+C ignored, and its children would inherit that.
        let heed_interrupts = || {
            // SAFETY: restoring a default disposition installs no handler.
            unsafe { libc::signal(libc::SIGINT, libc::SIG_DFL) };
            Ok(())
        };
        // SAFETY: `signal` may be called between `fork` and `exec`.
        unsafe { command.pre_exec(heed_interrupts) };
        command
    }

    /// `axol-gen`, with arguments that are split at spaces.
    pub fn axol_gen(&self, arguments: &str) -> Command {
        let mut command = self.command(&self.command);
        command.args(arguments.split_whitespace());
        command
    }

    /// Cargo, in the package `folder`, with arguments that are split at spaces.
    pub fn cargo(&self, folder: &str, arguments: &str) -> Command {
        let lock = self.path(folder).join("Cargo.lock");
        if !lock.exists() {
            fs::copy(root().join("Cargo.lock"), lock).unwrap();
        }
        let mut cargo = self.command("cargo");
        cargo
            .current_dir(self.path(folder))
            .env_remove("RUSTC")
            .env("CARGO_TARGET_DIR", self.shared.join("packages"))
            .args(arguments.split_whitespace());
        cargo
    }

    /// How many calls of rustc have had `text` in their arguments.
    pub fn rustc_calls(&self, text: &str) -> usize {
        let log = fs::read_to_string(self.path("tools/log")).unwrap_or_default();
        log.lines().filter(|line| line.contains(text)).count()
    }
}

/// Runs a command that must succeed, and gives its stdout and its stderr.
#[track_caller]
pub fn succeeds(command: &mut Command) -> (String, String) {
    ends_with(0, command)
}

/// Runs a command that must succeed with nothing on stderr, and gives its stdout.
#[track_caller]
pub fn prints(command: &mut Command) -> String {
    let (stdout, stderr) = succeeds(command);
    assert_eq!(stderr, "", "from {command:?}");
    stdout
}

/// Runs a command that must exit with status 1 and nothing on stdout, and with `text` in its stderr.
#[track_caller]
pub fn fails_saying(text: &str, command: &mut Command) -> String {
    let (stdout, stderr) = ends_with(1, command);
    assert_eq!(stdout, "", "from {command:?}");
    assert!(stderr.contains(text), "`{text}` is not in:\n{stderr}");
    stderr
}

/// Runs a command that must exit with status `code`, and gives its stdout and its stderr.
#[track_caller]
pub fn ends_with(code: i32, command: &mut Command) -> (String, String) {
    let Output {
        status,
        stdout,
        stderr,
    } = command.output().unwrap();
    let [stdout, stderr] =
        [stdout, stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert_eq!(
        status.code(),
        Some(code),
        "from {command:?}:\n{stdout}{stderr}"
    );
    (stdout, stderr)
}
