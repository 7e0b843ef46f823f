//! What is said of legal programs that do not mean what they say, and that nothing is said of others.

use std::path::Path;

use axol_gen::Report;
use axol_gen::link::Linker;
use axol_gen::{lint, resolve};
use insta::assert_snapshot;

use crate::linking::Project;
use crate::{outline, transcript};

const MODULE: &str = "area={[pos=[width height]]=$ width|mul(height)}\nticks={pause(1)}";

pub fn check(source: &str) -> Report {
    check_files(&[("app.axol", source), ("lib.axol", MODULE)])
}

pub fn check_files(files: &[(&str, &str)]) -> Report {
    let project = Project::new(files);
    let mut linker = Linker::default();
    let root = linker
        .read_root(&project.path("app.axol"), "app.axol")
        .unwrap();
    let linked = linker.link(root);
    let resolved = resolve::resolve(&linked);
    assert!(linked.modules[0].errors.is_empty());
    Report::new(
        lint::check(&resolved, &linker.sources, false),
        &linker.sources,
    )
}

#[track_caller]
pub fn assert_quiet(sources: &[&str]) {
    for source in sources {
        assert_eq!(outline(&check(source)), [""; 0], "in {source}");
    }
}

#[test]
fn undefined_names() {
    let sources = &[
        "total=1\nprint(totl totl)",
        "print(nil)",
        "[1]|each({print(val)})",
        "f={$0}",
        "print(x)\nx=1",
        "true|then({found=1})\nprint(found)",
        "up(missing=1)",
        "native.add([] 1)",
    ];
    assert_snapshot!(transcript(sources, check));
    assert_quiet(&[
        "f={g()} g={later} later=1",
        "x=1 f={print(x) x=2 x}",
        "f={[pos=[a b=a more...] kv=[c=b others...]]=$ [more c others $me $outer.key]}",
        "define={$caller.box.made=1} define() print(made)",
        "$here.box|set(\"made\" 1) print(made)",
        "box=[n=1] box|up(n=2)",
        "[true false null rootType up return pause break continue if case and or eq sum os]",
    ]);
}

#[test]
fn keywords_of_other_languages() {
    let sources = &[
        "let x=1",
        "f={return 1}",
        "if true {print(1)}",
        "for x in [1] {}",
        "print \"hi\"",
        "loop({true|then({break})})",
    ];
    assert_snapshot!(transcript(sources, check));
    assert_quiet(&["let=1 f={let 2}", "f={print}", "loop({true|then(break)})"]);
}

#[test]
fn dropped_spellings() {
    let sources = &["f={$key}", "f={$.$me.name}", "fs.open(\"a\")"];
    assert!(sources.iter().all(|source| check(source).has_errors()));
    assert_snapshot!(transcript(sources, check));
    assert_quiet(&["fs=[1] fs.0", "$key=1 print($key)"]);
}

#[test]
fn a_dropped_spelling_is_refused_after_any_number_of_warnings() {
    let warnings: String = (0..100).map(|n| format!("print(missing{n})\n")).collect();
    let report = check(&(warnings + "$key"));
    assert_eq!(report.messages.len(), axol_gen::limits::MESSAGES + 1);
    assert!(report.has_errors());
}

#[test]
fn assignments_that_need_up() {
    let sources = &[
        "n=0\n[1 2]|each({n=n|sum(1) print(n)})",
        "found=false\n[1]|each({found=true})",
        "n=0\nbump={n=n|sum(1)}",
    ];
    assert_snapshot!(transcript(sources, check));
    assert_quiet(&[
        "n=0 [1]|each({up(n=n|sum(1))})",
        "n=0 [1]|each({n=$.val n=n|sum(1) print(n)})",
        "n=0 next={n=n|sum(1) n}",
        "[1]|each({len=[1]|len print(len)})",
        "f=1 true|then({f={f()} f})",
        "n=1 true|then({n=2 print($here.box)})",
    ]);
}

#[test]
fn returns_from_blocks() {
    let sources = &[
        "sign={\n  $.0|lt(0)|then({return(-1)})\n  1\n}",
        "box=[first={$.0|each({$.val|then(return)})}]",
        "loop({input()|else(return) print(1)})",
    ];
    assert_snapshot!(transcript(sources, check));
    assert_quiet(&[
        "f={$.0|then({return(1 from=f)}) $.1|then(return) return(2)}",
        "[1]|map({return($.val)})",
        "[1]|each({$.val|then(return) print(1)})",
        "run={$.0()} run({return(1)})",
        "then={$.1()} 1|then({return(1)})",
    ]);
}

#[test]
fn calls_in_place_of_blocks() {
    let sources = &[
        "loop({true|then(break())})",
        "if(true else=print(\"a\"))",
        "n=1\nwhile(n|lt(3) do={})",
        "greet={print(1)}\n1|case(1 greet())",
        "if(true \"yes\")",
    ];
    assert_snapshot!(transcript(sources, check));
    assert_quiet(&[
        "adder={n=$.0 {$.val|sum(n)}} [1]|map(adder(1))",
        "actions=[a={}] true|then(actions|get(\"a\"))",
        "if(false elif=[1|lt(2) {} {true} {}])",
        "1|case(1|sum(0) {})",
    ]);
}

#[test]
fn blocks_in_place_of_values() {
    let sources = &["if({1|lt(2)} then={})", "print(true|te({1} {2}))"];
    assert_snapshot!(transcript(sources, check));
    assert_quiet(&[
        "true|te({1} {2})()",
        "f=true|te({1} {2}) f()",
        "print(true|te({$.0} {$.1}))",
        "if({} else={})",
    ]);
}

#[test]
fn arguments_that_a_walker_does_not_pass() {
    let sources = &[
        "[1]|map({$.0})",
        "[1]|each({true|then({print($.value)})})",
        "[1]|sort(key={$.age})",
        "[1]|reduce(0 {$.1})",
        "[1]|each({[pos=[item]]=$})",
    ];
    assert_snapshot!(transcript(sources, check));
    assert_quiet(&[
        "[1]|each({[kv=[key val]]=$ f={$.0} $.val.0})",
        "[1]|reduce(0 {$.acc|sum($.val)})",
        "f={true|then({$.0})}",
        "each={$.1(1)} [1]|each({$.0})",
    ]);
}

#[test]
fn jumps_inside_catch() {
    let sources = &["[1]|each({\n  catch({\n    $.val|then(continue)\n  })\n})"];
    assert_snapshot!(transcript(sources, check));
    assert_quiet(&[
        "catch({loop({break()})})",
        "catch({break()})",
        "loop({err=catch({1}) err.0|eq(break)|then(break)})",
    ]);
}

#[test]
fn dropped_generators() {
    let sources = &[
        "main={work() 1}\nwork={loop({pause()})}",
        "range(3)",
        "lib=import(\"./lib.axol\")\nloop({lib.ticks()})",
    ];
    assert_snapshot!(transcript(sources, check));
    assert_quiet(&[
        "wait={pause(seconds=1)} wait()",
        "count={pause(1)} again={count()} again()|each({})",
        "start={keep=[{pause(1)}] keep} start()",
    ]);
}

#[test]
fn refused_calls() {
    let sources = &[
        "f={[pos=[a]]=$}\nf(1 2)",
        "f={[kv=[color=1]]=$}\nf(colour=2)",
        "f={[pos=[a] kv=[b]]=$}\nf(1)",
        "[kv=[area _...]]=import(\"./lib.axol\")\narea(1)",
        "Point=type({[pos=[x y]]=$ [x=x y=y]})\nPoint(1)",
    ];
    assert_snapshot!(transcript(sources, check));
    assert_eq!(
        outline(&check("[1]|each()")),
        ["app.axol:1:5 `each` will refuse these arguments"]
    );
    assert_quiet(&[
        "f={[pos=[a b=1]]=$} f(1) 1|f(2 $me=[]) f([1]...)",
        "f={[pos=[a...] kv=[b...]]=$} f(1 2 c=3)",
        "f={[rest=[all]]=$} f(1 c=3)",
        "f={[pos=[a]]=$} up(f={}) f()",
        "f={[pos=[a]]=$} f={} f()",
        "f={[pos=[a]]=$} g={[pos=[f]]=$ f()}",
    ]);
}

/// Checked as a program, a library file uses names that programs do not have.
#[test]
fn the_library_gets_none() {
    for file in axol_stdlib::PRELUDE.iter().chain(axol_stdlib::MODULES) {
        let folder = format!("{}/", file.name);
        let parts = axol_stdlib::PARTS.iter();
        let parts = parts.filter_map(|part| Some((part.name.strip_prefix(&folder)?, part.text)));
        let mut report = check_files(&Vec::from_iter(parts.chain([("app.axol", file.text)])));
        report.messages.retain(|message| {
            !message.title.starts_with("`native`") && !message.title.starts_with("`_")
        });
        assert!(report.is_empty(), "in {}:\n{report}", file.name);
    }
}

#[test]
fn the_examples_and_the_benchmarks_get_none() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let mut paths = vec![root.join("examples"), root.join("bench")];
    while let Some(path) = paths.pop() {
        // Only the command reads a manifest, so its tests see to what is under one.
        // A crate's `src` is for its macros.
        if path.is_dir()
            && !path.ends_with("target")
            && !path.ends_with("src")
            && !path.join("axol.toml").exists()
        {
            paths.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path
            .extension()
            .is_some_and(|extension| extension == "axol")
        {
            let report = axol_gen::check_file(path);
            assert!(report.is_empty(), "{report}");
        }
    }
}
