//! A cold use of a hot value leaves the hot code as it was.

use super::ir;

/// What makes `data` and `hot`, and the hot code that works on `items`.
type Program = (&'static str, &'static str);

const MOVE: &str = "items|each({
  body=$.val
  body.v=body.v|sub(body.x|mul(0.01))
  body.x=body.x|sum(body.v|mul(0.01))
})";

const RECORDS: Program = (
    "data=range(20)|map({[x=$.val|div(2) v=0.0]}) hot=data.0",
    MOVE,
);

const INSTANCES: Program = (
    "Body=type({[x=$.0 v=0.0]}) data=range(20)|map({Body($.val|div(2))}) hot=data.0",
    MOVE,
);

const NUMBERS: Program = (
    "data=range(1000)|map hot=data",
    "range(items|len)|each({items|set($.val items|get($.val)|mul(5)|bitAnd(0xffff))})",
);

/// The IR of `advance`, in a program that also runs `cold` once. It recurses, so as not to be inlined.
fn hot_code((data, work): Program, cold: &str) -> String {
    let ir = ir(&format!(
        r#"json=import("json")
history=["started" [note="no news"]]
describe={{[pos=[thing]]=$ "{{thing|len}}: {{thing|keys|join}} {{thing|vals|join}}"}}
print(describe(json.parse(input())) describe(history))
advance={{
  [pos=[items rounds]]=$
  {work}
  rounds|then({{advance(items rounds|sub(1))}})
}}
{data}
range(1000)|each({{
  advance(data 9)
  $.val|eq(10)|then({{{cold}}})
}})
print(history)"#
    ));
    let variants = ir.split("\nfn ").filter(|it| it.starts_with("advance("));
    let lines = variants.flat_map(str::lines);
    // Labels are numbered through the whole program.
    let is_label = |line: &&str| matches!(line.split_whitespace().next(), Some("label" | "jump"));
    Vec::from_iter(lines.filter(|line| !is_label(line))).join("\n")
}

#[track_caller]
fn assert_no_cliff(cold: &str) {
    for program in [RECORDS, INSTANCES, NUMBERS] {
        let (calm, provoked) = (hot_code(program, ""), hot_code(program, cold));
        assert!(
            !calm.is_empty() && calm == provoked,
            "{calm}\n\nbecame\n\n{provoked}"
        );
    }
}

#[test]
fn the_calm_programs_are_typed() {
    for (program, sign) in [
        (RECORDS, "float = Field[x]"),
        (INSTANCES, "box[Body] = item("),
        (NUMBERS, "int = LentItem"),
    ] {
        let code = hot_code(program, "");
        assert!(code.contains(sign), "{code}");
        assert!(!code.contains('|') && !code.contains(": any"), "{code}");
    }
}

#[test]
fn thrown() {
    assert_no_cliff("throw(\"bad\" hot)");
}

#[test]
fn printed() {
    assert_no_cliff("print(\"bad\" hot \"{hot}\")");
}

#[test]
fn logged() {
    assert_no_cliff("history|add(hot)");
}

#[test]
fn written_as_json() {
    assert_no_cliff("print(json.stringify(data))");
}

#[test]
fn given_to_a_shared_helper() {
    assert_no_cliff("print(describe(hot))");
}

#[test]
fn given_to_a_task() {
    assert_no_cliff("print(await(Task({sleep(0) $.0|len} hot)))");
}
