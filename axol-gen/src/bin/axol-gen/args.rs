//! The command line.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser, Subcommand};

/// Compiles axol programs to Rust and to native executables
#[derive(Parser)]
#[command(
    version,
    subcommand_negates_reqs = true,
    override_usage = "axol-gen <COMMAND> [OPTIONS] <PROGRAM>\n       axol-gen [OPTIONS] <PROGRAM>",
    arg_required_else_help = true,
    after_help = "Examples:
  axol-gen run app.axol         Build app.axol and run it
  axol-gen app.axol -o app.rs   Write it as Rust, with `axol-rt` as its only dependency"
)]
struct Args {
    #[command(subcommand)]
    form: Option<Form>,
    /// The program to write as one Rust file
    #[arg(required = true)]
    program: Option<PathBuf>,
    /// Where to write the Rust [default: stdout]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    // Taken here because clap's own words for a misspelt command mislead.
    #[arg(hide = true)]
    surplus: Vec<OsString>,
    #[command(flatten)]
    flags: Flags,
}

/// Reads the command line. Ends the process on a mistake in it, and after `--help`.
pub fn parse() -> (Form, Flags) {
    let refuse = |text: &str| {
        Args::command()
            .error(ErrorKind::ArgumentConflict, text)
            .exit()
    };
    let Args {
        form,
        program,
        output,
        surplus,
        flags,
    } = Args::parse();
    let form = match (form, program, output) {
        // `add` is also a name that a program's file may have.
        (Some(Form::Add(add)), None, output) if add.is_a_program() => Form::Translate {
            program: "add".into(),
            output: output.or(add.output),
        },
        (Some(Form::Add(add)), ..) if add.packages.is_empty() || add.output.is_some() => {
            refuse("`add` takes the names of packages, as in `axol-gen add semver`")
        }
        (Some(form), None, None) => form,
        (None, Some(program), _) if !surplus.is_empty() => refuse(&format!(
            "`{}` is not one of the commands `run`, `build`, `check`, `project` and `add`; \
             without one, name just one program",
            program.display()
        )),
        (None, Some(program), output) => Form::Translate { program, output },
        _ => refuse("the command goes first, as in `axol-gen build app.axol -o app`"),
    };
    (form, flags)
}

#[derive(Subcommand)]
pub enum Form {
    #[command(skip)]
    Translate {
        program: PathBuf,
        output: Option<PathBuf>,
    },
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
    /// Names the values in loops whose type is only found as they run, and why
    #[command(after_help = "Example:\n  axol-gen explain app.axol")]
    Explain(Explain),
    /// Writes a standalone Cargo package, runtime included
    #[command(after_help = "Example:
  axol-gen project app.axol -o app-rs
  cd app-rs && cargo build --release")]
    Project(Project),
    /// Adds a crate or an axol package to axol.toml
    #[command(after_help = "Examples:
  axol-gen add semver
  axol-gen add serde@1 --features derive
  axol-gen add shapes --path ../shapes")]
    Add(Add),
}

#[derive(clap::Args)]
pub struct Run {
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
}

#[derive(clap::Args)]
pub struct Check {
    /// The programs to check, each with its imports
    #[arg(required = true)]
    pub programs: Vec<PathBuf>,
    /// Print each diagnostic on stdout as one line of JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(clap::Args)]
pub struct Explain {
    /// The program's file
    pub program: PathBuf,
    /// Print the typed IR instead, whose form may change in any release
    #[arg(long)]
    pub ir: bool,
}

#[derive(clap::Args)]
pub struct Project {
    /// The program's file
    pub program: PathBuf,
    /// The package's folder
    #[arg(short, long, value_name = "DIR")]
    pub output: PathBuf,
}

#[derive(clap::Args)]
pub struct Add {
    /// The packages, each with a version if not the latest
    #[arg(value_name = "NAME[@VERSION]")]
    pub packages: Vec<String>,
    /// Take the package from a git repository
    #[arg(long, value_name = "URL", requires = "packages")]
    pub git: Option<String>,
    /// The branch of that repository
    #[arg(long, requires = "git", group = "revision")]
    pub branch: Option<String>,
    /// The tag in that repository
    #[arg(long, requires = "git", group = "revision")]
    pub tag: Option<String>,
    /// The commit in that repository
    #[arg(long, requires = "git", group = "revision")]
    pub rev: Option<String>,
    /// Take the package from a folder
    #[arg(
        long,
        value_name = "DIR",
        requires = "packages",
        conflicts_with = "git"
    )]
    pub path: Option<PathBuf>,
    /// The features to turn on, between commas
    #[arg(short = 'F', long, value_delimiter = ',', requires = "packages")]
    pub features: Vec<String>,
    /// Turn the default features off
    #[arg(long, requires = "packages")]
    pub no_default_features: bool,
    #[arg(short, long, hide = true)]
    output: Option<PathBuf>,
}

impl Add {
    pub fn is_by_version(&self) -> bool {
        self.git.is_none() && self.path.is_none()
    }

    fn is_a_program(&self) -> bool {
        self.packages.is_empty() && Path::new("add").exists()
    }
}

/// What every form takes.
#[derive(Clone, Copy, clap::Args)]
#[command(about = None, long_about = None)]
pub struct Flags {
    /// Treat warnings as errors
    #[arg(long, global = true)]
    pub deny_warnings: bool,
    /// Fail if axol.lock is missing or would change
    #[arg(long, global = true)]
    pub locked: bool,
    /// Do not use the network
    #[arg(long, global = true)]
    pub offline: bool,
    /// Take none of the compiler's shortcuts
    #[arg(long, global = true, hide = true)]
    pub no_opt: bool,
}
