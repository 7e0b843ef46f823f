//! Finding the files of a program.

use std::fs;
use std::path::PathBuf;

use axol_gen::link::Linker;
use axol_gen::{Inputs, Report};
use tempfile::TempDir;

use crate::outline;

/// A scratch folder of files.
pub struct Project(TempDir);

pub struct Outcome {
    /// The shown paths of the program's own modules.
    modules: Vec<String>,
    pub failures: Report,
    inputs: Inputs,
}

impl Project {
    pub fn new(files: &[(&str, &str)]) -> Self {
        let project = Self(TempDir::new().unwrap());
        for (path, text) in files {
            project.write(path, text);
        }
        project
    }

    pub fn path(&self, path: &str) -> PathBuf {
        self.0.path().canonicalize().unwrap().join(path)
    }

    pub fn write(&self, path: &str, text: &str) {
        fs::create_dir_all(self.path(path).parent().unwrap()).unwrap();
        fs::write(self.path(path), text).unwrap();
    }

    #[cfg(unix)]
    fn symlink(&self, link: &str, target: &str) {
        std::os::unix::fs::symlink(target, self.path(link)).unwrap();
    }

    pub fn link(&self, path: &str) -> Outcome {
        let mut linker = Linker::default();
        let root = linker.read_root(&self.path(path), path).unwrap();
        let linked = linker.link(root);
        let own = linked.modules.iter().filter(|module| !module.is_library);
        let mut failures: Vec<_> = linked
            .imports
            .into_values()
            .filter_map(Result::err)
            .collect();
        failures.sort_by_key(|failure| failure.span);
        Outcome {
            modules: own
                .map(|module| linker.sources.file(module.file).path.clone())
                .collect(),
            failures: Report::new(failures, &linker.sources),
            inputs: linker.inputs,
        }
    }
}

#[test]
fn paths_are_relative_to_the_importing_file() {
    let project = Project::new(&[
        ("src/app.axol", r#"import("./my lib/é.axol")"#),
        ("src/my lib/é.axol", r#"f={"../../top.axol"|import}"#),
        ("top.axol", ""),
    ]);
    assert_eq!(
        project.link("src/app.axol").modules,
        ["src/app.axol", "src/my lib/é.axol", "top.axol"]
    );
}

#[test]
fn mutual_imports_are_linked_once() {
    let project = Project::new(&[
        ("a.axol", r#"import("./b.axol") import("./a.axol")"#),
        ("b.axol", r#"import("./a.axol")"#),
    ]);
    let outcome = project.link("a.axol");
    assert_eq!(outcome.modules, ["a.axol", "b.axol"]);
    assert_eq!(outcome.inputs.files.len(), 2);
}

#[test]
fn the_nearest_library_wins_and_nearer_places_are_watched() {
    let project = Project::new(&[
        ("a/b/app.axol", r#"import("util")"#),
        ("a/axol/lib/util.axol", ""),
        ("axol/lib/util.axol", ""),
    ]);
    let outcome = project.link("a/b/app.axol");
    assert_eq!(outcome.modules, ["a/b/app.axol", "a/axol/lib/util.axol"]);
    assert_eq!(
        outcome.inputs.absent,
        [project.path("a/b/axol/lib/util.axol")]
    );
}

#[test]
fn built_in_modules_come_last() {
    for module in axol_stdlib::MODULES {
        let project = Project::new(&[("app.axol", &format!("import(\"{}\")", module.name))]);
        let outcome = project.link("app.axol");
        assert!(outcome.failures.is_empty(), "{}", outcome.failures);
        assert_eq!(outcome.modules, ["app.axol"]);

        let shadow = format!("axol/lib/{}.axol", module.name);
        assert!(outcome.inputs.absent.contains(&project.path(&shadow)));
        project.write(&shadow, "");
        assert_eq!(project.link("app.axol").modules, ["app.axol", &shadow]);
    }
}

#[cfg(unix)]
#[test]
fn a_link_is_the_file_that_it_leads_to() {
    let project = Project::new(&[
        (
            "app.axol",
            r#"import("./alias.axol") import("./store/real.axol")"#,
        ),
        ("store/real.axol", r#"import("./beside.axol")"#),
        ("store/beside.axol", ""),
    ]);
    project.symlink("alias.axol", "store/real.axol");
    let outcome = project.link("app.axol");
    assert_eq!(
        outcome.modules,
        ["app.axol", "alias.axol", "store/beside.axol"]
    );
    let alias = &outcome.inputs.files[1];
    assert_eq!(
        (&alias.path, &alias.real_path),
        (
            &project.path("alias.axol"),
            &project.path("store/real.axol")
        )
    );
    assert_eq!(outcome.inputs.files.len(), 4);
}

#[cfg(unix)]
#[test]
fn a_loop_of_links_is_not_found() {
    let project = Project::new(&[("app.axol", r#"import("./loop.axol")"#)]);
    project.symlink("loop.axol", "loop.axol");
    assert_eq!(
        outline(&project.link("app.axol").failures),
        ["app.axol:1:8 cannot find the module `./loop.axol`"]
    );
}

#[test]
fn a_missing_module_lists_the_places_searched() {
    let project = Project::new(&[("src/app.axol", r#"import("util")"#), ("src/util.axol", "")]);
    let failures = project.link("src/app.axol").failures;
    let hint: Vec<_> = failures.messages[0]
        .hint
        .as_ref()
        .unwrap()
        .lines()
        .map(str::trim)
        .collect();
    assert_eq!(
        hint[..5],
        [
            r#"did you mean `import("./util.axol")`?"#,
            "the places searched were:",
            "src/axol/lib/util.axol",
            "axol/lib/util.axol",
            "../axol/lib/util.axol"
        ]
    );
    assert_eq!(hint[hint.len() - 2], "/opt/axol/lib/util.axol");
}

#[test]
fn every_syntax_error_of_a_module_is_reported_once() {
    let project = Project::new(&[
        ("app.axol", r#"import("./bad.axol") import("./bad.axol")"#),
        ("bad.axol", "1, 2\n3;"),
    ]);
    let compiled = axol_gen::compile_file_as(project.path("app.axol"), "app.axol", <_>::default());
    assert_eq!(
        outline(&compiled.unwrap_err()),
        [
            "bad.axol:1:2 unexpected comma",
            "bad.axol:2:2 unexpected semicolon"
        ]
    );
}

#[test]
fn an_unreadable_program_is_an_error_with_no_place() {
    let project = Project::new(&[]);
    for path in ["missing.axol", ""] {
        let report = axol_gen::check_file(project.path(path));
        assert!(report.has_errors() && report.messages[0].place.is_none());
        assert!(
            report.to_string().starts_with("error: cannot read `"),
            "{report}"
        );
    }
}
