//! Runs a program. Every form that runs one comes through [`run`].

use std::ffi::OsString;
use std::os::unix::process::CommandExt;
use std::process::Command;

use crate::args::{Flags, Run};
use crate::executable::Executable;
use crate::failure::{Context, Failure, Result};
use crate::source::Source;

/// The `run` form.
pub fn run_as_asked(asked: &Run, flags: Flags) -> Result {
    let (program, arguments) = (asked.command_line.split_first()).expect("clap requires the path");
    let source = match program.to_str() {
        _ if !asked.is_code => Source::File(program.as_ref()),
        Some(text) => Source::Text {
            name: "-e",
            text,
            project: ".".as_ref(),
        },
        None => return Err(Failure::new("the code after `-e` is not UTF-8")),
    };
    run(source, arguments, flags)
}

/// Becomes the program, so that its streams, signals and exit status need no passing on.
pub fn run(source: Source, arguments: &[OsString], flags: Flags) -> Result {
    let executable = Executable::of(source, flags)?;
    let path = executable.path();
    Err(Command::new(&path)
        .arg0(source.path())
        .args(arguments)
        .exec())
    .cannot("run", &path)
    .map_err(|failure| failure.hint("set XDG_CACHE_HOME to a folder where programs may run"))
}
