//! The compiler under test, and the folder that takes what is built.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};

/// The folder of the benchmarks' sources.
pub fn sources() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub struct Workshop {
    axol_gen: PathBuf,
    folder: PathBuf,
}

impl Workshop {
    /// Works in `target/bench`. Without a compiler to use, builds the workspace's own.
    pub fn open(axol_gen: Option<PathBuf>) -> Result<Self> {
        let runner = env::current_exe()?;
        let target = runner
            .ancestors()
            .nth(2)
            .context("the runner is not in a target folder: use `cargo run`")?;
        let axol_gen = match axol_gen {
            Some(path) => path,
            None => {
                let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
                cargo
                    .args(["build", "--release", "-p", "axol-gen", "--target-dir"])
                    .arg(target);
                finish(cargo.current_dir(sources()))?;
                target.join("release/axol-gen")
            }
        };
        let folder = target.join("bench");
        fs::create_dir_all(&folder)
            .with_context(|| format!("cannot create {}", folder.display()))?;
        Ok(Self { axol_gen, folder })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    pub fn axol_gen(&self) -> Command {
        Command::new(&self.axol_gen)
    }

    /// Builds an axol program, and gives the path of its executable.
    pub fn build_axol(&self, source: &Path) -> Result<PathBuf> {
        self.build(self.axol_gen().arg("build"), source)
    }

    /// Builds a Rust program, and gives the path of its executable.
    pub fn build_rust(&self, source: &Path) -> Result<PathBuf> {
        self.build(
            Command::new("rustc").args(["-O", "--edition", "2024"]),
            source,
        )
    }

    fn build(&self, compiler: &mut Command, source: &Path) -> Result<PathBuf> {
        let name = source.file_name().unwrap_or_default().to_string_lossy();
        let executable = self.path(&name.replace('.', "-"));
        finish(compiler.arg(source).arg("-o").arg(&executable))?;
        Ok(executable)
    }
}

fn finish(command: &mut Command) -> Result<()> {
    let status = command
        .status()
        .with_context(|| format!("cannot start {command:?}"))?;
    ensure!(status.success(), "{command:?} failed ({status})");
    Ok(())
}
