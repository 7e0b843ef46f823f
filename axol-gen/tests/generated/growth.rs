//! The output stays in proportion to the input, and no function grows with it.

use std::collections::BTreeSet;

use super::rust;

fn tokens(source: &str) -> usize {
    rust(source).split_whitespace().count()
}

#[track_caller]
fn assert_linear(size: usize, program: impl Fn(usize) -> String) {
    let (small, large) = (tokens(&program(size)), tokens(&program(4 * size)));
    assert!(large < 5 * small, "{small} tokens grew to {large}");
}

#[test]
fn functions_that_each_call_the_last_twice() {
    assert_linear(50, |count| {
        let layer = |n| format!("f{}={{do=$.0 f{n}({{do()}}) f{n}({{do()}})}}\n", n + 1);
        let layers: String = (0..count).map(layer).collect();
        format!("f0={{$.0()}}\n{layers}f{count}({{print(1)}})")
    });
}

#[test]
fn blocks_that_are_each_called_twice() {
    assert_linear(24, |depth| {
        let (open, close) = ("twice({".repeat(depth), "})".repeat(depth));
        format!("twice={{$.0() $.0()}}\n{open}print(1){close}")
    });
}

#[test]
fn loops_inside_loops() {
    assert_linear(24, |depth| {
        format!(
            "{}print($.val){}",
            "cli|each({".repeat(depth),
            "})".repeat(depth)
        )
    });
}

#[test]
fn a_long_file_is_split_into_short_functions() {
    let line = |n| format!("x{}=[x{n} {n}]|len|sum(cli|len)\nprint(x{n})\n", n + 1);
    let rust = rust(&format!(
        "x0=0\n{}",
        (0..1_000).map(line).collect::<String>()
    ));
    let (code, _sites) = rust.split_once("mod globals").unwrap();
    let longest = code.split("pub fn ").map(|code| code.lines().count()).max();
    // A part has up to 240 steps, of about three lines each. The whole is some 15,000 lines.
    assert!(longest < Some(1_000), "{longest:?} lines");
}

#[test]
fn a_big_literal_is_data() {
    let rows: String = (0..2_000)
        .map(|n| format!("[id={n} name=\"n{n}\"] "))
        .collect();
    let rust = rust(&format!("print([{rows}])"));
    assert!(rust.contains("rt::data(") && !rust.contains("rt::record("));
}

/// How many times the output calls into the runtime. Data does not.
fn operations(source: &str) -> usize {
    let rust = rust(&format!("x=cli|len\n{source}"));
    rust.matches("rt::").count()
        + rust.matches("primitives::").count()
        + rust.matches("View::").count()
}

#[test]
fn variables_in_a_big_literal_add_no_code_for_its_other_items() {
    type Item = fn(usize) -> String;
    let shapes: [(&str, Item, &str); 7] = [
        ("print([x ", |n| format!("{n} "), "])"),
        ("print([", |n| format!("k{n}={n} "), "last=x])"),
        ("print([", |n| format!("[id={n} at=[x]] "), "])"),
        ("print([all=[[cli... ", |n| format!("{n} x "), "]]])"),
        ("print(sum(x ", |n| format!("{n} "), "))"),
        ("print(x ", |n| format!("k{n}=x "), ")"),
        ("print(\"", |n| format!("{n}{{x}}"), "\")"),
    ];
    for (start, item, end) in shapes {
        let of = |count| {
            operations(&format!(
                "{start}{}{end}",
                String::from_iter((0..count).map(item))
            ))
        };
        assert_eq!(of(200), of(2_000), "{start}{}{end}", item(0));
    }
}

#[test]
fn a_literal_of_many_calls_is_split_into_short_functions() {
    let items = String::from_iter((0..4_000).map(|n| format!("[cli|get({n})] ")));
    let rust = rust(&format!("print([{items}])"));
    let most = rust
        .split("pub fn ")
        .map(|code| code.matches("primitives::").count())
        .max();
    assert!(most < Some(300), "{most:?} calls");
}

#[test]
fn an_edit_at_the_top_of_a_long_file_leaves_most_of_its_functions_as_they_were() {
    let line =
        |n| format!("print([{n} 1]|get(cli|len)|sum({n}) {{print({n})}}|str [{{{n}}}].0())\n");
    let rest = String::from_iter((0..400).map(line));
    let code_of = |first: &str| {
        let whole = rust(&format!("{first}\n{rest}"));
        let code = whole.split("mod globals").next().unwrap().lines();
        let code = String::from_iter(code.filter(|line| !line.contains("///")));
        let bodies = code
            .split("pub fn ")
            .map(|it| it.split(" use ").next().unwrap());
        BTreeSet::from_iter(bodies.map(str::to_owned))
    };
    let (before, after) = (code_of("print(1)"), code_of(&line(1000).repeat(3)));
    let changed = before.difference(&after).count();
    assert!(
        before.len() > 400 && changed < 20,
        "{changed} of {}",
        before.len()
    );
}
