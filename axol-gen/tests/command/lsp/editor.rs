//! The editor's side of the protocol.

use std::collections::HashMap;
use std::io::BufReader;
use std::process::{Child, ChildStdout, ExitStatus, Stdio};

use axol_tests::sandbox;
use axol_tests::sandbox::Sandbox;
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

/// Marks the cursor in a text.
pub const CURSOR: char = '‸';

pub struct Editor {
    pub sandbox: Sandbox,
    server: Child,
    output: BufReader<ChildStdout>,
    root: String,
    open: HashMap<String, String>,
    /// The document and the position of the latest text typed.
    cursor: Value,
    sent: i32,
}

impl Editor {
    /// Starts a server in a folder with these files.
    pub fn new(files: &[(&str, &str)]) -> Self {
        let sandbox = sandbox!();
        for (name, text) in files {
            sandbox.write(name, text);
        }
        let mut command = sandbox.axol_gen("lsp");
        let mut server = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let root = format!(
            "file://{}",
            sandbox.path("").canonicalize().unwrap().display()
        );
        let mut editor = Self {
            output: BufReader::new(server.stdout.take().unwrap()),
            sandbox,
            server,
            root,
            open: HashMap::new(),
            cursor: Value::Null,
            sent: 0,
        };
        let params = json!({ "rootUri": editor.root, "capabilities": {} });
        editor.request("initialize", params).unwrap();
        editor.notify("initialized", json!({}));
        editor
    }

    pub fn uri(&self, name: &str) -> String {
        format!("{}/{name}", self.root)
    }

    fn send(&mut self, message: Message) {
        message.write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    fn receive(&mut self) -> Message {
        Message::read(&mut self.output)
            .unwrap()
            .expect("the server has ended")
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(Notification::new(method.into(), params).into());
    }

    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, String> {
        self.sent += 1;
        self.send(Request::new(self.sent.into(), method.into(), params).into());
        loop {
            if let Message::Response(response) = self.receive() {
                return response.response_result.map_err(|error| error.message);
            }
        }
    }

    /// Gives a buffer this text, which is not saved.
    pub fn edit(&mut self, name: &str, marked: &str) -> &mut Self {
        let before = marked.split(CURSOR).next().unwrap();
        let line = before.rsplit('\n').next().unwrap();
        let position = json!({ "line": before.matches('\n').count(), "character": line.encode_utf16().count() });
        let (uri, text) = (self.uri(name), marked.replace(CURSOR, ""));
        self.cursor = json!({ "textDocument": { "uri": uri }, "position": position });
        self.sent += 1;
        let document =
            json!({ "uri": uri, "version": self.sent, "languageId": "axol", "text": text });
        let changes = json!([{ "text": text }]);
        match self.open.insert(name.into(), text) {
            None => self.notify("textDocument/didOpen", json!({ "textDocument": document })),
            Some(_) => self.notify(
                "textDocument/didChange",
                json!({ "textDocument": document, "contentChanges": changes }),
            ),
        }
        self
    }

    /// Types `marked` as all of `app.axol`, and asks about its cursor.
    pub fn try_at(&mut self, marked: &str, method: &str, more: Value) -> Result<Value, String> {
        self.edit("app.axol", marked);
        self.try_again(method, more)
    }

    pub fn try_again(&mut self, method: &str, more: Value) -> Result<Value, String> {
        let mut params = self.cursor.as_object().unwrap().clone();
        params.extend(more.as_object().cloned().unwrap_or_default());
        self.request(&format!("textDocument/{method}"), params.into())
    }

    #[track_caller]
    pub fn at(&mut self, marked: &str, method: &str) -> Value {
        self.try_at(marked, method, Value::Null).unwrap()
    }

    /// Waits for the next diagnostics of a file: where each starts, and its first line.
    pub fn diagnostics(&mut self, name: &str) -> Vec<String> {
        loop {
            if let Message::Notification(Notification { params, .. }) = self.receive()
                && params["uri"] == self.uri(name)
            {
                let title = |it: &Value| {
                    it["message"]
                        .as_str()
                        .unwrap()
                        .lines()
                        .next()
                        .unwrap()
                        .to_owned()
                };
                let all = list(&params["diagnostics"]).iter();
                return all
                    .map(|it| format!("{} {}", start_of(it), title(it)))
                    .collect();
            }
        }
    }

    /// A location as `file line:character`.
    pub fn shown(&self, location: &Value) -> String {
        let uri = location["uri"].as_str().unwrap_or("nowhere");
        format!(
            "{} {}",
            uri.trim_start_matches(&self.uri("")),
            start_of(location)
        )
    }

    /// The text of a file after these edits.
    pub fn edited(&self, name: &str, edits: &Value) -> String {
        let text = self
            .open
            .get(name)
            .cloned()
            .unwrap_or_else(|| self.sandbox.read(name));
        let mut units = Vec::from_iter(text.encode_utf16());
        let offset = |at: &Value| {
            let above = text
                .split_inclusive('\n')
                .take(at["line"].as_u64().unwrap() as usize);
            above.flat_map(str::encode_utf16).count() + at["character"].as_u64().unwrap() as usize
        };
        for edit in list(edits).iter().rev() {
            let range = offset(&edit["range"]["start"])..offset(&edit["range"]["end"]);
            units.splice(range, edit["newText"].as_str().unwrap().encode_utf16());
        }
        String::from_utf16(&units).unwrap()
    }

    pub fn exit(&mut self) -> ExitStatus {
        self.notify("exit", Value::Null);
        self.server.wait().unwrap()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn start_of(placed: &Value) -> String {
    let start = &placed["range"]["start"];
    format!("{}:{}", start["line"], start["character"])
}
