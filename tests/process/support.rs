//! Builds the files of `programs` and some examples together, and runs one in a folder of its own.

use std::collections::HashMap;
use std::fs;
use std::io::{BufRead, BufReader, Read};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::LazyLock;
use std::thread;
use std::time::{Duration, Instant};

use axol_gen::Options;
use axol_tests::batch::Builder;
use axol_tests::linkage::Linkage;
use tempfile::TempDir;

const TIME: Duration = Duration::from_secs(60);

const EXAMPLES: [&str; 1] = ["jobs.axol"];

static BUILT: LazyLock<HashMap<String, PathBuf>> = LazyLock::new(|| {
    let folder = fs::read_dir(axol_tests::root().join("tests/process/programs")).unwrap();
    let examples = EXAMPLES.map(|name| axol_tests::root().join("examples").join(name));
    let paths: Vec<_> = (folder.map(|entry| entry.unwrap().path()).chain(examples)).collect();
    let rust = axol_tests::parallel_map(&paths, |path| {
        if path.extension() == Some("rs".as_ref()) {
            return fs::read_to_string(path).unwrap();
        }
        let compiled = axol_gen::compile_file(path, Options { optimize: true });
        compiled.unwrap_or_else(|errors| panic!("{errors}")).rust
    });
    let rust: Vec<_> = rust.iter().map(String::as_str).collect();
    let store = Path::new(env!("CARGO_TARGET_TMPDIR")).join("process");
    let builder = Builder::new(&store, &Linkage::default()).unwrap();
    builder.keep_only(&rust).unwrap();
    let built = builder.build(&rust).unwrap().into_iter();
    let name = |path: &PathBuf| path.file_stem().unwrap().to_string_lossy().into();
    (paths.iter().map(name))
        .zip(built.map(|it| it.unwrap_or_else(|why| panic!("{why}"))))
        .collect()
});

pub fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < TIME, "waited in vain for {what}");
        thread::sleep(Duration::from_millis(2));
    }
}

pub fn line_of(pipe: &mut Option<impl Read>) -> String {
    let mut line = String::new();
    let mut bytes = BufReader::with_capacity(1, pipe.as_mut().unwrap());
    bytes.read_line(&mut line).unwrap();
    line
}

pub fn rest_of(pipe: &mut Option<impl Read>) -> String {
    std::io::read_to_string(pipe.take().unwrap()).unwrap()
}

/// A running program, which is killed if the test fails.
pub struct App {
    pub child: Child,
    folder: TempDir,
}

impl App {
    pub fn start(name: &str, arguments: &[&str]) -> App {
        App::start_with(name, |command| command.args(arguments))
    }

    pub fn start_with(name: &str, adjust: impl FnOnce(&mut Command) -> &mut Command) -> App {
        let mut command = Command::new(&BUILT[name]);
        App::spawn(adjust(piped(&mut command)))
    }

    /// Runs a script in which `$0` is the program.
    pub fn in_shell(name: &str, script: &str) -> App {
        let mut command = Command::new("bash");
        App::spawn(piped(command.args(["-c", script]).arg(&BUILT[name])))
    }

    fn spawn(command: &mut Command) -> App {
        let folder = tempfile::tempdir().unwrap();
        let restore_signals = || {
            for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
                // SAFETY: it takes no pointer.
                unsafe { libc::signal(signal, libc::SIG_DFL) };
            }
            Ok(())
        };
        // SAFETY: it makes only system calls, and so may run between `fork` and `exec`.
        unsafe { command.pre_exec(restore_signals) };
        let child = (command.process_group(0).current_dir(&folder).spawn()).unwrap();
        App { child, folder }
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn await_file(&self, name: &str) {
        eventually(name, || self.path(name).exists());
    }

    pub fn await_line(&mut self, line: &str) {
        assert_eq!(line_of(&mut self.child.stdout).trim_end(), line);
    }

    pub fn signal(&self, signal: i32) {
        // SAFETY: it takes no pointer.
        unsafe { libc::kill(self.child.id().cast_signed(), signal) };
    }

    pub fn status(&mut self) -> ExitStatus {
        eventually("the end", || self.child.try_wait().unwrap().is_some());
        self.child.wait().unwrap()
    }

    /// The rest of stdout, of a program that succeeds with no complaint.
    pub fn output(&mut self) -> String {
        let status = self.status();
        assert_eq!(rest_of(&mut self.child.stderr), "");
        assert!(status.success(), "{status}");
        rest_of(&mut self.child.stdout)
    }
}

impl Drop for App {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn piped(command: &mut Command) -> &mut Command {
    (command.stdin(Stdio::piped()).stdout(Stdio::piped())).stderr(Stdio::piped())
}
