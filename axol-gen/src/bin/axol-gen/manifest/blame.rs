//! Puts what is wrong with a manifest's packages at the line that brings them in.

use std::path::Path;
use std::process::Output;

use super::MANIFEST;
use super::file::{Entry, Manifest};
use super::graph::Graph;
use super::resolve::PROGRAM;
use crate::failure::{Failure, Result};
use crate::package::RUNTIME;

const NO_LIBRARY: &str = "Cargo takes only a library as a dependency. A package that is all axol \
    needs an empty `src/lib.rs` beside its `lib.axol`";

/// Cargo has no codes for its errors, so the words that it quotes must tell the entry and the mend.
pub fn cargo_error(manifest: &Manifest, output: &Output, offline: bool) -> Failure {
    let said = String::from_utf8_lossy(&output.stderr);
    let start = said.find("\nerror").filter(|_| !said.starts_with("error"));
    let error = said[start.unwrap_or(0)..].trim();
    let error = in_our_terms(error.strip_prefix("error: ").unwrap_or(error));
    let Some((key, entry)) = first_named(manifest, &error) else {
        let shown = manifest.folder.shown.join(MANIFEST);
        return Failure::of_tool(
            format!("Cargo cannot resolve `{}`", shown.display()),
            output,
        );
    };
    let has = |words: &str| said.contains(words);
    let mend = if has("no targets specified") {
        Some(NO_LIBRARY)
    } else if has("package collision") || has("multiple times with different names") {
        Some("a program can have only one package of a name and a version, under one name")
    } else if offline && has("offline") {
        Some("run the command once without `--offline`, to fetch it")
    } else if (has("spurious network error") || has("failed to download from")) && !has("file://") {
        Some("check the network. With `--offline`, Cargo makes do with what it has fetched before")
    } else if has("no matching package") {
        Some("check the spelling of the package's name")
    } else {
        None
    };
    let hint = mend.map_or(error.clone(), |mend| format!("{error}\n{mend}"));
    let title = format!("cannot get the package `{}`", entry.package(key));
    manifest.refuse(manifest.error(Some(entry.bytes.clone()), title).hint(hint))
}

/// Refuses what Cargo lets pass, and a build would stumble over. `ours` is where our own runtime is.
pub fn check(manifest: &Manifest, graph: &Graph, ours: &Path) -> Result {
    for (key, entry) in &manifest.entries {
        if graph.listed(key).is_none() {
            let title = format!("`{}` has no library", entry.package(key));
            let error = manifest.error(Some(entry.bytes.clone()), title);
            return Err(manifest.refuse(error.hint(NO_LIBRARY)));
        }
    }
    let mut runtimes = graph.found().filter(|it| it.name == RUNTIME);
    let Some(other) = runtimes.find(|it| !it.folder().starts_with(ours)) else {
        return Ok(());
    };
    let entry = graph.leading_to(other).map(|key| &manifest.entries[&key]);
    let title = format!("this brings in another `{RUNTIME}` than the program's");
    let error = manifest.error(entry.map(|it| it.bytes.clone()), title);
    Err(manifest.refuse(error.hint(format!(
        "the other is in {}\na package gets the program's if it asks by version alone: `{RUNTIME} = \"{}\"`",
        other.folder().display(),
        env!("CARGO_PKG_VERSION")
    ))))
}

/// The entry that `error` names first. Names in quotes count most, since a package may be called `a`.
fn first_named<'a>(manifest: &'a Manifest, error: &str) -> Option<(&'a String, &'a Entry)> {
    let entries = || manifest.entries.iter();
    let named = |word: &str| entries().find(|(key, it)| *key == word || it.package(key) == word);
    let saying = |text: &str| {
        entries().find(|(_, it)| it.keys.values().any(|value| value.as_str() == Some(text)))
    };
    let quotes = || error.split('`').skip(1).step_by(2);
    let mut words = error.split(|c: char| !c.is_alphanumeric() && !"-_./".contains(c));
    (quotes().find_map(|quote| named(quote).or_else(|| named(quote.split(' ').next()?))))
        .or_else(|| quotes().find_map(saying))
        .or_else(|| words.find_map(named))
        .or_else(|| entries().next().filter(|_| entries().len() == 1))
}

/// Calls the package that stands for the program `axol.toml`, and closes up Cargo's paragraphs.
fn in_our_terms(error: &str) -> String {
    let stand_in = format!("`{PROGRAM} v0.0.0 (");
    let lines = error.lines().filter(|line| {
        let is_ours =
            line.starts_with("failed to parse manifest at") && line.contains("/manifest-");
        !is_ours && !line.is_empty() && !line.starts_with("As a reminder") && *line != "Caused by:"
    });
    let lines = lines.map(|line| {
        let parts = line.split_once(&stand_in);
        let line = match parts.and_then(|(before, rest)| Some((before, rest.split_once(")`")?.1))) {
            Some((before, after)) => format!("{before}`{PROGRAM}`{after}"),
            None => line.into(),
        };
        // Cargo runs in the root folder, and shows a file's path from there.
        let line = line.replace("--> /", "--> ").replace("--> ", "--> /");
        let names = ["package", "the crate"].map(|kind| format!("{kind} `{PROGRAM}`"));
        names
            .iter()
            .fold(line, |line, name| line.replace(name, MANIFEST))
    });
    Vec::from_iter(lines).join("\n").trim().into()
}
