//! Warnings that depend on what a value is known to be.

use insta::assert_snapshot;

use crate::warnings::{assert_quiet, check, check_files};
use crate::{outline, transcript};

/// Each source gets one warning, which holds its text.
#[track_caller]
fn assert_says(cases: &[(&str, &str)]) {
    for (source, text) in cases {
        let report = check(source);
        let said = report.render(false);
        let mut explanation = said.lines().filter(|line| !line.ends_with(source));
        assert!(
            report.messages.len() == 1 && explanation.any(|line| line.contains(text)),
            "in {source}\n{said}"
        );
    }
}

#[test]
fn each_kind_in_full() {
    let sources = &[
        r#"File("a")|each({print($.val)})"#,
        "print(range(3)|len)",
        "print([1 2]|sum)",
        r#"b=input() print(b|eq("")|te(0 b|num))"#,
        r#"if("ab"|find("a") {})"#,
        r#"x=1 print("{{x}}" "\\d{3}" "echo ${x}")"#,
        r#"print("a b"|split.0)"#,
        "sum=0\nprint(sum|sum(1))",
        "if(true {1} {2})",
        r#"[kv=[area]]=import("./lib.axol")"#,
        r#"import("./lib.axol").aera(1 2)"#,
    ];
    assert_snapshot!(transcript(sources, check));
}

#[test]
fn files_in_place_of_their_lines() {
    assert_says(&[
        (r#"f=File("a") g={f|map({$.val})}"#, "`f.lines()`"),
        ("os.stdin|filter", "`os.stdin.lines()`"),
        (r#"with(File("a") do={$.0|each({})})"#, "`$.0.lines()`"),
        (r#"with(f=File("a") do={[kv=[f]]=$ f|sort})"#, "`f.lines()`"),
        (r#"child=os.start(["ls"]) child.stdout|join"#, "lines()"),
        (r#"print([File("a")...])"#, "lines()|map"),
    ]);
    assert_quiet(&[
        r#"File("a").lines()|each({})"#,
        r#"f=File("a") f=f.read() f|each({})"#,
        "File={[1]} File()|each({})",
    ]);
}

#[test]
fn generators_in_place_of_boxes() {
    assert_says(&[
        (
            "count={loop({pause(1)})} g=count() print([g...])",
            "`g|map...`",
        ),
        ("print(seq(1 3)|reverse)", "|map|reverse"),
        ("print(range(3)|find(2))", "|map|find(...)"),
        ("evens={range(0 9 step=2)} print(evens().0)", "|map().0"),
        (r#"lib=import("./lib.axol") [pos=[a]]=lib.ticks()"#, "|map`"),
        (r#"print(File("a").lines()|len)"#, "|map|len"),
    ]);
    assert_quiet(&[
        "print(range(3)|map|len [range(3)|map...] range(3)|max)",
        "f={pause(seconds=1) [1]} print(f()|len)",
        "f={$.0|then({return([1] from=f)}) range(3)} print(f(1)|len)",
        "g=range(3) g=g|map print(g|len)",
        "g=range(3) true|then({up(g=[1])}) print(g|len)",
    ]);
}

#[test]
fn folds_of_one_box() {
    assert_says(&[
        ("xs=[1 2] print(mul(xs))", "`mul(xs...)`"),
        ("f={$.0|map({$.val.n})|sum}", "...)`"),
        ("print(range(3)|sum)", "`sum(range(3)|map...)`"),
        ("xs=[1 2] print(xs|sub)", "`sub(xs...)`"),
    ]);
    assert_quiet(&["xs=[1] print(sum(xs...) xs|sum([2]) xs|min) f={$.0|sum}"]);
}

#[test]
fn arms_that_both_run() {
    assert_says(&[
        ("f={$.0|te(print(1) 0)}", "has an effect"),
        ("f={$.0|te(1|div($.0) 0)}", "can throw"),
        ("f={$.0|te([$.1|get(2)] 0)}", "can throw"),
        ("f={$.0|eq(null)|te(0 $.0|len)}", "can throw"),
        ("f={$.0|te(os.remove($.0) 0)}", "has an effect"),
        ("f={$.0|te(throw(1) 0)}", "has an effect"),
        (
            r#"json=import("json") f={$.0|te(json.parse($.0) [])}"#,
            "can throw",
        ),
        ("f={$.0|te($.0.size() 0)}", "may throw"),
        ("say={print(1)} f={$.0|te(say() 0)}", "has an effect"),
        ("f={$.0|te($.0|mul(f($.0|sub(1))) 1)}", "recurses"),
    ]);
    assert_quiet(&[
        "twice={$.0|mul(2)} f={$.0|te(twice($.0) $.0|div(2))}",
        "f={$.0|te($.0|get(1 default=0) $.0|len)}",
    ]);
}

#[test]
fn positions_as_conditions() {
    for test in [
        r#"s|find("a")|then({})"#,
        r#"s|find("a")|else({})"#,
        r#"while({s|find("a")} do={})"#,
        r#"at=s|find("a") if(at {})"#,
        r#"if(false elif=[{s|find("a")} {}])"#,
        r#"print(not(s|find("a")))"#,
        r#"if(true|and(s|find("a")) {})"#,
        r#"[1]|filter({s|find("a")})"#,
        r#"print(s|find("a")|or(-1))"#,
    ] {
        assert_says(&[(&format!("s=input() {test}"), r#"`"a"|in(s)`"#)]);
    }
    assert_quiet(&[r#"s="a" if(s|find("a")|ne(null) {}) print(null|or(s|find("a")))"#]);
    assert_quiet(&[r#"s=input() at=s|find("a") print(at|or(0) s|find("b")|or(0))"#]);
}

#[test]
fn braces_meant_as_text() {
    assert_says(&[
        (r#"print("{0} items")"#, r"`\{0\}`"),
        (r#"print("[a-z]{1}")"#, r"`\{1\}`"),
        (r#"print("echo ${HOME}")"#, r"`$\{HOME\}`"),
        (r#"print("\\p{Greek}")"#, r"`\{Greek\}`"),
    ]);
    assert_quiet(&[r#"x=1 print("\\d\{3\} $\{x\} \u{24}{x} $ {x} {{x}()} \{{x}\}")"#]);
}

#[test]
fn a_counted_range_in_a_pattern_is_shown_its_escape() {
    let report = crate::parse(r#"print("\\d{2,}")"#).unwrap_err();
    assert!(report.render(false).contains(r"`\{2,3\}`"));
}

#[test]
fn calls_of_what_is_no_function() {
    assert_says(&[
        ("xs=[[n=1]] print(xs|sort.0.n)", "`xs|sort().0.n`"),
        ("f={[n=$.0]} print(1|f.n)", "`1|f().n`"),
        ("len=[1]|len print([2]|len)", "`len` is shadowed"),
        (
            "sum=0 [1]|each({up(sum=sum|sum($.val))})",
            "`sum` is shadowed",
        ),
        ("f={[kv=[max=9]]=$ [1]|max}", "`max` is shadowed"),
        (r#"text="a" print(text|contains("x"))"#, r#"`"x"|in(text)`"#),
        (r#"text="a" print(text.includes("x"))"#, r#"`"x"|in(text)`"#),
        ("xs=[] insert(xs 0 5)", "`xs|add(5 at=0)`"),
    ]);
    assert_quiet(&[
        r#"print("a b"|split().0) sum=1|sum(2) print(sum)"#,
        "T=type({[]}) T.of={1} print(1|T.of)",
        "sub={1} print(sub())",
    ]);
}

#[test]
fn members_and_their_arguments() {
    assert_says(&[
        (r#"os.exsts("a")"#, "did you mean `exists`?"),
        (
            r#"system=os system.run(["ls"] inptu="")"#,
            "no argument `inptu`; did you mean `input`?",
        ),
        (
            r#"j=import("json") k=j k.prase("1")"#,
            "did you mean `parse`?",
        ),
        (r#"print(import("math").PI)"#, "did you mean `pi`?"),
        (r#"File("a").readline()"#, "did you mean `readLine`?"),
        (r#"File("a" "w")"#, r#"`mode="w"`"#),
        (r#"import("math").Random(1).int(1)"#, "`high` is required"),
        (
            r#"[kv=[aera _...]]=import("./lib.axol")"#,
            "did you mean `area`?",
        ),
        ("[kv=[run]]=os", "`[kv=[run _...]]`"),
        (r#"[pos=[area]]=import("./lib.axol")"#, "`[kv=[area _...]]`"),
        ("log.inof(1)", "did you mean `info`?"),
    ]);
    assert_quiet(&[
        r#"[kv=[parse]]=import("json")"#,
        r#"[kv=[stdin stdout stderr wait kill]]=os.start(["ls"])"#,
        r#"[kv=[area ticks extra=1]]=import("./lib.axol")"#,
        r#"lib=import("./lib.axol") lib.extra|then({})"#,
        "os.mine={1} os.mine()",
        "os.exit={[pos=[a b]]=$} os.exit(1 2)",
        "os=[] print(os.anything)",
    ]);
}

#[test]
fn import_cycles() {
    let ring = |first| {
        check_files(&[
            ("app.axol", r#"import("./a.axol")"#),
            ("a.axol", first),
            ("b.axol", r#"c=import("./c.axol")"#),
            ("c.axol", r#"[kv=[State _...]]=import("./a.axol")"#),
        ])
    };
    assert_eq!(
        outline(&ring(r#"b=import("./b.axol") State=1"#)),
        ["c.axol:1:6 import cycle: a.axol -> b.axol -> c.axol -> a.axol"]
    );
    assert!(ring(r#"State=1 b=import("./b.axol")"#).is_empty());
    assert!(ring(r#"load={import("./b.axol")} State=1"#).is_empty());
}
