//! Finds rustc and Cargo.

use std::env;
use std::path::{self, Path, PathBuf};
use std::process::{Command, Stdio};

use super::facts::{Facts, Question, digest, find_command, home_of, place, setting};
use super::joined;
use crate::failure::{Context, Failure, Result};

const OLDEST: &str = env!("CARGO_PKG_RUST_VERSION");

const INSTALL: &str = "`build` and `run` need Rust: install it from https://rustup.rs, and put \
    `~/.cargo/bin` on PATH.\nIf rustup is there already, `rustup default stable` picks a toolchain";

/// About what rustc needs just to load its libraries.
const RUSTC_ADDRESS_SPACE: usize = 400 << 20;

/// The variables that name a file or a folder to rustup, Cargo or rustc.
const PLACES: [&str; 7] = [
    "CARGO_HOME",
    "CARGO_HTTP_CAINFO",
    "HOME",
    "PYO3_CONFIG_FILE",
    "RUSTUP_HOME",
    "SSL_CERT_FILE",
    "TMPDIR",
];

/// The variables that name a command to Cargo.
const COMMANDS: [&str; 2] = ["CARGO_BUILD_RUSTC_WRAPPER", "RUSTC_WRAPPER"];

pub struct Toolchain {
    rustc: PathBuf,
    /// The one that the user has chosen for Cargo, if any.
    pub linker: Option<PathBuf>,
    /// The target triple of this machine.
    pub host: String,
    /// Differs between toolchains that cannot read each other's libraries.
    pub id: u64,
    /// While these hold, this is the toolchain that `find` finds.
    pub facts: Facts,
}

impl Toolchain {
    pub fn find() -> Result<Self> {
        let name = setting("RUSTC", "rustc");
        let mut facts = Facts::default();
        for variable in ["RUSTC", "RUSTUP_TOOLCHAIN"] {
            facts.note(Question::Variable(variable.into()));
        }
        facts.note(Question::Place("RUSTUP_HOME".into()));
        if let Some(rustup) = home_of("RUSTUP_HOME", ".rustup") {
            facts.note(Question::Contents(rustup.join("settings.toml").into()));
        }
        facts.note(Question::Command(name.clone()));

        let rustc = locate(name.as_ref())?;
        let version = ask(&rustc, "-vV")?;
        let sysroot = PathBuf::from(ask(&rustc, "--print=sysroot")?.trim_end());
        // The command on PATH is often rustup's proxy, which an update leaves as it is.
        facts.note(Question::Identity(sysroot.join("bin/rustc").into()));

        let field = |name| version.lines().find_map(|line| line.strip_prefix(name));
        let (Some(release), Some(host)) = (field("release: "), field("host: ")) else {
            let title = format!("`{}` does not answer as rustc does", rustc.display());
            return Err(Failure::new(title).hint(INSTALL));
        };
        if numbers(release) < numbers(OLDEST) {
            let title = format!("axol needs Rust {OLDEST} or later, and this is {release}");
            return Err(Failure::new(title).hint("run `rustup update stable`"));
        }
        let variable = linker_variable(host);
        let linker = command_in(&variable);
        if linker.is_some() {
            facts.note(Question::Command(setting(&variable, "")));
        }
        facts.note(Question::Variable(variable));
        Ok(Self {
            rustc,
            linker,
            host: host.into(),
            id: digest(&version),
            facts,
        })
    }

    pub fn rustc(&self) -> Command {
        let mut rustc = tool(&self.rustc);
        rustc.args(self.linker.iter().map(|path| joined("-Clinker=", path)));
        rustc
    }

    /// What to do about the linker, if it is not there.
    pub fn linker_advice(&self) -> Option<String> {
        let linker = self.linker.as_deref().unwrap_or("cc".as_ref());
        find_command(linker.as_ref()).is_none().then(|| {
            format!(
                "there is no linker `{}`: install it (Debian: `apt install gcc`), or name another in {}",
                linker.display(),
                linker_variable(&self.host)
            )
        })
    }

    /// Cargo, set to build just what [`Self::rustc`] can link.
    pub fn cargo(&self) -> Result<Command> {
        let beside = self.rustc.with_file_name("cargo");
        let cargo = locate(&beside).or_else(|_| locate("cargo".as_ref()))?;
        let mut cargo = tool(&cargo);
        cargo
            .env("RUSTC", &self.rustc)
            .env("CARGO_ENCODED_RUSTFLAGS", "")
            .env("RUSTC_WORKSPACE_WRAPPER", "");
        if let Some(linker) = &self.linker {
            cargo.env(linker_variable(&self.host), linker);
        }
        Ok(cargo)
    }
}

fn linker_variable(host: &str) -> String {
    let host = host.to_uppercase().replace(['-', '.'], "_");
    format!("CARGO_TARGET_{host}_LINKER")
}

/// The command that `variable` names, as Cargo reads it: a bare name is left for PATH to find.
fn command_in(variable: &str) -> Option<PathBuf> {
    let name = env::var_os(variable).filter(|name| !name.is_empty())?;
    match name.as_encoded_bytes().contains(&b'/') {
        true => place(variable),
        false => Some(name.into()),
    }
}

fn locate(name: &Path) -> Result<PathBuf> {
    find_command(name.as_ref())
        .ok_or_else(|| Failure::new(format!("cannot find `{}`", name.display())).hint(INSTALL))
}

/// Tools run in the root folder, out of reach of the `rust-toolchain.toml` and `.cargo/config.toml`
/// of whatever project the user is in. So the paths that the user has set are made absolute. They
/// leave stdin to the program.
fn tool(path: &Path) -> Command {
    let mut command = Command::new(path);
    command.current_dir("/").stdin(Stdio::null());
    let places = PLACES.iter().filter_map(|name| Some((name, place(name)?)));
    let commands = COMMANDS
        .iter()
        .filter_map(|name| Some((name, command_in(name)?)));
    command.envs(places).envs(commands);
    if let Some(search) = env::var_os("PATH") {
        let folders = env::split_paths(&search).flat_map(path::absolute);
        command.env("PATH", env::join_paths(folders).unwrap_or(search));
    }
    command
}

fn ask(rustc: &Path, flag: &str) -> Result<String> {
    let output = tool(rustc).arg(flag).output().cannot("run", rustc)?;
    if !output.status.success() {
        let title = format!("`{}` does not work", rustc.display());
        let is_cramped = memmap2::MmapMut::map_anon(RUSTC_ADDRESS_SPACE).is_err();
        let hint = match is_cramped {
            true => "rustc needs more memory than this process may have: see `ulimit -v`",
            false => INSTALL,
        };
        return Err(Failure::of_tool(title, &output).hint(hint));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into())
}

fn numbers(version: &str) -> Vec<u32> {
    version
        .split(['.', '-'])
        .map_while(|part| part.parse().ok())
        .collect()
}
