//! The formatter: its style, and that it changes nothing else.

use std::fs;

use axol_gen::source::{FileId, Sources};
use axol_gen::syntax::{self, Dialect};
use axol_gen::{format, format_bytes, limits};
use axol_tests::{generator, root};
use fastrand::Rng;
use walkdir::WalkDir;

use crate::trees::statement;

/// The tree and the comments of a correct program.
fn essence(text: &str) -> Option<(Vec<String>, Vec<&str>)> {
    let parsed = syntax::parse(FileId(0), text, Dialect::MacroString).ok()?;
    let comments = parsed.comments.0.iter();
    let comments = comments.map(|it| text[it.range()].trim_ascii_end());
    Some((
        parsed.body.iter().map(statement).collect(),
        comments.collect(),
    ))
}

#[track_caller]
fn format_soundly(text: &str) -> String {
    let once = format(text).unwrap();
    assert_eq!(essence(&once), essence(text), "from:\n{text}\nto:\n{once}");
    assert_eq!(format(&once).unwrap(), once, "again, from:\n{text}");
    once
}

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    for (text, formatted) in cases {
        assert_eq!(format_soundly(text), *formatted, "from:\n{text}");
    }
}

#[test]
fn spaces() {
    check(&[
        ("", ""),
        (" \n\n", ""),
        (
            "a = [ 1\t 0xFF  k = 1_0 ] | f( b... )  ",
            "a=[1 0xFF k=1_0]|f(b...)\n",
        ),
        ("f = { [ pos = [ a ] ] = $   a }", "f={[pos=[a]]=$ a}\n"),
        (
            r#""a  { b | f( "\u{41}" ) }""#,
            "\"a  {b|f(\"\\u{41}\")}\"\n",
        ),
        ("f(\n)  {\n}", "f() {}\n"),
        ("@rate | f", "@rate|f\n"),
    ]);
}

#[test]
fn lines_break_where_they_did() {
    check(&[
        ("\n\n  a\n\n\n\tb c\n\n", "a\n\nb c\n"),
        ("f({\n\na\n\n\n      b\n\n   })", "f({\n  a\n\n  b\n})\n"),
        ("f={a\nb}", "f={\n  a\n  b\n}\n"),
        ("if(a\nthen={\nb\n})", "if(a\n  then={\n    b\n  }\n)\n"),
        (
            "if(a then={\nb\n}\nelse=c)",
            "if(a then={\n    b\n  }\n  else=c\n)\n",
        ),
        ("x=a|\nf({\nb\n})\n|g", "x=a\n  |f({\n    b\n  })\n  |g\n"),
        ("x\n=\n     a\n|f", "x=\n  a\n    |f\n"),
        ("a\\  \n.b \\\n|f \\\nc", "a\\\n  .b\\\n  |f\nc\n"),
    ]);
}

#[test]
fn comments() {
    check(&[
        (
            "#!/bin/sh\n\n\n  #one  \na# two",
            "#!/bin/sh\n\n#one\na  # two\n",
        ),
        (
            "f({ # one\n# two\n\n\na\n\n# three\n\n})",
            "f({  # one\n  # two\n\n  a\n\n  # three\n})\n",
        ),
        ("[\n# one\n]", "[\n  # one\n]\n"),
        ("a # one\n| # two\nf", "a  # one\n  # two\n  |f\n"),
        ("a # one\n= 1", "a=  # one\n  1\n"),
    ]);
}

#[test]
fn long_strings_move_with_their_lines() {
    check(&[
        (
            "{\nf(\"a\n b\n\n\" \"c\n\")\n}",
            "{\n  f(\"a\n   b\n\n  \" \"c\n  \")\n}\n",
        ),
        ("\t\"a\n\t\t{b}\nc\"", "\"a\n\t{b}\nc\"\n"),
        (
            "    f(\"\"\" \n a\n\n   b\n\"\"\")",
            "f(\"\"\"\n  a\n\n    b\n\"\"\")\n",
        ),
    ]);
}

/// One of each construction, in the style.
const STYLED: &str = r#"# A heading.
[
  pos=[a b=1]
  kv=[c...]
]=$

if(a then={
  print(a.0.1 -2)  # A remark.
} elif=[{b} {
  c.d=["k"=1 [2]=3 c...]
}] else={})

x=Pond(of=Place {[
  depth=2.50
]})
print(["a"]\
  |mul(2)\
  |join(" {x|f("
  ")}
    b\
  c")
)
print("""
  raw {
    """
""" """inline""" "")
"#;

#[test]
fn the_style_is_left_alone() {
    check(&[(STYLED, STYLED)]);
}

#[test]
fn the_encoding_and_the_line_ends_stay() {
    let utf16 = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    for (mark, end) in [
        ("", "\r\n"),
        ("", "\r"),
        ("\u{FEFF}", "\n"),
        ("\u{FEFF}", "\r\n"),
    ] {
        let text = format!("{mark}a = \"é{end}b\"{end}c");
        let formatted = format!("{mark}a=\"é{end}b\"{end}c{end}");
        assert_eq!(format(&text).unwrap(), formatted);
        if !mark.is_empty() {
            assert_eq!(format_bytes(&utf16(&text), "").unwrap(), utf16(&formatted));
        }
    }
}

#[test]
fn errors_and_limits_are_reported() {
    assert!(format("f(a, b)").unwrap_err().has_errors());
    let depth = limits::NESTING;
    let lines = "a\n".repeat(limits::FILE_SIZE / depth / 2);
    let deep = "[\n".repeat(depth) + &lines + &"]".repeat(depth);
    assert!(
        format(&deep)
            .unwrap_err()
            .to_string()
            .contains("larger than the limit")
    );
}

/// Adds and removes layout at random, and keeps each change after which the text still parses.
fn scramble(text: &str, changes: usize, random: &mut Rng) -> String {
    const LAYOUT: [&str; 10] = [
        "",
        " ",
        "\t",
        "\n",
        "\n\n",
        "\n   ",
        "\\\n",
        " \\\n\t",
        "#c\n",
        " # d \n  ",
    ];
    let mut text = text.to_owned();
    for _ in 0..changes {
        let at = random.usize(..=text.len());
        let Some((before, mut after)) = text.split_at_checked(at) else {
            continue;
        };
        if random.bool() {
            after = after.trim_ascii_start();
        }
        let changed = [before, LAYOUT[random.usize(..LAYOUT.len())], after].concat();
        if syntax::parse(FileId(0), &changed, Dialect::MacroString).is_ok() {
            text = changed;
        }
    }
    text
}

#[test]
fn every_file_here_keeps_its_meaning() {
    let walk = WalkDir::new(root()).sort_by_file_name().into_iter();
    let walk = walk.filter_entry(|it| it.file_name() != "target" && it.file_name() != ".git");
    let (mut random, mut count) = (Rng::with_seed(1), 0);
    for path in walk.flatten().map(|entry| entry.into_path()) {
        if !path.is_file() || path.extension().is_none_or(|it| it != "axol") {
            continue;
        }
        let mut sources = Sources::default();
        let file = sources.add_bytes(String::new(), &fs::read(path).unwrap());
        let text = file.map(|file| &sources.file(file).text);
        if let Some(text) = text.ok().filter(|text| essence(text).is_some()) {
            format_soundly(text);
            format_soundly(&scramble(text, 3, &mut random));
            count += 1;
        }
    }
    assert!(count > 900, "only {count} files were found");
}

#[test]
fn generated_programs_keep_their_meaning() {
    for seed in 0..40 {
        let text = generator::program(seed);
        format_soundly(&text);
        format_soundly(&scramble(&text, 10, &mut Rng::with_seed(seed)));
    }
}

#[test]
fn any_layout_keeps_its_meaning() {
    for seed in 0..100 {
        format_soundly(&scramble(STYLED, 150, &mut Rng::with_seed(seed)));
    }
}
