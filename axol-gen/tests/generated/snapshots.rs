use axol_gen::Options;

use super::{function, rust, rust_with};

/// Compiles a program, and keeps it with its Rust as a snapshot.
fn snapshot(name: &str, source: &str) -> String {
    let rust = rust(source);
    let shown = rust.replace(env!("CARGO_PKG_VERSION"), "VERSION");
    insta::assert_snapshot!(name, format!("{source}\n-----\n{shown}"));
    rust
}

#[test]
fn a_known_function_takes_plain_numbers() {
    let rust = snapshot(
        "recursion",
        "gcd={\n  [pos=[a b]]=$\n  if(b then={gcd(b a|mod(b))} else={a})\n}\nprint(gcd(84 36))",
    );
    assert!(rust.contains("pub fn gcd(a: i64, b: i64) -> Res<i64>"));
}

#[test]
fn a_range_is_a_counted_loop_with_no_state_machine() {
    let rust = snapshot(
        "counted_loop",
        "total=0.0\nrange(1 10)|each({\n  $.val|eq(7)|then(break)\n  up(total=total|sum(1|div($.val)))\n})\nprint(total)",
    );
    assert!(!rust.contains("Frame") && !rust.contains("rt::call"));
}

#[test]
fn only_a_variable_that_an_escaping_closure_changes_gets_a_cell() {
    let rust = snapshot(
        "closure",
        "counter={\n  [pos=[step]]=$\n  n=0\n  {up(n=n|sum(step)) n}\n}\nticks=[counter(1) counter(2)]\nprint(ticks.1())",
    );
    assert_eq!(function(&rust, "counter").matches("rt::cell(").count(), 1);
}

#[test]
fn a_users_own_control_function_is_inlined() {
    let rust = snapshot(
        "own_control",
        "repeat={\n  [pos=[times do]]=$\n  range(times)|each({do()})\n}\nn=1\nrepeat(5 {up(n=n|mul(2))})\nprint(n)",
    );
    assert!(!rust.contains("rt::call") && !rust.contains("rt::cell"));
}

#[test]
fn a_generator_leaves_other_functions_straight() {
    let rust = snapshot(
        "generator",
        "double={$.0|mul(2)}\ndoubles={[1 2]|each({pause($.val)})}\nshow={print(double(doubles().$next()))}\nshow()\nprint(double(4))",
    );
    assert!(function(&rust, "doubles").contains("rt::suspend"));
    assert_eq!(rust.matches("rt::suspend").count(), 1);
}

#[test]
fn a_wait_reaches_only_its_callers() {
    let rust = snapshot(
        "wait",
        "rest={sleep(0.01)}\nwork={$.0|sum(1)}\nrest()\nprint(work(1))",
    );
    assert!(function(&rust, "rest").contains("rt::suspend"));
    assert!(function(&rust, "program").contains("rt::suspend"));
    assert!(!function(&rust, "work").contains("Frame"));
}

#[test]
fn without_shortcuts_calls_are_general() {
    let rust = rust_with("print(1|sum(2))", Options { optimize: false });
    assert_eq!(function(&rust, "program").matches("rt::call(").count(), 2);
}

#[test]
fn the_manual_shows_what_a_generator_becomes() {
    let manual = include_str!("../../../docs/pausing.md");
    let (_, section) = manual.split_once("## What a generator becomes").unwrap();
    let block = |fence| {
        section
            .split_once(fence)
            .unwrap()
            .1
            .split_once("```")
            .unwrap()
            .0
    };
    let squeezed = |code: &str| code.split_whitespace().collect::<String>();
    let rust = rust(block("```axol\n"));
    assert_eq!(
        squeezed(block("```rust\n")),
        squeezed(function(&rust, "countdown")) + "}"
    );
}

#[test]
fn a_walk_of_what_cannot_be_a_generator_has_no_clean_up() {
    let rust = rust(
        "ticks={pause(1)}\nprint(ticks())\nfirst={\"1 2\"|split|map(num)|each({return($.val from=first)})}\nprint(first())",
    );
    let first = function(&rust, "first");
    for needless in ["generator", "rt::hold", "rt::call", "takes_item", "Frame"] {
        assert!(!first.contains(needless), "{needless} in {first}");
    }
}
