//! The IR and the Rust that small programs become.

mod cliffs;
mod explanations;
mod growth;
mod passes;
mod snapshots;

use axol_gen::{Insight, Options, Setting, compile_file_as, explain_in};

fn rust_with(source: &str, options: Options) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("app.axol");
    std::fs::write(&path, source).unwrap();
    match compile_file_as(&path, "app.axol", options) {
        Ok(compiled) => compiled.rust,
        Err(report) => panic!("{}", report.render(false)),
    }
}

fn rust(source: &str) -> String {
    rust_with(source, Options::default())
}

/// What `explain` says of a program called `app.axol`.
fn explained(source: &str, insight: Insight) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("app.axol");
    std::fs::write(&path, source).unwrap();
    match explain_in(&path, Setting::default(), insight) {
        Ok(explained) => (explained.rust).replace(path.to_str().unwrap(), "app.axol"),
        Err(report) => panic!("{}", report.render(false)),
    }
}

/// The printed IR, without the numbers that tell variables and functions of one name apart.
fn ir(source: &str) -> String {
    let printed = explained(source, Insight::Ir);
    let mut pieces = printed.split('.');
    let mut text = pieces.next().unwrap().to_owned();
    for piece in pieces {
        let rest = piece.trim_start_matches(|c: char| c.is_ascii_digit());
        if rest.len() < piece.len() && text.ends_with(char::is_alphabetic) {
            text += rest;
        } else {
            text.extend([".", piece]);
        }
    }
    text
}

/// The code of the function with this name.
fn function<'a>(rust: &'a str, name: &str) -> &'a str {
    let start = rust.find(&format!("pub fn {name}(")).expect(name);
    let indent = rust[..start].rsplit('\n').next().unwrap();
    let length = rust[start..].find(&format!("\n{indent}}}")).unwrap();
    &rust[start..start + length]
}
