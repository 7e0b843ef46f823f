//! The Rust that small programs become.

mod growth;
mod snapshots;

use axol_gen::{Options, compile_file_as};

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

/// The code of the function with this name.
fn function<'a>(rust: &'a str, name: &str) -> &'a str {
    let start = rust.find(&format!("pub fn {name}(")).expect(name);
    let indent = rust[..start].rsplit('\n').next().unwrap();
    let length = rust[start..].find(&format!("\n{indent}}}")).unwrap();
    &rust[start..start + length]
}
