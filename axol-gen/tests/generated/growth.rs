//! The output stays in proportion to the input, and no function grows with it.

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
    assert!(longest < Some(600), "{longest:?} lines");
}

#[test]
fn a_big_literal_is_data() {
    let rows: String = (0..2_000)
        .map(|n| format!("[id={n} name=\"n{n}\"] "))
        .collect();
    let rust = rust(&format!("print([{rows}])"));
    assert!(rust.contains("rt::data(") && !rust.contains("rt::record("));
}
