//! Has rustc build one program, and tells the user's mistakes from ours.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Output;

use axol_gen::Compiled;
use serde::Deserialize;

use super::EXECUTABLE;
use super::runtime::{Libraries, Runtime};
use crate::failure::{Context, Failure, Result};
use crate::machine::cache::Entry;
use crate::machine::joined;
use crate::terminal;

const SOURCE: &str = "program.rs";
const DEP_INFO: &str = "program.d";

/// The part of one of rustc's messages that we use.
#[derive(Deserialize)]
struct Message {
    level: String,
    code: Option<Code>,
    spans: Vec<Span>,
    rendered: String,
}

#[derive(Deserialize)]
struct Code {
    code: String,
}

#[derive(Deserialize)]
struct Span {
    file_name: PathBuf,
    is_primary: bool,
    expansion: Option<Box<Expansion>>,
}

#[derive(Deserialize)]
struct Expansion {
    span: Span,
}

/// Builds the executable in `entry`. Gives the user's files that rustc read, such as by `include_str!`.
pub fn build(
    entry: &Entry,
    program: &Path,
    compiled: &Compiled,
    runtime: &Runtime,
    libraries: &Libraries,
) -> Result<Vec<PathBuf>> {
    let source = entry.path(SOURCE);
    fs::write(&source, &compiled.rust).cannot("write", &source)?;
    // The old executable may be running, and must not be written into.
    entry.remove(EXECUTABLE)?;

    let progress = terminal::progress(format!("Building {}", program.display()));
    let mut rustc = runtime.rustc(libraries);
    rustc
        .args(["--edition=2024", "--cap-lints=allow", "--error-format=json"])
        .args(terminal::has_color().then_some("--json=diagnostic-rendered-ansi"))
        .args(["-Copt-level=3", "-Cstrip=symbols", "--emit=link,dep-info"])
        // Each module becomes a codegen unit: they build side by side, and an edit redoes few.
        .arg(joined("-Cincremental=", entry.path("incremental")));
    for (real, shown) in renamings(entry, compiled) {
        rustc.arg("--remap-path-prefix");
        rustc.arg(joined(real, joined("=", shown)));
    }
    // Macros, such as those of `clap`, take these for granted.
    rustc
        .env("CARGO_PKG_NAME", program.file_stem().unwrap_or_default())
        .env("CARGO_PKG_VERSION", "0.0.0")
        .arg(&source)
        .arg("--out-dir")
        .arg(entry.folder())
        .stdin(entry.lend_lock()?);
    let output = rustc.output().cannot("run", rustc.get_program().as_ref())?;
    drop(progress);
    if !output.status.success() {
        return Err(explain(entry, program, runtime, output));
    }
    let mut read = files_in_dep_info(&entry.path(DEP_INFO));
    read.retain(|path| *path != source);
    Ok(read)
}

/// Each real path, and what messages call it. Of those that fit a file, rustc takes the last.
fn renamings<'a>(entry: &'a Entry, compiled: &'a Compiled) -> Vec<(&'a Path, &'a Path)> {
    let mut renamings = vec![(entry.folder(), Path::new("."))];
    // rustc would split the argument at such a `=`.
    let files = compiled.needs.rust_files();
    for (real, shown) in files.filter(|(_, shown)| !shown.contains('=')) {
        let shown = Path::new(shown);
        renamings.push((real, shown));
        renamings.extend(real.parent().zip(shown.parent()));
    }
    renamings.sort();
    renamings
}

/// The files that the first rule of a dep-info file depends on, whether rustc or Cargo wrote it.
pub fn files_in_dep_info(path: &Path) -> Vec<PathBuf> {
    let text = fs::read_to_string(path).unwrap_or_default();
    let rule = text.lines().next().unwrap_or_default().replace("\\ ", "\0");
    let files = rule.split_once(": ").unwrap_or_default().1.split(' ');
    let files = files.filter(|file| !file.is_empty());
    files.map(|file| file.replace('\0', " ").into()).collect()
}

fn explain(entry: &Entry, program: &Path, runtime: &Runtime, output: Output) -> Failure {
    let title = format!("rustc could not build `{}`", program.display());
    let (mut users, mut rest) = (Vec::new(), String::new());
    for line in String::from_utf8_lossy(&output.stderr).lines() {
        match serde_json::from_str::<Message>(line) {
            Ok(message) if message.is_users_error() => users.push(message),
            Ok(message) => rest += &message.rendered,
            Err(_) => rest.extend([line, "\n"]),
        }
    }
    // What is said of the glue then only follows from these.
    if !users.is_empty() {
        users.iter().for_each(|it| terminal::say(&it.rendered));
        return match users.iter().any(Message::is_unresolved_path) {
            true => Failure::new(title).hint("if a crate is missing, `axol-gen add NAME` adds it"),
            false => Failure::new(title),
        };
    }
    _ = fs::remove_dir_all(entry.path("incremental"));
    let hint = runtime.toolchain.linker_advice().unwrap_or_else(|| {
        format!(
            "unless the cause is this machine's (its linker, libraries, memory or disk), this is a \
             bug in axol-gen:\nplease report it with the program. The Rust is in {}",
            entry.path(SOURCE).display()
        )
    });
    let stderr = terminal::without_color(&rest).into_bytes();
    Failure::of_tool(title, &Output { stderr, ..output }).hint(hint)
}

impl Message {
    fn is_users_error(&self) -> bool {
        let is_users = |span: &Span| span.is_primary && !span.is_generated();
        self.level == "error" && self.spans.iter().any(is_users)
    }

    fn is_unresolved_path(&self) -> bool {
        let code = self.code.as_ref();
        code.is_some_and(|it| ["E0432", "E0433", "E0463"].contains(&&*it.code))
    }
}

impl Span {
    /// A macro's text counts as written where the macro was called.
    fn is_generated(&self) -> bool {
        match &self.expansion {
            Some(call) => call.span.is_generated(),
            None => self.file_name == Path::new(".").join(SOURCE),
        }
    }
}
