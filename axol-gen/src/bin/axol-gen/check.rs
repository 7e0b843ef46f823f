//! Runs the compiler, and shows its diagnostics to people or to editors.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use axol_gen::link::Placement;
use axol_gen::{Compiled, Message, Options, Place, Position, Setting, Severity};
use serde_json::{Value, json};

use crate::args::{Check, Flags};
use crate::failure::{Failure, Result};
use crate::machine::facts::Facts;
use crate::manifest::Dependencies;
use crate::package::Requirements;
use crate::source::Source;
use crate::{output, terminal};

/// A compiled program, and what it takes to build it.
pub struct Program<'a> {
    /// As it was typed.
    pub path: &'a Path,
    pub compiled: Compiled,
    pub requirements: Requirements,
    /// While these hold, it compiles to the same.
    pub facts: Facts,
    /// The files that it was compiled from.
    pub sources: Vec<PathBuf>,
}

/// Compiles a program, and shows its errors and warnings.
pub fn compile(source: Source<'_>, placement: Placement, flags: Flags) -> Result<Program<'_>> {
    let dependencies = match source {
        Source::File(path) => Dependencies::of(path, flags)?,
        Source::Text { project, .. } => Dependencies::in_folder(project, flags)?,
    };
    let setting = Setting {
        options: Options {
            optimize: !flags.no_opt,
        },
        packages: dependencies.packages(),
        placement,
    };
    let compiled = match source {
        Source::File(path) => axol_gen::compile_in(path, &path.display().to_string(), setting),
        Source::Text { name, text, .. } => axol_gen::compile_text_in(text, name, setting),
    };
    let compiled = compiled.map_err(Failure::Report)?;
    warn(&compiled.warnings.render(terminal::has_color()), flags)?;
    let files = compiled.inputs.files.iter().map(|file| file.path.clone());
    let sources = files.chain(dependencies.files()).collect();
    let requirements = dependencies.requirements(&compiled.needs);
    let mut facts = Facts::of_sources(&compiled.inputs);
    facts.extend(dependencies.facts);
    Ok(Program {
        path: source.path(),
        compiled,
        requirements,
        facts,
        sources,
    })
}

/// Shows rendered warnings, and fails if there are any and they are denied.
pub fn warn(warnings: &str, flags: Flags) -> Result {
    terminal::say(warnings);
    match flags.deny_warnings && !warnings.is_empty() {
        true => Err(Failure::new("`--deny-warnings` makes warnings errors")),
        false => Ok(()),
    }
}

/// The `check` form.
pub fn check(asked: &Check, flags: Flags) -> Result {
    let mut outcome = Ok(());
    // Programs that share a module would repeat its messages.
    let mut seen = HashSet::new();
    let mut messages = Vec::new();
    for program in &asked.programs {
        let report = match Dependencies::of(program, flags) {
            Ok(dependencies) => axol_gen::check_in(program, dependencies.packages()),
            Err(failure) => failure.into_report(),
        };
        messages.extend(report.messages);
    }
    for mut message in messages {
        if flags.deny_warnings {
            message.severity = Severity::Error;
        }
        if message.severity == Severity::Error {
            outcome = Err(Failure::Shown);
        }
        if !seen.insert(message.render(false)) {
            continue;
        }
        if asked.json {
            output::to_stdout(format!("{}\n", to_json(&message)).as_bytes())?;
        } else {
            terminal::say(&(message.render(terminal::has_color()) + "\n\n"));
        }
    }
    outcome
}

fn to_json(message: &Message) -> Value {
    let place = message.place.as_ref();
    let mut object = place_to_json(place);
    object["severity"] = match message.severity {
        Severity::Error => json!("error"),
        Severity::Warning => json!("warning"),
    };
    object["message"] = json!(message.title);
    object["hint"] = json!(message.hint);
    object["related"] = json!(message.related.as_ref().map(Some).map(place_to_json));
    object["rendered"] = json!(message.render(false));
    object
}

fn place_to_json(place: Option<&Place>) -> Value {
    let (start, end) = (place.map(Place::start), place.map(Place::end));
    let line = |at: Option<Position>| at.map(|at| at.line);
    let column = |at: Option<Position>| at.map(|at| at.column);
    json!({
        "file": place.map(Place::path),
        "line": line(start),
        "column": column(start),
        "end_line": line(end),
        "end_column": column(end),
        "label": place.map(|place| &place.label),
    })
}
