//! The `axol-gen` command.

mod args;
mod check;
mod executable;
mod explain;
mod failure;
mod files;
mod format;
mod lsp;
mod machine;
mod manifest;
mod new;
mod output;
mod package;
mod run;
mod source;
mod terminal;
mod test;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use args::{Flags, Form};
use axol_gen::link::Placement;
use executable::Executable;
use failure::{Failure, Result};
use output::Output;
use package::Package;
use source::Source;

/// A third of the compiler's time goes to small allocations with the system's allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let (form, flags) = args::parse();
    let done = match form {
        Form::Translate { program, output } => translate(&program, output, flags),
        Form::Build(to) => build(&to.program, to.output, flags),
        Form::Run(to) => run::run_as_asked(&to, flags),
        Form::Check(to) => check::check(&to, flags),
        Form::Explain(to) => explain::explain(&to, flags),
        Form::Project(to) => project(&to.program, &to.output, flags),
        Form::Lsp { .. } => lsp::serve(flags),
        Form::Add(to) => manifest::add(&to, flags),
        Form::Fmt(to) => format::format(&to),
        Form::Test(to) => test::test(&to, flags),
        Form::New { folder } => new::new(&folder),
        Form::Completions { shell } => output::to_stdout(&args::completions(shell)),
    };
    match done {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            failure.show();
            ExitCode::FAILURE
        }
    }
}

fn translate(program: &Path, output: Option<PathBuf>, flags: Flags) -> Result {
    let program = check::compile(Source::File(program), Placement::Copied, flags)?;
    let rust = program.compiled.rust.as_bytes();
    match output.filter(|path| path != Path::new("-")) {
        Some(path) => Output::new(&path, &program.sources)?.write(rust)?,
        None => output::to_stdout(rust)?,
    }
    if !program.requirements.is_plain() {
        let version = concat!("version = \"=", env!("CARGO_PKG_VERSION"), "\"");
        let lines = program.requirements.dependencies(|_| version.into());
        terminal::say(&format!(
            "note: the Rust needs these in Cargo.toml:\n[dependencies]\n{lines}\n"
        ));
    }
    Ok(())
}

fn build(program: &Path, output: Option<PathBuf>, flags: Flags) -> Result {
    let executable = Executable::of(Source::File(program), flags)?;
    let path = output.unwrap_or_else(|| program.file_stem().unwrap_or_default().into());
    Output::new(&path, executable.sources())?.copy_executable(&executable.path())
}

fn project(program: &Path, folder: &Path, flags: Flags) -> Result {
    let program = check::compile(Source::File(program), Placement::Copied, flags)?;
    if !package::may_fill(folder) {
        let title = format!(
            "`{}` holds files that the package would replace",
            folder.display()
        );
        return Err(Failure::new(title).hint("name a new or an empty folder with `-o`"));
    }
    let name = program
        .path
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy();
    Package::new(&name, &program.compiled.rust, &program.requirements)
        .write(folder, &program.sources)?;
    package::trim_lock(folder);
    Ok(())
}
