//! What correct programs parse to.

use axol_gen::syntax::ast::{Expr, ExprKind, Item, Key, PatternList, Stmt, StmtKind};

use crate::parse;

fn join<T>(parts: &[T], show: fn(&T) -> String, separator: &str) -> String {
    parts.iter().map(show).collect::<Vec<_>>().join(separator)
}

pub fn statement(stmt: &Stmt) -> String {
    match &stmt.kind {
        StmtKind::Expr(value) => expr(value),
        StmtKind::Assign { name, value } => format!("{} := {}", name.text, expr(value)),
        StmtKind::SetKey { target, key, value } => {
            format!("{} := {}", read(target, key), expr(value))
        }
        StmtKind::Unbox { pattern, value } => {
            let rest = pattern.rest.as_ref().map_or("", |name| &name.text);
            format!(
                "<{}|{}|{rest}> := {}",
                list(&pattern.pos),
                list(&pattern.kv),
                expr(value)
            )
        }
    }
}

fn list(list: &PatternList) -> String {
    let mut names: Vec<_> = list
        .bindings
        .iter()
        .map(|binding| match &binding.default {
            Some(default) => format!("{}: {}", binding.name.text, expr(default)),
            None => binding.name.text.clone(),
        })
        .collect();
    names.extend(list.surplus.iter().map(|name| format!("*{}", name.text)));
    names.join(", ")
}

fn read(target: &Expr, key: &Key) -> String {
    match key {
        Key::Name(name) => format!("{}.{}", expr(target), name.text),
        Key::Position(position) => format!("{}[{position}]", expr(target)),
    }
}

fn item(item: &Item) -> String {
    match item {
        Item::Positional(value) => expr(value),
        Item::Keyed { key, value } => format!("{}: {}", expr(key), expr(value)),
        Item::Spread(value) => format!("*{}", expr(value)),
    }
}

fn expr(value: &Expr) -> String {
    match &value.kind {
        ExprKind::Int(number) => number.to_string(),
        ExprKind::Float(number) => format!("{number:?}"),
        ExprKind::Str(text) => format!("{text:?}"),
        ExprKind::Template(parts) => format!("<{}>", join(parts, expr, " + ")),
        ExprKind::Name(name) | ExprKind::Host(name) => name.clone(),
        ExprKind::Invalid(pieces) => format!("?<{}>", join(pieces, expr, ", ")),
        ExprKind::Box(items) => format!("[{}]", join(items, item, ", ")),
        ExprKind::Func(body) => format!("{{{}}}", join(body, statement, "; ")),
        ExprKind::Read { target, key } => read(target, key),
        ExprKind::Call { callee, args, .. } => {
            format!("{}({})", expr(callee), join(args, item, ", "))
        }
    }
}

/// Checks each source against its tree, which is shown with commas, semicolons and no pipes.
#[track_caller]
fn check(cases: &[(&str, &str)]) {
    for (source, tree) in cases {
        assert_eq!(
            join(&parse(source).unwrap(), statement, "; "),
            *tree,
            "in {source}"
        );
    }
}

#[test]
fn nothing() {
    check(&[
        ("", ""),
        ("\n\t \n", ""),
        ("# it's {", ""),
        ("#!/usr/bin/env axol\na", "a"),
        ("a \\", "a"),
    ]);
}

#[test]
fn names() {
    check(&[(
        "_ $ $me a_1 ёж 変数 नाम cafe\u{301}",
        "_; $; $me; a_1; ёж; 変数; नाम; cafe\u{301}",
    )]);
}

#[test]
fn numbers() {
    check(&[
        (
            "12 -3.25 1_000 0xff -0xF_e 2.5e-3 1e3 1E+2 007",
            "12; -3.25; 1000; 255; -254; 0.0025; 1000.0; 100.0; 7",
        ),
        (
            "-9223372036854775808 9223372036854775807",
            "-9223372036854775808; 9223372036854775807",
        ),
        (
            "[1 -2] 5.$type 1.5.$type [1...]",
            "[1, -2]; 5.$type; 1.5.$type; [*1]",
        ),
    ]);
}

#[test]
fn reads_and_calls() {
    check(&[
        ("a.0.1 a.-1 a.0.e", "a[0][1]; a[-1]; a[0].e"),
        ("f(1)(2).x {1}() \"a\".0", "f(1)(2).x; {1}(); \"a\"[0]"),
        ("a\\\n  .b\\\n  (c)", "a.b(c)"),
        ("f(a\\\n  b \\\nc)", "f(a, b, c)"),
    ]);
}

#[test]
fn pipes() {
    check(&[
        ("x|f x | f(a)", "f(x); f(x, a)"),
        ("x|get(\"k\").name", "get(x, \"k\").name"),
        ("x|m.f|$.out.write(1)(2)", "$.out.write(m.f(x), 1)(2)"),
        ("x # why\n  |f\n  |g", "g(f(x))"),
        ("x|\n  f", "f(x)"),
        ("x|{$.0} [x|f...]", "{$[0]}(x); [*f(x)]"),
        ("x|f(1).k=2", "f(x, 1).k := 2"),
    ]);
}

#[test]
fn statements_and_items() {
    check(&[
        ("a=1 b = 2 a.b.0=3", "a := 1; b := 2; a.b[0] := 3"),
        ("a=\n  1\nf=\n{2}", "a := 1; f := {2}"),
        (
            "[a k=1 \"s t\"=2 \"{k}\"=3 [7]=4 $...]",
            "[a, \"k\": 1, \"s t\": 2, <k>: 3, [7]: 4, *$]",
        ),
        ("f($me=a) $type=1", "f(\"$me\": a); $type := 1"),
    ]);
}

#[test]
fn patterns() {
    check(&[
        (
            "[pos=[a b=1 c...] kv=[d... e f=2]]=$",
            "<a, b: 1, *c|e, f: 2, *d|> := $",
        ),
        (
            "[kv=[$trace] rest=[r]]=e []=$",
            "<|$trace|r> := e; <||> := $",
        ),
    ]);
}

#[test]
fn a_pattern_is_kept_as_written() {
    let body = parse("[kv=[\n  a   # first\n  b=[1  \"x  y\"]\n  c...\n] pos=[]]=$").unwrap();
    let StmtKind::Unbox { pattern, .. } = &body[0].kind else {
        panic!("not an unboxing")
    };
    assert_eq!(pattern.kv.written, "a b=[1 \"x  y\"] c...");
    assert_eq!(pattern.pos.written, "");
}

#[test]
fn strings() {
    check(&[
        (
            r#""" "\"\\\{\}\n\t\r\0\u{1F98E}" "a}#""#,
            r#"""; "\"\\{}\n\t\r\0🦎"; "a}#""#,
        ),
        (
            r#""a{b}{ f("{c}" {d}) }e""#,
            r#"<"a" + b + f(<c>, {d}) + "e">"#,
        ),
        ("\"a \\\n    b\"", "\"a b\""),
        (
            "  f(\"a\n    b {c}\n  d\n e\n\n  \")",
            r#"f(<"a\n  b " + c + "\nd\ne\n\n">)"#,
        ),
        ("\t\"\n\t\tx\n\t\"", r#""\n\tx\n""#),
    ]);
}

#[test]
fn raw_strings() {
    check(&[
        (r#""""a "b" \n {c}""" """""""#, r#""a \"b\" \\n {c}"; """#),
        (
            "f(\"\"\"  \n    a\n\n      b\n  \n\"\"\")",
            r#"f("a\n\n  b\n")"#,
        ),
        (
            "  \"\"\"\n    a\n    \"\"\"\n  \"\"\"|f",
            r#"f("a\n\"\"\"")"#,
        ),
        ("\"\"\"\n\"\"\"", "\"\""),
    ]);
}
