//! What is still known of a file that has syntax errors.

use crate::linking::Project;
use crate::outline;

fn check_files(files: &[(&str, &str)]) -> Vec<String> {
    let path = Project::new(files);
    let compiled = axol_gen::compile_file_as(path.path("app.axol"), "app.axol", <_>::default());
    outline(&compiled.map_or_else(|errors| errors, |compiled| compiled.warnings))
}

fn check(source: &str) -> Vec<String> {
    check_files(&[("app.axol", source)])
}

#[test]
fn an_unclosed_bracket_hides_no_warning_around_it() {
    assert_eq!(
        check("first={prnit(later())}\nprint(first(\nlater={1}\nlater.x=totl"),
        [
            "app.axol:2:12 this `(` is never closed",
            "app.axol:1:8 `prnit` is not defined",
            "app.axol:4:9 `totl` is not defined",
        ]
    );
}

#[test]
fn nor_does_an_unclosed_string() {
    assert_eq!(
        check("a=totl\nprint(\"one)\nprint(\"two\" a b)"),
        [
            "app.axol:2:7 this string is never closed",
            "app.axol:1:3 `totl` is not defined",
            "app.axol:3:15 `b` is not defined",
        ]
    );
}

#[test]
fn an_error_causes_no_warning() {
    for source in [
        "width=\nprint(width)",
        "width=1 + 2\nprint(width)",
        "f={\n  [pos=[a b.]]=$\n  a|sum(b)\n}\nf(1 2)",
        "area(w h)={1}\nprint(area(1 2))",
        "print(replace(\n  \"a\" + \"b\" \"c\"\n))",
        "items=[\nname=1\nupper(1 2)...\n]\nprint(items",
        "m=import(\"./\" + \"m.axol\")\nprint(m)",
    ] {
        let found = check(source);
        assert_eq!(found.len(), 1, "{source}\n{found:?}");
    }
}

#[test]
fn a_broken_module_keeps_its_names() {
    let app = "m=import(\"./m.axol\")\nprint(m.a m.b m.c)";
    assert_eq!(
        check_files(&[("app.axol", app), ("m.axol", "a=f(\nb=2")]),
        [
            "m.axol:1:4 this `(` is never closed",
            "app.axol:2:17 `m` has no `c`"
        ]
    );
}

#[test]
fn a_file_that_only_a_namesake_of_import_names_may_be_anything() {
    let app = "import={$.0}\nprint(import(\"./notes.txt\"))";
    let notes = "import(name)\nDear all, hello.\nunknown";
    assert_eq!(
        check_files(&[("app.axol", app), ("notes.txt", notes)]),
        [""; 0]
    );
}

#[test]
fn a_block_that_runs_at_once_cannot_read_what_is_set_later() {
    assert_eq!(
        check("if(true {print(late)})\nlate=1"),
        ["app.axol:1:16 `late` is read before it is set"]
    );
}
