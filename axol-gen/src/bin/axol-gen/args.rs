//! The command line.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser, Subcommand, ValueHint};
use clap_complete::Shell;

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

/// A command line that has no command.
#[derive(Parser)]
struct Bare {
    program: PathBuf,
    #[arg(short, long)]
    output: Option<PathBuf>,
    #[command(flatten)]
    flags: Flags,
}

/// The commands that have always come before a file of the same name.
const FIRST_COMMANDS: [&str; 4] = ["run", "build", "check", "project"];

/// A new command must not take over a command line that used to compile a file.
fn is_named_like_a_later_command(program: &Path) -> bool {
    let is_later = |name| Form::has_subcommand(name) && !FIRST_COMMANDS.contains(&name);
    program.to_str().is_some_and(is_later) && program.exists() && !program.is_dir()
}

fn command_names() -> String {
    let command = Args::command();
    let names = command
        .get_subcommands()
        .map(|it| format!("`{}`", it.get_name()));
    names.collect::<Vec<_>>().join(", ")
}

/// The script that teaches `shell` this command line.
pub fn completions(shell: Shell) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Args::command(), "axol-gen", &mut script);
    script
}

/// Reads the command line. Ends the process on a mistake in it, and after `--help`.
pub fn parse() -> (Form, Flags) {
    if let Ok(Bare {
        program,
        output,
        flags,
    }) = Bare::try_parse()
        && is_named_like_a_later_command(&program)
    {
        return (Form::Translate { program, output }, flags);
    }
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
        (Some(Form::Add(add)), ..) if add.packages.is_empty() => {
            refuse("`add` takes the names of packages, as in `axol-gen add semver`")
        }
        (Some(Form::Fmt(fmt)), ..) if fmt.reads_stdin() && fmt.paths.len() > 1 => {
            refuse("`-` is standard input, and goes without other paths")
        }
        (Some(form), None, None) => form,
        (None, Some(program), _) if !surplus.is_empty() => refuse(&format!(
            "`{}` is not one of the commands {}; without one, name just one program",
            program.display(),
            command_names()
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
    #[command(after_help = "Examples:
  axol-gen run app.axol --verbose input.txt
  axol-gen run -e 'print(2|pow(10))'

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
    /// Serves an editor, by the Language Server Protocol on stdin and stdout
    Lsp {
        /// The only transport, which some editors name all the same
        #[arg(long)]
        stdio: bool,
    },
    /// Adds a crate or an axol package to axol.toml
    #[command(after_help = "Examples:
  axol-gen add semver
  axol-gen add serde@1 --features derive
  axol-gen add shapes --path ../shapes")]
    Add(Add),
    /// Lays out axol files in the one style
    #[command(after_help = "Examples:
  axol-gen fmt                  Every .axol file under the working folder
  axol-gen fmt --check src
  axol-gen fmt - <app.axol")]
    Fmt(Fmt),
    /// Runs the cases of *_test.axol files
    #[command(after_help = "Examples:
  axol-gen test
  axol-gen test parser_test.axol --filter 'empty input'")]
    Test(Test),
    /// Makes a project with a program and a test
    #[command(after_help = "Example:\n  axol-gen new hello")]
    New {
        /// Its folder, which must be new or empty
        #[arg(value_name = "NAME")]
        folder: PathBuf,
    },
    /// Prints the script that completes this command in a shell
    #[command(after_help = "Example:\n  source <(axol-gen completions bash)")]
    Completions {
        /// The shell that is to read it
        shell: Shell,
    },
}

#[derive(clap::Args)]
pub struct Run {
    /// PROGRAM is the code itself, and not a path
    #[arg(short = 'e', long = "eval")]
    pub is_code: bool,
    /// The program, then its arguments: all that follows the path is the program's
    // One list, because clap stops looking for our own flags only inside the last positional.
    #[arg(required = true, num_args = 1.., trailing_var_arg = true, value_hint = ValueHint::AnyPath, value_names = ["PROGRAM", "ARGS"])]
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
}

impl Add {
    pub fn is_by_version(&self) -> bool {
        self.git.is_none() && self.path.is_none()
    }
}

#[derive(clap::Args)]
pub struct Fmt {
    /// Files, folders to search, or `-` for standard input and output [default: .]
    pub paths: Vec<PathBuf>,
    /// Change nothing: name the files that would change, and fail if there are any
    #[arg(long)]
    pub check: bool,
}

impl Fmt {
    pub fn reads_stdin(&self) -> bool {
        self.paths.iter().any(|path| path.as_os_str() == "-")
    }
}

#[derive(clap::Args)]
pub struct Test {
    /// Files, or folders to search [default: .]
    pub paths: Vec<PathBuf>,
    /// Run only the cases with this in their name or in their file's path
    #[arg(
        long,
        value_name = "TEXT",
        default_value = "",
        hide_default_value = true
    )]
    pub filter: String,
    /// Leave it to the calling command to say that there is no case
    #[arg(long = "one-of-several", hide = true)]
    pub is_one_of_several: bool,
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

impl Flags {
    /// What gives another run of this command the same flags.
    pub fn as_arguments(self) -> impl Iterator<Item = &'static str> {
        let flags = [
            ("--deny-warnings", self.deny_warnings),
            ("--locked", self.locked),
            ("--offline", self.offline),
            ("--no-opt", self.no_opt),
        ];
        (flags.into_iter()).filter_map(|(flag, is_set)| is_set.then_some(flag))
    }
}
