//! The languages that a benchmark is written in, and how each is run.

use std::fmt;
use std::path::Path;
use std::process::Command;

use anyhow::Result;
use clap::ValueEnum;

use crate::workshop::Workshop;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Language {
    #[value(skip)]
    Axol,
    #[value(name = "lua5.4", alias = "lua")]
    Lua,
    #[value(name = "luajit")]
    LuaJit,
    Node,
    #[value(name = "python3", alias = "python")]
    Python,
    #[value(name = "rustc", alias = "rust")]
    Rust,
}

impl Language {
    pub const PEERS: [Self; 5] = [
        Self::Lua,
        Self::LuaJit,
        Self::Node,
        Self::Python,
        Self::Rust,
    ];

    /// For a peer, this is also its command.
    fn name(self) -> &'static str {
        match self {
            Self::Axol => "axol",
            Self::Lua => "lua5.4",
            Self::LuaJit => "luajit",
            Self::Node => "node",
            Self::Python => "python3",
            Self::Rust => "rustc",
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Axol => "axol",
            Self::Lua | Self::LuaJit => "lua",
            Self::Node => "js",
            Self::Python => "py",
            Self::Rust => "rs",
        }
    }

    /// What a peer says its version is, or `None` if it is not installed.
    pub fn version(self) -> Option<String> {
        let flag = if matches!(self, Self::Lua | Self::LuaJit) {
            "-v"
        } else {
            "--version"
        };
        let output = Command::new(self.name()).arg(flag).output().ok()?;
        let text = String::from_utf8_lossy(&output.stdout);
        let name_and_number: Vec<_> = text.split_whitespace().take(2).collect();
        output.status.success().then(|| name_and_number.join(" "))
    }

    /// The command that runs `source`, which is compiled now if the language needs that.
    pub fn prepare(self, workshop: &Workshop, source: &Path) -> Result<Command> {
        Ok(match self {
            Self::Axol => Command::new(workshop.build_axol(source)?),
            Self::Rust => Command::new(workshop.build_rust(source)?),
            Self::Lua | Self::LuaJit | Self::Node | Self::Python => {
                let mut interpreter = Command::new(self.name());
                interpreter.arg(source);
                interpreter
            }
        })
    }
}

impl fmt::Display for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
