//! How the command links a program to Python. Ignored where there is none.

use std::io::Read;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitCode, Stdio};

use axol_tests::python::{self, Python};
use axol_tests::sandbox;
use axol_tests::sandbox::{Sandbox, ends_with, fails_saying, prints, succeeds};
use libtest_mimic::{Arguments, Completion, Trial};

const PROGRAM: &str = "py=import(\"python\")\nprint(py.abs(-3))\n";

fn main() -> ExitCode {
    macro_rules! trials {
        ($($test:ident),*) => { vec![$(trial(stringify!($test), $test)),*] };
    }
    let trials = trials![
        an_executable_finds_libpython,
        a_project_finds_libpython,
        another_interpreter_is_noticed,
        an_old_python_is_named,
        a_conda_static_interpreter_is_accepted,
        only_python_programs_need_python,
        an_active_virtual_environment_is_seen,
        files_that_python_left_open_are_flushed,
        objects_are_finalised_however_the_program_ends,
        an_interrupted_print_loses_nothing,
        a_closed_stdout_stops_a_program_that_prints_in_python,
        ctrl_c_stops_a_program_inside_python
    ];
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn trial(name: &str, test: fn(&Python)) -> Trial {
    Trial::ignorable_test(name, move || match python::find() {
        Ok(python) => {
            test(&python);
            Ok(Completion::Completed)
        }
        Err(cause) => python::missing(&cause),
    })
}

fn an_executable_finds_libpython(_: &Python) {
    let sandbox = sandbox!();
    prints(
        &mut sandbox
            .write("app.axol", PROGRAM)
            .axol_gen("build app.axol"),
    );
    assert_eq!(
        prints(sandbox.command(sandbox.path("app")).env_clear()),
        "3\n"
    );
}

fn a_project_finds_libpython(_: &Python) {
    let sandbox = sandbox!();
    prints(
        &mut sandbox
            .write("snake.axol", PROGRAM)
            .axol_gen("project snake.axol -o out"),
    );
    prints(&mut sandbox.cargo("out", "build --quiet"));
    let executable = concat!(env!("CARGO_TARGET_TMPDIR"), "/packages/debug/snake");
    assert_eq!(prints(&mut sandbox.command(executable)), "3\n");
}

fn another_interpreter_is_noticed(python: &Python) {
    let sandbox = sandbox!();
    let mut run = sandbox.write("app.axol", PROGRAM).axol_gen("run app.axol");
    run.env("PYO3_PYTHON", "tools/python");
    let script = |body: &str| sandbox.write_script("tools/python", &format!("#!/bin/sh\n{body}\n"));
    script(&format!("exec '{}' \"$@\"", python.executable.display()));
    assert_eq!(succeeds(&mut run).0, "3\n");
    script("echo 'built without a shared library' >&2; exit 1");
    fails_saying("without a shared library", &mut run);
}

/// A command to run [`PROGRAM`] with a Python that first runs `disguise`.
fn run_disguised(sandbox: &Sandbox, python: &Python, disguise: &str) -> Command {
    let python = python.executable.display();
    let script =
        format!("#!/bin/sh\nexec '{python}' -c \"import sys, sysconfig; {disguise}\n$3\"\n");
    sandbox.write_script("tools/python", &script);
    let mut run = sandbox.write("app.axol", PROGRAM).axol_gen("run app.axol");
    run.env("PYO3_PYTHON", "tools/python");
    run
}

fn an_old_python_is_named(python: &Python) {
    let sandbox = sandbox!();
    let disguise = "sys.version_info = (3, 8, 2); sys.version = '3.8.2 (default)'";
    let mut run = run_disguised(&sandbox, python, disguise);
    fails_saying("Python 3.9 or later, and this is 3.8.2", &mut run);
}

fn a_conda_static_interpreter_is_accepted(python: &Python) {
    let sandbox = sandbox!();
    let disguise = "sysconfig.get_config_vars()['Py_ENABLE_SHARED'] = 0; sys.base_prefix = '.'";
    let mut run = run_disguised(&sandbox, python, disguise);
    fails_saying("without a shared library", &mut run);
    sandbox.write("conda-meta/history", "");
    assert_eq!(prints(&mut run), "3\n");
}

fn only_python_programs_need_python(_: &Python) {
    let sandbox = sandbox!();
    let mut run = sandbox.axol_gen("run app.axol");
    run.env("PYO3_PYTHON", "no-such-python");
    sandbox.write("app.axol", PROGRAM);
    fails_saying("python3-dev", &mut run);
    sandbox.write("app.axol", "print(\"plain\")");
    assert_eq!(prints(&mut run), "plain\n");
}

fn an_active_virtual_environment_is_seen(python: &Python) {
    let sandbox = sandbox!();
    let program = r#"print(import("python").__import__("pond").depth)"#;
    prints(
        &mut sandbox
            .write("app.axol", program)
            .axol_gen("build app.axol"),
    );
    prints(
        sandbox
            .command(&python.executable)
            .args(["-m", "venv", "--without-pip", "venv"]),
    );
    let ask = "import sysconfig; print(sysconfig.get_path('purelib'), end='')";
    let packages = prints(
        sandbox
            .command(sandbox.path("venv/bin/python"))
            .args(["-c", ask]),
    );
    sandbox.write(format!("{packages}/pond.py"), "depth = 3");

    let mut app = sandbox.command(sandbox.path("app"));
    fails_saying("ModuleNotFoundError", &mut app);
    assert_eq!(prints(app.env("VIRTUAL_ENV", sandbox.path("venv"))), "3\n");
}

fn files_that_python_left_open_are_flushed(_: &Python) {
    let sandbox = sandbox!();
    let program = r#"import("python").exec("kept = open('log', 'w'); kept.write('saved')")"#;
    prints(&mut sandbox.write("app.axol", program).axol_gen("run app.axol"));
    assert_eq!(sandbox.read("log"), "saved");
}

fn objects_are_finalised_however_the_program_ends(python: &Python) {
    let sandbox = sandbox!();
    let setup = "
import atexit, zipfile
archive = zipfile.ZipFile(open('global.zip', 'wb'), 'w')
archive.writestr('a', 'global')
log = open('log', 'w')
class Last:
    def __del__(self): log.write('finalised')
last = Last()
atexit.register(log.write, 'atexit ')
";
    let program = r#"py=import("python")
        py.exec(File("setup.py").read())
        held=py.__import__("zipfile").ZipFile("held.zip" "w")
        held.writestr("a" "held")
        cli.1|case("exit" {os.exit(2)} "throw" {throw("up")} "inside" {py.max([1] key={os.exit(3)})})
        held.namelist()"#;
    sandbox.write("setup.py", setup).write("app.axol", program);
    let read =
        "from zipfile import *; print(*(ZipFile(f).read('a') for f in ['global.zip', 'held.zip']))";
    for (ending, status) in [("end", 0), ("exit", 2), ("throw", 1), ("inside", 3)] {
        ends_with(status, sandbox.axol_gen("run app.axol").arg(ending));
        assert_eq!(sandbox.read("log"), "atexit finalised");
        let mut unzip = sandbox.command(&python.executable);
        assert_eq!(prints(unzip.args(["-c", read])), "b'global' b'held'\n");
    }
}

fn an_interrupted_print_loses_nothing(_: &Python) {
    let sandbox = sandbox!();
    let program = r#"import("python").exec("print('x' * 1_000_000)")"#;
    let mut run = sandbox.write("app.axol", program).axol_gen("run app.axol");
    let mut app = run.stdout(Stdio::piped()).spawn().unwrap();
    // After the first byte it is inside a write that the pipe cannot hold.
    let stdout = app.stdout.as_mut().unwrap();
    stdout.read_exact(&mut [0]).unwrap();
    let pause = format!("kill -STOP {0}; sleep 0.2; kill -CONT {0}", app.id());
    prints(sandbox.command("sh").args(["-c", &pause]));
    assert_eq!(app.wait_with_output().unwrap().stdout.len(), 1_000_000);
}

fn a_closed_stdout_stops_a_program_that_prints_in_python(_: &Python) {
    let sandbox = sandbox!();
    let program = r#"py=import("python")
finally({loop({py.print("y")})} {py.print("bye") os.stderr.write("cleaned up")})"#;
    prints(
        &mut sandbox
            .write("app.axol", program)
            .axol_gen("build app.axol"),
    );
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut app = sandbox.command(sandbox.path("app"));
    let output = app.stdout(writer).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stderr), "cleaned up");
    assert_eq!(output.status.signal(), Some(13));
}

fn ctrl_c_stops_a_program_inside_python(_: &Python) {
    let sandbox = sandbox!();
    let program =
        r#"catch({import("python").exec("import signal; signal.raise_signal(signal.SIGINT)")})"#;
    let ended = sandbox
        .write("app.axol", program)
        .axol_gen("run app.axol")
        .status()
        .unwrap();
    assert_eq!(ended.signal(), Some(2));
}
