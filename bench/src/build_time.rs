//! How long a user waits for the compiler.

use std::cell::Cell;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

use anyhow::Result;

use crate::synthetic::{self, Style};
use crate::workshop::Workshop;
use crate::{measure, report};

/// The sizes of the generated programs. An option with no value leaves its programs out.
#[derive(clap::Args)]
pub struct Sizes {
    /// The lengths of the programs of everyday chores
    #[arg(long, num_args = 0.., value_delimiter = ',', default_values_t = [1_000, 10_000])]
    lines: Vec<usize>,
    /// How many functions stand in one table
    #[arg(long, num_args = 0.., value_delimiter = ',', default_values_t = [250, 1_000])]
    functions: Vec<usize>,
    /// How many waits stand in one function
    #[arg(long, num_args = 0.., value_delimiter = ',', default_values_t = [100, 400])]
    waits: Vec<usize>,
}

pub fn run(workshop: &Workshop, sizes: &Sizes, runs: usize) -> Result<()> {
    let hello = "print(\"hello world\")\n";
    let mut programs = vec![("hello world".to_owned(), hello.to_owned())];
    for &lines in &sizes.lines {
        programs.push((
            format!("{lines} lines, functions"),
            synthetic::program(Style::Functions, lines),
        ));
        programs.push((
            format!("{lines} lines, top level"),
            synthetic::program(Style::TopLevel, lines),
        ));
    }
    for &count in &sizes.functions {
        programs.push((
            format!("{count} functions in a table"),
            synthetic::table(count),
        ));
    }
    for &count in &sizes.waits {
        programs.push((
            format!("{count} waits in a function"),
            synthetic::waits(count),
        ));
    }

    eprintln!("caching the runtime");
    let warm_up = Project::create(workshop, hello)?;
    measure::once(&mut warm_up.build(), None)?;
    measure::once(&mut warm_up.run(), None)?;

    let header = [
        "program",
        "to Rust",
        "cold build",
        "edited run",
        "unchanged run",
        "executable alone",
        "size in kB",
    ];
    let mut rows = vec![header.map(String::from).to_vec()];
    for (name, text) in programs {
        eprintln!("building {name}");
        rows.push([vec![name], figures(workshop, &text, runs)?].concat());
    }
    print!(
        "Medians of {runs} runs, in ms, with the runtime cached.\n\n{}",
        report::table(&rows)
    );
    Ok(())
}

/// One row of the table, less its name.
fn figures(workshop: &Workshop, text: &str, runs: usize) -> Result<Vec<String>> {
    let mut project = Project::create(workshop, text)?;
    let to_rust = measure::repeatedly(runs, |_| Ok(project.translate()))?;
    let cold = measure::repeatedly(runs, |_| {
        project = Project::create(workshop, text)?;
        Ok(project.build())
    })?;
    let size = fs::metadata(project.executable())?.len();
    let alone = measure::repeatedly(runs, |_| Ok(Command::new(project.executable())))?;

    measure::once(&mut project.run(), None)?;
    let edited = measure::repeatedly(runs, |_| {
        project.edit()?;
        Ok(project.run())
    })?;
    let unchanged = measure::repeatedly(runs, |_| Ok(project.run()))?;

    let times =
        [to_rust, cold, edited, unchanged, alone].map(|cost| format!("{:.0}", cost.milliseconds));
    Ok(times
        .into_iter()
        .chain([(size / 1000).to_string()])
        .collect())
}

/// A program at a path and with a text that no cache has seen. Its folder goes when it does.
struct Project<'a> {
    workshop: &'a Workshop,
    folder: PathBuf,
    text: &'a str,
    is_longer: Cell<bool>,
}

impl<'a> Project<'a> {
    fn create(workshop: &'a Workshop, text: &'a str) -> Result<Self> {
        let project = Self {
            workshop,
            folder: workshop.path(&format!("project-{}", unique()?)),
            text,
            is_longer: Cell::new(false),
        };
        fs::create_dir(&project.folder)?;
        project.edit()?;
        Ok(project)
    }

    /// Changes the first line to one that it has never been. Every other time it has a function and
    /// a box more, which moves all that follows.
    fn edit(&self) -> Result<()> {
        let is_longer = self.is_longer.replace(!self.is_longer.get());
        let more = if is_longer { " [{[1 2]}]" } else { "" };
        let text = format!("print(\"revision {}\"{more})\n{}", unique()?, self.text);
        Ok(fs::write(self.source(), text)?)
    }

    fn source(&self) -> PathBuf {
        self.folder.join("app.axol")
    }

    fn executable(&self) -> PathBuf {
        self.folder.join("app")
    }

    fn translate(&self) -> Command {
        self.axol_gen(None, Some(&self.folder.join("app.rs")))
    }

    fn build(&self) -> Command {
        self.axol_gen(Some("build"), Some(&self.executable()))
    }

    fn run(&self) -> Command {
        self.axol_gen(Some("run"), None)
    }

    fn axol_gen(&self, form: Option<&str>, output: Option<&Path>) -> Command {
        let mut command = self.workshop.axol_gen();
        // These programs are never seen again, so they stay out of the user's cache.
        command.env("XDG_CACHE_HOME", self.workshop.path("cache"));
        command.args(form).arg(self.source());
        if let Some(output) = output {
            command.arg("-o").arg(output);
        }
        command
    }
}

impl Drop for Project<'_> {
    fn drop(&mut self) {
        // What is left behind goes with `cargo clean`.
        _ = fs::remove_dir_all(&self.folder);
    }
}

fn unique() -> Result<u128> {
    Ok(SystemTime::UNIX_EPOCH.elapsed()?.as_nanos())
}
