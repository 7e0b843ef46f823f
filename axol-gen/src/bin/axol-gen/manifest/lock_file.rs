//! `axol.lock`: a format number, then Cargo's lock of the manifest's dependencies.
//!
//! It holds nothing of the machine or of axol's own crates, so that it can be committed.

use std::fs;
use std::io::ErrorKind;

use super::{FORMAT, Folder};
use crate::failure::{Context, Failure, Result};
use crate::machine::facts::{Facts, Question};
use crate::output;
use crate::package::Lock;

pub const NAME: &str = "axol.lock";

const HEADER: &str =
    "# Written by axol-gen from axol.toml. Commit it, to build the same versions everywhere.\n";

pub fn read(folder: &Folder, facts: &mut Facts) -> Result<Option<Lock>> {
    let (path, shown) = (folder.real.join(NAME), folder.shown.join(NAME));
    let bytes = match fs::read(&path) {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            facts.note(Question::Contents(path.into()));
            return Ok(None);
        }
        read => read.cannot("read", &shown)?,
    };
    facts.saw(&path, &bytes);
    let text = String::from_utf8_lossy(&bytes);
    let damaged = |cause: &str| {
        Failure::new(format!("`{}` is damaged{cause}", shown.display()))
            .hint("restore it, or delete it to take the latest versions that fit")
    };
    let unreadable = |error: toml::de::Error| {
        let before = error.span().and_then(|at| text.get(..at.start));
        let line = before.unwrap_or_default().matches('\n').count() + 1;
        damaged(&format!(" at line {line}: {}", error.message()))
    };
    let table: toml::Table = text.parse().map_err(unreadable)?;
    match table.get("format").and_then(toml::Value::as_integer) {
        Some(FORMAT) => Lock::parse(&text).map(Some).map_err(unreadable),
        Some(later) if later > FORMAT => Err(Failure::new(format!(
            "`{}` has format {later}, and this axol-gen reads format {FORMAT}",
            shown.display()
        ))
        .hint("install a later axol-gen")),
        _ => Err(damaged(": it does not say its format")),
    }
}

pub fn write(folder: &Folder, lock: &Lock, facts: &mut Facts) -> Result {
    let path = folder.real.join(NAME);
    let text = format!("{HEADER}format = {FORMAT}\n{}", lock.text());
    output::replace(&path, text.as_bytes(), 0o666).cannot("write", &folder.shown.join(NAME))?;
    facts.saw(&path, text.as_bytes());
    Ok(())
}
