//! The ways to build axol with Cargo.

use std::fs;

use axol_tests::sandbox::{Sandbox, ends_with, fails_saying, prints, succeeds};
use axol_tests::{root, sandbox};

use crate::HELLO;

/// Prints `wet`, through the Rust module that [`write_pond`] writes.
const WITH_RUST: &str = "print(import(\"./rust/pond.rs\").Pond().word())";

/// Writes a Rust module of three files into `folder`.
fn write_pond(sandbox: &Sandbox, folder: &str) {
    let pond = "//! A pond.\nmod water;\npub struct Pond;\npub fn unused() {}\n\
        impl Pond { pub fn new() -> Self { Pond } pub fn word(&self) -> &str { water::WORD } }";
    let water = "pub const WORD: &str = include_str!(\"word.txt\");";
    for (name, text) in [("pond.rs", pond), ("water.rs", water), ("word.txt", "wet")] {
        sandbox.write(format!("{folder}/{name}"), text);
    }
}

#[test]
fn generated_rust_builds_with_no_warning() {
    let sandbox = sandbox!();
    let program = "fn={[pos=[self]]=$ self|mul(2)}\nprint([1 2]|map({fn($.val)}))\n";
    sandbox.write("app.axol", &format!("{program}{WITH_RUST}"));
    write_pond(&sandbox, "rust");
    let rust = prints(&mut sandbox.axol_gen("app.axol"));
    fs::remove_file(sandbox.path("app.axol")).unwrap();
    fs::remove_dir_all(sandbox.path("rust")).unwrap();
    for (edition, profile) in [("2021", "dev"), ("2024", "release")] {
        let manifest = format!(
            "package = {{ name = 'plain', edition = '{edition}' }}\n\
             dependencies.axol-rt.path = {:?}",
            root().join("axol-rt")
        );
        sandbox
            .write("plain/Cargo.toml", &manifest)
            .write("plain/src/main.rs", &rust);
        let mut run = sandbox.cargo("plain", &format!("run --quiet --profile={profile}"));
        assert_eq!(prints(&mut run), "[2 4]\nwet\n");
    }
}

#[test]
fn a_project_stands_alone() {
    let sandbox = sandbox!();
    write_pond(&sandbox, "rust");
    for program in [HELLO, WITH_RUST] {
        prints(
            sandbox
                .write("my app.axol", program)
                .axol_gen("project -o new/out")
                .arg("my app.axol"),
        );
    }
    fs::remove_dir_all(sandbox.path("rust")).unwrap();
    fs::rename(sandbox.path("new/out"), sandbox.path("moved")).unwrap();
    assert!(
        !sandbox
            .read("moved/axol-rt/Cargo.toml")
            .contains(root().to_str().unwrap())
    );
    assert_eq!(
        prints(&mut sandbox.cargo("moved", "run --quiet --locked --bin my-app")),
        "wet\n"
    );
}

#[test]
fn a_project_replaces_no_other_package() {
    let sandbox = sandbox!();
    sandbox
        .write("app.axol", HELLO)
        .write("mine/src/main.rs", "precious");
    fails_saying(
        "would replace",
        &mut sandbox.axol_gen("project app.axol -o mine"),
    );
    assert_eq!(sandbox.read("mine/src/main.rs"), "precious");
    assert!(!sandbox.path("mine/Cargo.toml").exists());
}

#[test]
fn the_build_script_example_follows_its_imports() {
    let sandbox = sandbox!();
    for name in [
        "Cargo.toml",
        "build.rs",
        "src/main.rs",
        "src/app.axol",
        "src/greeting.axol",
    ] {
        let text = fs::read_to_string(root().join("examples/build-script").join(name)).unwrap();
        sandbox.write(
            format!("example/{name}"),
            &text.replace("../..", root().to_str().unwrap()),
        );
    }
    let mut run = sandbox.cargo("example", "run --quiet");
    assert_eq!(prints(&mut run), "Hello, Cargo!\n");

    let greeting = "example/src/greeting.axol";
    sandbox.write(
        greeting,
        &sandbox.read(greeting).replace("Hello", "Goodbye"),
    );
    assert_eq!(succeeds(&mut run).0, "Goodbye, Cargo!\n");

    write_pond(&sandbox, "example/src/rust");
    sandbox.write(greeting, &format!("{WITH_RUST} greet={{\"Hello\"}}"));
    assert_eq!(prints(&mut run), "wet\nHello\n");
    sandbox.write("example/src/rust/word.txt", "dry");
    assert_eq!(prints(&mut run), "dry\nHello\n");

    sandbox.write(greeting, "greet=[1, 2]");
    let (_, stderr) = sandbox::ends_with(101, &mut run);
    assert!(stderr.contains("src/greeting.axol:1:9"), "{stderr}");
}

#[test]
fn generated_rust_names_the_feature_that_python_needs() {
    let sandbox = sandbox!();
    let rust = prints(
        &mut sandbox
            .write("app.axol", "import(\"python\").print(1)")
            .axol_gen("app.axol"),
    );
    let manifest = format!(
        "package = {{ name = 'snakeless', edition = '2024' }}\ndependencies.axol-rt.path = {:?}",
        root().join("axol-rt")
    );
    sandbox
        .write("plain/Cargo.toml", &manifest)
        .write("plain/src/main.rs", &rust);
    let (_, errors) = ends_with(101, &mut sandbox.cargo("plain", "build --quiet"));
    assert!(
        errors.contains("the `python` feature") && errors.contains("due to 1 previous error"),
        "{errors}"
    );
}

const FOLDING: &str = "print(import(\"unicode\").fold(\"Straße\"))";

#[test]
fn a_project_carries_its_standard_modules() {
    let sandbox = sandbox!();
    sandbox.write("app.axol", FOLDING);
    prints(&mut sandbox.axol_gen("project app.axol -o out"));
    let mut run = sandbox.cargo("out", "run --quiet --locked");
    assert_eq!(prints(&mut run), "strasse\n");
}

#[test]
fn a_macro_names_the_line_that_a_standard_module_needs() {
    let sandbox = sandbox!();
    let manifest = format!(
        "package = {{ name = 'folding', edition = '2024' }}\n[dependencies]\n\
         axol-macros.path = {:?}\naxol-rt.path = {:?}\n",
        root().join("axol-macros"),
        root().join("axol-rt")
    );
    let main = format!("fn main() {{ axol_macros::axol! {{ {FOLDING} }}.unwrap(); }}");
    sandbox
        .write("app/Cargo.toml", &manifest)
        .write("app/src/main.rs", &main);
    let mut run = sandbox.cargo("app", "run --quiet");
    let (_, said) = ends_with(101, &mut run);
    let line = said.lines().find(|it| it.contains("axol-stdlib = "));
    let line = line.unwrap_or_else(|| panic!("{said}"));

    sandbox.write(
        "app/Cargo.toml",
        &(manifest.clone() + &line.replace("\"unicode\"", "")),
    );
    let (_, said) = ends_with(101, &mut run);
    assert!(said.contains("add \"unicode\" to its `features"), "{said}");

    sandbox.write("app/Cargo.toml", &(manifest + line));
    assert_eq!(prints(&mut run), "strasse\n");
}
