//! The front end: from bytes on disk to a linked program and its warnings.

mod comments;
mod decoding;
mod formatting;
mod limits;
mod linking;
mod recovery;
mod syntax_errors;
mod traps;
mod trees;
mod warnings;

use axol_gen::Report;
use axol_gen::source::Sources;
use axol_gen::syntax::{self, Dialect, ast::Stmt};

fn parse(source: impl AsRef<[u8]>) -> Result<Vec<Stmt>, Report> {
    let mut sources = Sources::default();
    let file = sources
        .add_bytes("app.axol".into(), source.as_ref())
        .map_err(|error| vec![error]);
    let parsed = file.and_then(|file| syntax::parse(file, &sources.file(file).text, Dialect::File));
    parsed
        .map(|parsed| parsed.body)
        .map_err(|errors| Report::new(errors, &sources))
}

/// Each source above what the compiler says of it, for a snapshot.
fn transcript(sources: &[&str], report: impl Fn(&str) -> Report) -> String {
    let entry = |source: &&str| {
        let report = report(source);
        assert!(!report.is_empty(), "nothing is reported for {source}");
        format!(
            "----- source\n{source}\n----- report\n{}",
            report.render(false)
        )
    };
    sources.iter().map(entry).collect()
}

/// Each message's line, column and title.
fn outline(report: &Report) -> Vec<String> {
    let line = |message: &axol_gen::Message| {
        format!("{:?} {}", message.place.as_ref().unwrap(), message.title)
    };
    report.messages.iter().map(line).collect()
}
