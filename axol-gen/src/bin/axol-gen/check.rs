//! Runs the compiler, and shows its diagnostics to people or to editors.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use axol_gen::{Compiled, Message, Options, Place, Position, Severity};
use serde_json::{Value, json};

use crate::args::{Check, Flags};
use crate::failure::{Failure, Result};
use crate::{output, terminal};

/// Compiles `program`, and shows its errors and warnings.
pub fn compile(program: &Path, flags: Flags) -> Result<Compiled> {
    let options = Options {
        optimize: !flags.no_opt,
    };
    let color = terminal::has_color();
    let compiled = axol_gen::compile_file(program, options).map_err(|report| {
        terminal::say(&report.render(color));
        Failure::Shown
    })?;
    warn(&compiled.warnings.render(color), flags)?;
    Ok(compiled)
}

/// Shows rendered warnings, and fails if there are any and they are denied.
pub fn warn(warnings: &str, flags: Flags) -> Result {
    terminal::say(warnings);
    match flags.deny_warnings && !warnings.is_empty() {
        true => Err(Failure::new("`--deny-warnings` makes warnings errors")),
        false => Ok(()),
    }
}

/// The files that a program was compiled from.
pub fn paths(compiled: &Compiled) -> Vec<PathBuf> {
    let files = compiled.inputs.files.iter();
    files.map(|file| file.path.clone()).collect()
}

/// The `check` form.
pub fn check(asked: &Check, flags: Flags) -> Result {
    let mut outcome = Ok(());
    // Programs that share a module would repeat its messages.
    let mut seen = HashSet::new();
    let reports = asked.programs.iter().map(axol_gen::check_file);
    for mut message in reports.flat_map(|report| report.messages) {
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
