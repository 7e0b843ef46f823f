//! The `test` form: writes a program that imports the test files, and runs it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use crate::args::{Flags, Test};
use crate::failure::{Context, Failure, Result};
use crate::source::Source;
use crate::{files, manifest, run, terminal};

const SUFFIX: &str = "_test.axol";

/// The exit status of one project among several, if it ran no case.
const NO_CASE: i32 = 3;

pub fn test(asked: &Test, flags: Flags) -> Result {
    // A build has one manifest.
    let mut projects: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for file in files::find(&asked.paths, SUFFIX)? {
        let real = fs::canonicalize(&file).cannot("read", &file)?;
        let project = manifest::folder_above(&real).map(PathBuf::from);
        projects.entry(project).or_default().push(file);
    }
    match Vec::from_iter(projects.into_values()).as_slice() {
        [] => Err(
            Failure::new(format!("found no file whose name ends in `{SUFFIX}`"))
                .hint("write one, or name the files or folders to test"),
        ),
        [files] => test_project(files, asked, flags),
        several => test_in_turn(several, asked, flags),
    }
}

fn test_project(files: &[PathBuf], asked: &Test, flags: Flags) -> Result {
    let real = fs::canonicalize(&files[0]).cannot("read", &files[0])?;
    let source = Source::Text {
        name: "<test>",
        text: &runner(files, asked)?,
        project: real.parent().unwrap_or(&real),
    };
    run::run(source, &[], flags)
}

fn runner(files: &[PathBuf], asked: &Test) -> Result<String> {
    let filter = literal(&asked.filter);
    let mut text = format!("import(\"test\").runFiles(filter={filter}");
    if asked.is_one_of_several {
        text += &format!(" statusIfNone={NO_CASE}");
    }
    for file in files {
        let not_text = || Failure::new(format!("the path `{}` is not UTF-8", file.display()));
        let shown = literal(file.to_str().ok_or_else(not_text)?);
        let path = literal(&Path::new(".").join(file).to_string_lossy());
        text += &format!("\n  [{shown} {{import({path})}}]");
    }
    Ok(text + "\n)\n")
}

/// `text` as an axol string.
fn literal(text: &str) -> String {
    let spell = |character| match character {
        '"' | '\\' | '{' => format!("\\{character}"),
        _ if character.is_control() => character.escape_unicode().to_string(),
        _ => character.to_string(),
    };
    format!("\"{}\"", String::from_iter(text.chars().map(spell)))
}

/// Running a program ends this process, so each project gets a process of its own.
fn test_in_turn(projects: &[Vec<PathBuf>], asked: &Test, flags: Flags) -> Result {
    let own = env::current_exe().cannot("find", "axol-gen".as_ref())?;
    let mut statuses = Vec::new();
    for files in projects {
        let mut command = Command::new(&own);
        command.args([
            "test",
            "--one-of-several",
            &format!("--filter={}", asked.filter),
        ]);
        command.args(flags.as_arguments()).arg("--").args(files);
        statuses.push(command.status().cannot("run", &own)?);
    }
    statuses.retain(|status| status.code() != Some(NO_CASE));
    match statuses.iter().filter(|status| !status.success()).count() {
        _ if statuses.is_empty() => Err(Failure::new("found no case to run")),
        0 => Ok(()),
        failed => {
            terminal::say(&format!("{failed} of {} projects failed\n", projects.len()));
            Err(Failure::Shown)
        }
    }
}
