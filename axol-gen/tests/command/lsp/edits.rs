//! The changes that the server offers.

use serde_json::{Value, json};

use super::{Editor, SHAPES, project};

fn rename(editor: &mut Editor, marked: &str, new: &str) -> Result<Value, String> {
    let edit = editor.try_at(marked, "rename", json!({ "newName": new }))?;
    Ok(edit["changes"].clone())
}

#[test]
fn a_rename_changes_all_that_must_agree() {
    let mut editor = project();
    let app = editor.uri("app.axol");
    for (before, after) in [
        (
            "a‸=1 f={up(a=2) \"🦎{a}\"} g={a=3 a} [a=a]",
            "z=1 f={up(z=2) \"🦎{z}\"} g={a=3 a} [a=z]",
        ),
        ("a‸=1 f={z=2 z}", "z=1 f={z=2 z}"),
        // The read may mean either.
        ("a‸=1 f={g={a} g() a=2 g()}", "z=1 f={g={z} g() z=2 g()}"),
        (
            "f={[kv=[a‸]]=$ a} g={f($...)} f(a=1) g(a=2)",
            "f={[kv=[z]]=$ z} g={f($...)} f(z=1) g(z=2)",
        ),
        (
            "A=type({[a‸={} b={$me.a()}]}) B=type({[a={}]} of=A) B().a() [a=1].a",
            "A=type({[z={} b={$me.z()}]}) B=type({[z={}]} of=A) B().z() [a=1].a",
        ),
    ] {
        let changes = rename(&mut editor, before, "z").unwrap();
        assert_eq!(editor.edited("app.axol", &changes[&app]), after);
    }
    let changes = rename(
        &mut editor,
        "[kv=[area _...]]=import(\"./shapes.axol\") area‸(1 2)",
        "size",
    )
    .unwrap();
    assert_eq!(
        editor.edited("app.axol", &changes[&app]),
        "[kv=[size _...]]=import(\"./shapes.axol\") size(1 2)"
    );
    let shapes = editor.edited("shapes.axol", &changes[editor.uri("shapes.axol")]);
    assert_eq!(shapes, SHAPES.replace("area=", "size="));
}

#[test]
fn a_rename_that_may_change_the_meaning_is_refused() {
    let mut editor = project();
    for (code, new, why) in [
        ("a‸=1", "1x", "is not a name"),
        ("print‸(1)", "say", "belongs to the library"),
        (
            "[kv=[parse‸]]=import(\"json\")",
            "read",
            "belongs to the library",
        ),
        (
            "a‸=1 b=2",
            "b",
            "already means something else, at app.axol:1:5",
        ),
        ("a‸=1 f={b=2 a}", "b", "already means"),
        ("b=1 f={a‸=2 b}", "b", "already means"),
        ("a‸=1 print(a)", "print", "already means"),
        ("a‸=1 a|and(2)", "and", "already means"),
        ("[a‸=1 b=2]", "b", "already means"),
        (
            "p=[a‸=1] f={$.0.a}",
            "b",
            "at app.axol:1:16 shows only when the program runs",
        ),
        (
            "m=import(\"./shapes.axol\") f={$.0.area} f(m) m.area‸",
            "b",
            "shows only when",
        ),
        ("p=[a‸=1] p|get(\"a\")", "b", "shows only when"),
        ("[]|each({[kv=[key val‸]]=$})", "item", "shows only when"),
        (
            "a‸=1\nprint(1 + a)",
            "b",
            "mend the syntax error at app.axol:2:1",
        ),
    ] {
        let refusal = rename(&mut editor, code, new).expect_err(code);
        assert!(refusal.contains(why), "{code} gives {refusal}");
    }
}

#[test]
fn a_quick_fix_does_what_the_hint_says() {
    let mut editor = project();
    let app = editor.uri("app.axol");
    let everywhere =
        json!({ "start": { "line": 0, "character": 0 }, "end": { "line": 9, "character": 0 } });
    for (before, after) in [
        ("print(\"🦎\", 2)", Some("print(\"🦎\" 2)")),
        (
            "a=1 print(a * len(\"b\"))",
            Some("a=1 print(a|mul(len(\"b\")))"),
        ),
        ("print(1 + 2 * 3)", None),
        ("n=1\nn += 2", Some("n=1\nn=n|sum(2)")),
        ("a=[] print(a[0])", Some("a=[] print(a|get(0))")),
        ("a=[] a[0]=1", None),
        ("print (1)", Some("print(1)")),
        ("print(!true)", Some("print(not(true))")),
        ("print('a')", Some("print(\"a\")")),
        ("// note", Some("# note")),
        ("prnit(1)", Some("print(1)")),
        ("os.exsts(\"a\")", Some("os.exists(\"a\")")),
        ("os.run([] inptu=1)", Some("os.run([] input=1)")),
        ("import(\"shapes\")", Some("import(\"./shapes.axol\")")),
        (
            "#!/bin/x\n# Doc.\nf={json.parse(\"1\")}",
            Some("#!/bin/x\njson=import(\"json\")\n# Doc.\nf={json.parse(\"1\")}"),
        ),
        (
            "n=0 []|each({n=n|sum(1)})",
            Some("n=0 []|each({up(n=n|sum(1))})"),
        ),
        ("[]|each({print($.value)})", Some("[]|each({print($.val)})")),
        ("1|then(print(2))", Some("1|then({print(2)})")),
        (
            "f={1|then({return(2)}) 3}",
            Some("f={1|then({return(2 from=f)}) 3}"),
        ),
        ("if(\"ab\"|find(\"a\") {})", Some("if(\"a\"|in(\"ab\") {})")),
        ("print(\"a{3}\")", Some("print(\"a\\{3\\}\")")),
    ] {
        let actions = editor
            .try_at(
                before,
                "codeAction",
                json!({ "range": everywhere, "context": {} }),
            )
            .unwrap();
        let edits = &actions[0]["edit"]["changes"][&app];
        let mended = edits.is_array().then(|| editor.edited("app.axol", edits));
        assert_eq!(mended.as_deref(), after, "in {before}");
    }
}

#[test]
fn formatting_keeps_line_ends_and_leaves_errors_alone() {
    let mut editor = project();
    for (before, after) in [
        (
            "a=1\r\nb = \"🦎\"\r\nc=[ 1 ]\r\nd=2\r\n",
            "a=1\r\nb=\"🦎\"\r\nc=[1]\r\nd=2\r\n",
        ),
        ("a = 1", "a=1\n"),
        ("a = f(", "a = f("),
    ] {
        let edits = editor.at(before, "formatting");
        assert_eq!(editor.edited("app.axol", &edits), after);
    }
}
