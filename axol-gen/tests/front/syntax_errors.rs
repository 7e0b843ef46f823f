//! What the parser says of wrong programs.

use insta::assert_snapshot;

use crate::{outline, parse, transcript};

fn errors(sources: &[&str]) -> String {
    transcript(sources, |source| parse(source).err().unwrap_or_default())
}

#[test]
fn separators() {
    let sources = &[
        "f(a, b, c)",
        "a=1;\nb=2;",
        "f(\"say \"hi\"\")",
        "if(ready){go()}",
        "a=b=1",
        "a=\nf(1)",
        "x|",
    ];
    assert_snapshot!(errors(sources));
}

#[test]
fn operators() {
    let sources = &[
        "area=box.width * f(2).0",
        "x == y",
        "n-1",
        "f(-n)",
        "!done",
        "n += 1",
        "a.n++",
        "a || b",
        "c ? 1 : 2",
        "f(*args)",
        "f(...args)",
        "x := 1",
        "x |> f",
        "f(x => x)",
        "@logged",
    ];
    assert_snapshot!(errors(sources));
}

#[test]
fn touching() {
    let sources = &[
        "rows[i]",
        "greet (name)",
        "x=(a|sum(b))|mul(2)",
        "a .b",
        "a\n  .b()",
        "a.\"k\"",
        "[a ...]",
        "a...",
        "x=.5",
        "x=5.",
    ];
    assert_snapshot!(errors(sources));
}

#[test]
fn keywords() {
    let sources = &[
        "def double(x):\n  return(x)",
        "if x > 1 {\n  go()\n}",
        "while (more) {go()}",
        "f(x)=1",
        "p={name: \"Ann\"}",
    ];
    assert_snapshot!(errors(sources));
}

#[test]
fn comments_and_quotes() {
    let sources = &[
        "// it's (a note\nf()",
        "f(7 // 2)",
        "/* a\nb */ f()",
        "-- note",
        "f('text')",
        "f(`a`)",
        "f(f\"{x}\")",
    ];
    assert_snapshot!(errors(sources));
}

#[test]
fn pasted_characters() {
    let sources = &[
        "f(“hi”)",
        "f(a\u{A0}b)",
        "to\u{200B}tal",
        "x=−1",
        "[a…]",
        "🦎=1",
    ];
    assert_snapshot!(errors(sources));
}

#[test]
fn numbers() {
    let sources = &[
        "9223372036854775808",
        "1e999",
        "12px",
        "1__0 \n0x\n0b1\n1_.5\na.1e3",
    ];
    assert_snapshot!(errors(sources));
}

#[test]
fn strings() {
    let sources = &[
        "f(\"one)\nf(\"two\")",
        "f(\"one)\nf(\" two\")\nf(\"3\")",
        r#""D:\work""#,
        r#""\u00e9 \u{D800}""#,
        r#"f("{")"#,
        r#"f("{name")"#,
        r#""{}""#,
        r#""{\"a\": 1}""#,
        r#""{a b}""#,
        r#""{x:.2f}""#,
        r#""{f(\"a\")}""#,
        "\"\"\"a\nb\"\"\"",
        "\"\"\"\n  a\n  \"\"\"",
        "text=\"\"\"\n  a",
    ];
    assert_snapshot!(errors(sources));
}

#[test]
fn brackets() {
    let sources = &[
        "f({\n  g()\n}]",
        "f({\n  g(1\n})",
        "f())",
        "f(1",
        "f={\n  g={\n    1\n}\nf()",
    ];
    assert_snapshot!(errors(sources));
}

#[test]
fn targets_and_keys() {
    let sources = &[
        "$=1",
        "$me=1",
        "[pos=[$here]]=$",
        "1=x",
        "[0=\"a\"]",
        "f(a.b=1)",
    ];
    assert_snapshot!(errors(sources));
}

#[test]
fn patterns() {
    let sources = &[
        "[a b]=pair",
        "[pos=a]=$",
        "[pos=[a] pos=[b]]=$",
        "[pos=[a... b]]=$",
        "[kv=[a... b...]]=$",
        "[kv=[\"a\"]]=$",
        "[pos=[[a]]]=$",
        "[rest=[a b]]=$",
        "[pos=[a...] rest=[b]]=$",
    ];
    assert_snapshot!(errors(sources));
}

#[test]
fn each_wrong_line_is_reported_once() {
    let report =
        parse("a=1 + 2 + 3\nf({\n  g(1, 2)\n  b[0]\n})\nif a > 1 {\n  'x'\n}\nfine()").unwrap_err();
    assert_eq!(
        outline(&report),
        [
            "app.axol:1:5 axol has no `+` operator",
            "app.axol:3:6 unexpected comma",
            "app.axol:4:4 axol does not index with `[...]`",
            "app.axol:6:6 axol has no `>` operator",
            "app.axol:7:3 a string takes double quotes, not single quotes",
        ]
    );
}

#[test]
fn colour_is_optional() {
    let report = parse("a, b").unwrap_err();
    assert!(report.render(true).contains('\x1B'));
    assert!(!report.render(false).contains('\x1B'));
}
