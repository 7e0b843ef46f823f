//! What the server says about a place.

use std::fs;

use serde_json::{Value, json};

use super::{Editor, SHAPES, list, project};

const IMPORTS: &str = "shapes=import(\"./shapes.axol\") pond=import(\"./pond.rs\")\n";

fn labels(editor: &mut Editor, marked: &str) -> Vec<String> {
    let items = editor.at(marked, "completion");
    let label = |item: &Value| item["label"].as_str().unwrap().to_owned();
    list(&items).iter().map(label).collect()
}

#[test]
fn hover_gives_the_signature_and_the_doc() {
    let mut editor = project();
    for (code, wanted) in [
        (
            "shapes.ar‸ea",
            "```axol\narea(width height scale=1)\n```\n\nThe size of a rectangle.",
        ),
        ("[kv=[area _...]]=shapes area‸", "The size of a rectangle."),
        ("shapes.Pet(name=1).greet‸()", "Says hello."),
        ("shapes.area(1 2 sca‸le=3)", "scale=1"),
        ("x|spl‸it", "split(text [sep] max=null)"),
        ("x|spl‸it", "The pieces between each `sep`"),
        ("os.read‸File", "Gives all of its text, or its bytes"),
        (
            "with(File(\"a\") do={$.0.read‸Line})",
            "Gives the next line",
        ),
        ("re=import(\"re\") re.mat‸ch", "match(text pattern)"),
        ("re=import(\"re\") re.mat‸ch", "The first match anywhere"),
        (
            "pond.count‸Vowels",
            "countVowels(text [withY])\n```\n\n```rust\nfn count_vowels(text: &str",
        ),
        ("pond.count‸Vowels", "Counts the vowels."),
        ("pond.Tank().water‸Level", "In litres."),
    ] {
        let hover = editor.at(&format!("{IMPORTS}{code}"), "hover");
        let text = hover["contents"]["value"].as_str().unwrap_or_default();
        assert!(text.contains(wanted), "{code} gives {text}");
    }
}

#[test]
fn every_name_of_the_prelude_has_a_doc() {
    let items = project().at("‸", "completion");
    assert!(list(&items).len() > 100);
    let bare = list(&items)
        .iter()
        .filter(|it| it["documentation"].is_null());
    assert_eq!(
        Vec::from_iter(bare.map(|it| it["label"].to_string())),
        [""; 0]
    );
}

#[test]
fn definitions_are_found_across_files() {
    let mut editor = project();
    for (code, wanted) in [
        ("a=1 f={print(\"🦎\") a=2 a‸}", "app.axol 1:19"),
        ("a=1 f={up(a‸=2)}", "app.axol 1:0"),
        ("f={g‸()} g={}", "app.axol 1:8"),
        ("[kv=[area _...]]=shapes area‸()", "shapes.axol 1:0"),
        (
            "Cat=type({[]} of=shapes.Pet) Cat().greet‸",
            "shapes.axol 7:4",
        ),
        ("shapes.Pet(na‸me=1)", "shapes.axol 3:7"),
        ("import(\"./sha‸pes.axol\")", "shapes.axol 0:0"),
        ("pond.Tank().top‸Up(1)", "pond.rs 8:11"),
    ] {
        let found = editor.at(&format!("{IMPORTS}{code}"), "definition");
        assert_eq!(editor.shown(&found), wanted, "in {code}");
    }
    let found = editor.at("ea‸ch", "definition");
    let source = fs::read_to_string(&found["uri"].as_str().unwrap()["file://".len()..]).unwrap();
    let line = found["range"]["start"]["line"].as_u64().unwrap();
    assert_eq!(source.lines().nth(line as usize), Some("each={"));
}

#[test]
fn references_reach_the_files_that_import_this_one() {
    let user = "[kv=[area _...]]=import(\"../shapes.axol\")\nf={area=1 area}\narea(1 2)";
    let mut editor = Editor::new(&[("sub/user.axol", user), ("other.axol", "area=1")]);
    editor.edit("shapes.axol", &SHAPES.replace("area=", "‸area="));
    let context = json!({ "context": { "includeDeclaration": true } });
    let found = editor.try_again("references", context).unwrap();
    assert_eq!(
        Vec::from_iter(list(&found).iter().map(|it| editor.shown(it))),
        ["shapes.axol 1:0", "sub/user.axol 0:5", "sub/user.axol 2:0"]
    );
}

#[test]
fn completion_knows_members_and_keys() {
    let mut editor = project();
    for (code, wanted) in [
        ("shapes.‸\nnext=1", &["area", "Pet"][..]),
        ("f={\n  print(shapes.Pet().‸\n}", &["name", "greet"]),
        ("T=type({[n=0 bump={$me.‸}]})", &["n", "bump"]),
        ("p=[x=1] p.y=2 \"{p.‸}\"", &["x", "y"]),
        ("[[a=1]]|each({$.val.‸})", &["a"]),
        ("pond.Tank().‸", &["waterLevel", "new", "topUp"]),
        (
            "[kv=[‸]]=import(\"json\")",
            &["parse", "stringify", "object"],
        ),
        (
            "import(\"./‸\")",
            &["./pond.rs", "./shapes.axol", "./tools/"],
        ),
        ("# shapes.‸", &[]),
        ("\"shapes.‸\"", &[]),
    ] {
        assert_eq!(
            labels(&mut editor, &format!("{IMPORTS}{code}")),
            wanted,
            "in {code}"
        );
    }
    let keys = labels(&mut editor, "[]|sort(key=len ‸");
    assert_eq!(keys[0], "desc=");
    assert!(!keys.contains(&"key=".into()));
    assert_eq!(labels(&mut editor, "n=0 f={up(‸)}")[..2], ["n=", "f="]);
}

#[test]
fn completion_knows_names_and_pipes() {
    let mut editor = project();
    let names = labels(
        &mut editor,
        "outer=1 g={hidden=1} f={[pos=[own]]=$ ‸ later=2}",
    );
    assert_eq!(names[..4], ["own", "outer", "g", "f"]);
    assert!(names.contains(&"print".into()) && !names.contains(&"_walk".into()));

    let piped = labels(
        &mut editor,
        "count=1 none={[pos=[]]=$} twice={$.0}\ncount|‸\nnext=1",
    );
    assert_eq!(piped[0], "twice");
    for (name, is_offered) in [
        ("map", true),
        ("os", true),
        ("count", false),
        ("none", false),
        ("true", false),
    ] {
        assert_eq!(piped.contains(&name.into()), is_offered, "{name}");
    }
    let typed = editor.at("\"🦎\"|up‸", "completion")[0]["textEdit"]["range"].clone();
    assert_eq!(
        [&typed["start"]["character"], &typed["end"]["character"]],
        [5, 7]
    );
}

#[test]
fn signature_help_marks_the_argument() {
    let mut editor = project();
    for (code, wanted) in [
        ("shapes.area(‸", Some("width")),
        ("shapes.area(1‸", Some("width")),
        ("2|shapes.area(‸)", Some("height")),
        ("shapes.area(1 2 scale=‸\nnext=1", Some("scale=1")),
        ("shapes.area(len([]) ‸)", Some("height")),
        ("print(1 2 ‸)", Some("vals...")),
        ("pond.countVowels(withY=‸)", Some("[withY]")),
        ("[]|each({‸})", None),
        ("len([])‸", None),
    ] {
        let help = editor.at(&format!("{IMPORTS}{code}"), "signatureHelp");
        let marked = help["activeParameter"].as_u64().map(|active| {
            let signature = &help["signatures"][0];
            let ends = &signature["parameters"][active as usize]["label"];
            let [start, end] = [0, 1].map(|at| ends[at].as_u64().unwrap() as usize);
            &signature["label"].as_str().unwrap()[start..end]
        });
        assert_eq!(marked, wanted, "in {code}");
    }
}

#[test]
fn symbols_outline_a_file_and_search_the_project() {
    fn names(symbols: &Value) -> String {
        let each = list(symbols).iter().map(|it| match names(&it["children"]) {
            inner if inner.is_empty() => it["name"].as_str().unwrap().to_owned(),
            inner => format!("{}({inner})", it["name"].as_str().unwrap()),
        });
        Vec::from_iter(each).join(" ")
    }
    let mut editor = project();
    let outline = editor.at(&format!("broken=f(\n{SHAPES}"), "documentSymbol");
    assert_eq!(names(&outline), "broken area Pet(name greet)");
    let found = editor
        .request("workspace/symbol", json!({ "query": "GRT" }))
        .unwrap();
    let places = list(&found).iter().map(|it| editor.shown(&it["location"]));
    assert_eq!(Vec::from_iter(places), ["app.axol 8:4", "shapes.axol 7:4"]);
}
