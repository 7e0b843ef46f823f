//! The language server, through its protocol.

mod answers;
mod editor;
mod edits;

use serde_json::{Value, json};

use self::editor::{CURSOR, Editor, list};

const SHAPES: &str = "\
# The size of a rectangle.
area={[pos=[width height] kv=[scale=1]]=$ width|mul(height scale)}
Pet=type({
  [kv=[name]]=$
  [
    name=name
    # Says hello.
    greet={\"I am {$me.name}\"}
  ]
})
";

const POND: &str = "\
/// Counts the vowels.
pub fn count_vowels(text: &str, with_y: Option<bool>) -> usize { 0 }
pub struct Tank {
    /// In litres.
    pub water_level: f64,
}
impl Tank {
    pub fn new() -> Self { Self { water_level: 0.0 } }
    pub fn top_up(&mut self, by: f64) {}
}
";

fn project() -> Editor {
    Editor::new(&[("shapes.axol", SHAPES), ("pond.rs", POND)])
}

#[test]
fn diagnostics_follow_unsaved_text_in_utf16() {
    let mut editor = project();
    editor.edit("app.axol", "print(\"🦎é\" totl)\r\nprint(\r\n");
    assert_eq!(
        editor.diagnostics("app.axol"),
        ["1:5 this `(` is never closed", "0:12 `totl` is not defined"]
    );
    editor.edit("app.axol", "print(import(\"./new.axol\").size)");
    assert_eq!(
        editor.diagnostics("app.axol"),
        ["0:13 cannot find the module `./new.axol`"]
    );
    editor.edit("new.axol", "sise=1");
    assert_eq!(
        editor.diagnostics("app.axol"),
        ["0:27 the module \"./new.axol\" has no `size`"]
    );
    editor.edit("new.axol", "size=1");
    assert_eq!(editor.diagnostics("app.axol"), [""; 0]);
}

#[test]
fn the_errors_of_a_closed_import_go_with_its_importer() {
    let mut editor = Editor::new(&[("a b é.axol", "1, 2")]);
    editor.edit("app.axol", "import(\"./a b é.axol\")");
    assert_eq!(
        editor.diagnostics("a%20b%20%C3%A9.axol"),
        ["0:1 unexpected comma"]
    );
    let uri = editor.uri("app.axol");
    editor.notify(
        "textDocument/didClose",
        json!({ "textDocument": { "uri": uri } }),
    );
    assert_eq!(editor.diagnostics("a%20b%20%C3%A9.axol"), [""; 0]);
}

#[test]
fn wrong_messages_are_refused_and_the_server_goes_on() {
    let mut editor = project();
    editor.notify("textDocument/didOpen", json!({ "textDocument": 1 }));
    assert!(
        editor
            .request("no/such", json!({}))
            .unwrap_err()
            .contains("not supported")
    );
    assert!(editor.request("textDocument/hover", json!([])).is_err());
    let far = json!({ "position": { "line": 9, "character": 99 } });
    let hover = editor.try_at("print", "hover", far).unwrap();
    assert_eq!(hover["range"]["end"], json!({ "line": 0, "character": 5 }));
    assert_eq!(editor.request("shutdown", Value::Null), Ok(Value::Null));
    assert!(editor.exit().success());
    assert_eq!(project().exit().code(), Some(1));
}

#[test]
fn no_half_typed_text_spoils_an_answer() {
    let typed = "é=import(\"./shapes.axol\")\nf={\n  [kv=[a=[b=1]]]=$\n  if({a.b} {\"🦎{a|é.area(k=$)}\"})\n}\n";
    let mut editor = project();
    for (count, (at, _)) in typed.char_indices().enumerate() {
        let text = format!("{}{CURSOR}{}", &typed[..at], ["", "\nf(a=1)"][count % 2]);
        let method = ["completion", "signatureHelp", "references"][count % 3];
        let answer = editor.try_at(&text, method, Value::Null);
        assert!(answer.is_ok(), "{method} in {text}");
    }
}
