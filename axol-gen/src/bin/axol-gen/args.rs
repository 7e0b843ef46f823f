//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Parser, Subcommand};

/// Compiles axol programs to Rust and to native executables
#[derive(Parser)]
#[command(
    version,
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    arg_required_else_help = true,
    after_help = "Examples:
  axol-gen run app.axol         Build app.axol and run it
  axol-gen app.axol -o app.rs   Write it as Rust, with `axol-rt` as its only dependency"
)]
pub struct Args {
    #[command(subcommand)]
    form: Option<Form>,
    /// The program to write as one Rust file
    #[arg(required = true)]
    program: Option<PathBuf>,
    /// Where to write the Rust [default: stdout]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    flags: Flags,
}

impl Args {
    pub fn form(self) -> Form {
        self.form.unwrap_or(Form::Translate(Translate {
            program: self.program.unwrap_or_default(),
            output: self.output,
            flags: self.flags,
        }))
    }
}

#[derive(Subcommand)]
pub enum Form {
    #[command(skip)]
    Translate(Translate),
    /// Builds a program and runs it
    #[command(after_help = "Example:
  axol-gen run app.axol --verbose input.txt

As the first line of a script:
  #!/usr/bin/env -S axol-gen run")]
    Run(Run),
    /// Builds an optimised native executable
    #[command(after_help = "Example:\n  axol-gen build app.axol -o bin/app")]
    Build(Build),
    /// Reports errors and warnings, and builds nothing
    #[command(after_help = "Example:\n  axol-gen check --deny-warnings src/*.axol")]
    Check(Check),
    /// Writes a standalone Cargo package, runtime included
    #[command(after_help = "Example:
  axol-gen project app.axol -o app-rs
  cd app-rs && cargo build --release")]
    Project(Project),
}

pub struct Translate {
    pub program: PathBuf,
    pub output: Option<PathBuf>,
    pub flags: Flags,
}

#[derive(clap::Args)]
pub struct Run {
    #[command(flatten)]
    pub flags: Flags,
    /// The program, then its arguments: all that follows the path is the program's
    // One list, because clap stops looking for our own flags only inside the last positional.
    #[arg(required = true, num_args = 1.., trailing_var_arg = true, value_names = ["PROGRAM", "ARGS"])]
    pub command_line: Vec<OsString>,
}

#[derive(clap::Args)]
pub struct Build {
    /// The program's file
    pub program: PathBuf,
    /// Where to write the executable [default: the program's name, without its extension]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub flags: Flags,
}

#[derive(clap::Args)]
pub struct Check {
    /// The programs to check, each with its imports
    #[arg(required = true)]
    pub programs: Vec<PathBuf>,
    /// Print each diagnostic on stdout as one line of JSON
    #[arg(long)]
    pub json: bool,
    /// Treat warnings as errors
    #[arg(long)]
    pub deny_warnings: bool,
}

#[derive(clap::Args)]
pub struct Project {
    /// The program's file
    pub program: PathBuf,
    /// The package's folder
    #[arg(short, long, value_name = "DIR")]
    pub output: PathBuf,
    #[command(flatten)]
    pub flags: Flags,
}

/// What every form that generates code takes.
#[derive(Clone, Copy, clap::Args)]
#[command(about = None, long_about = None)]
pub struct Flags {
    /// Treat warnings as errors
    #[arg(long)]
    pub deny_warnings: bool,
    /// Take none of the compiler's shortcuts
    #[arg(long, hide = true)]
    pub no_opt: bool,
}
