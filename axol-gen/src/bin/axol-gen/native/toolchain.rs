//! Finds rustc and Cargo.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::facts::{Facts, Question, digest, find_command, home_of, setting};
use crate::failure::{Context, Failure, Result};

const OLDEST: &str = env!("CARGO_PKG_RUST_VERSION");

const INSTALL: &str = "`build` and `run` need Rust: install it from https://rustup.rs, and put \
    `~/.cargo/bin` on PATH.\nIf rustup is there already, `rustup default stable` picks a toolchain";

pub struct Toolchain {
    rustc: PathBuf,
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
        for variable in ["RUSTC", "RUSTUP_HOME", "RUSTUP_TOOLCHAIN"] {
            facts.note(Question::Variable(variable.into()));
        }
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
        Ok(Self {
            rustc,
            host: host.into(),
            id: digest(&version),
            facts,
        })
    }

    pub fn rustc(&self) -> Command {
        tool(&self.rustc)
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
        Ok(cargo)
    }
}

fn locate(name: &Path) -> Result<PathBuf> {
    find_command(name.as_ref())
        .ok_or_else(|| Failure::new(format!("cannot find `{}`", name.display())).hint(INSTALL))
}

/// Tools run in the root folder, out of reach of the `rust-toolchain.toml` and `.cargo/config.toml`
/// of whatever project the user is in. They leave stdin to the program.
fn tool(path: &Path) -> Command {
    let mut command = Command::new(path);
    command.current_dir("/").stdin(Stdio::null());
    command
}

fn ask(rustc: &Path, flag: &str) -> Result<String> {
    let output = tool(rustc).arg(flag).output().cannot("run", rustc)?;
    if !output.status.success() {
        let title = format!("`{}` does not work", rustc.display());
        return Err(Failure::of_tool(title, &output).hint(INSTALL));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into())
}

fn numbers(version: &str) -> Vec<u32> {
    version
        .split(['.', '-'])
        .map_while(|part| part.parse().ok())
        .collect()
}
