//! How long an editor waits for the language server.

use std::fs;
use std::io::BufReader;
use std::process::{ChildStdin, ChildStdout, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, anyhow, ensure};
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use crate::synthetic::{self, Style};
use crate::workshop::Workshop;
use crate::{measure, report};

const LINES: usize = 5_000;

/// Every file starts with these, so every file is searched for `shared`.
const HEAD: &str = "shared={[pos=[a] kv=[b=1]]=$ a}\nshared(1)\n";

/// Each request, and its line and character in [`HEAD`]. The first waits for the diagnostics instead.
const QUESTIONS: [(&str, u32, u32); 9] = [
    ("publishDiagnostics", 0, 0),
    ("hover", 1, 0),
    ("definition", 1, 0),
    ("completion", 1, 7),
    ("signatureHelp", 1, 7),
    ("references", 1, 0),
    ("rename", 1, 0),
    ("documentSymbol", 0, 0),
    ("formatting", 0, 0),
];

pub fn run(workshop: &Workshop, runs: usize) -> Result<()> {
    let (whole, split) = (times(workshop, 1, runs)?, times(workshop, 10, runs)?);
    let mut rows = vec![
        ["answer", "one file", "ten files"]
            .map(String::from)
            .to_vec(),
    ];
    for (((method, ..), whole), split) in QUESTIONS.iter().zip(whole).zip(split) {
        rows.push(vec![
            method.to_string(),
            format!("{whole:.0}"),
            format!("{split:.0}"),
        ]);
    }
    print!(
        "Medians of {runs} runs, in ms from a change to the answer, in {LINES} lines.\n\n{}",
        report::table(&rows)
    );
    Ok(())
}

/// For a project of so many files, of which the one being edited imports the others.
fn times(workshop: &Workshop, files: usize, runs: usize) -> Result<Vec<f64>> {
    let folder = workshop.path(&format!("editor-{files}"));
    fs::create_dir_all(&folder)?;
    let part = HEAD.to_owned() + &synthetic::program(Style::Functions, LINES / files);
    let mut text = part.clone();
    for number in 1..files {
        fs::write(folder.join(format!("{number}.axol")), &part)?;
        text += &format!("import(\"./{number}.axol\")\n");
    }
    let mut command = workshop.axol_gen();
    let mut server = command
        .arg("lsp")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let mut editor = Editor {
        to: server.stdin.take().context("no stdin")?,
        from: BufReader::new(server.stdout.take().context("no stdout")?),
    };
    let root = format!("file://{}", folder.display());
    editor.request("initialize", json!({ "rootUri": root, "capabilities": {} }))?;
    editor.notify("initialized", json!({}))?;
    let uri = format!("{root}/app.axol");
    editor.notify(
        "textDocument/didOpen",
        json!({ "textDocument": { "uri": uri, "version": 0, "text": "" } }),
    )?;

    let (mut medians, mut version) = (Vec::new(), 0);
    for (name, line, character) in QUESTIONS {
        let mut times = Vec::new();
        for _ in 0..runs {
            version += 1;
            let document = json!({ "uri": uri, "version": version });
            let changes = json!([{ "text": format!("{text}edit = {version}\n") }]);
            let start = Instant::now();
            editor.notify(
                "textDocument/didChange",
                json!({ "textDocument": document, "contentChanges": changes }),
            )?;
            if name == "publishDiagnostics" {
                while !matches!(editor.receive()?, Message::Notification(it) if it.params["version"] == version)
                {
                }
            } else {
                let position = json!({ "line": line, "character": character });
                let params =
                    json!({ "textDocument": document, "position": position, "newName": "common" });
                let answer = editor.request(&format!("textDocument/{name}"), params)?;
                ensure!(
                    !answer.is_null() && answer != json!([]),
                    "`{name}` found nothing"
                );
            }
            times.push(start.elapsed().as_secs_f64() * 1000.0);
        }
        medians.push(measure::median(times));
    }
    editor.request("shutdown", Value::Null)?;
    editor.notify("exit", Value::Null)?;
    server.wait()?;
    Ok(medians)
}

struct Editor {
    to: ChildStdin,
    from: BufReader<ChildStdout>,
}

impl Editor {
    fn notify(&mut self, method: &str, params: Value) -> Result<()> {
        Ok(Message::from(Notification::new(method.into(), params)).write(&mut self.to)?)
    }

    fn receive(&mut self) -> Result<Message> {
        Message::read(&mut self.from)?.context("the server has ended")
    }

    fn request(&mut self, method: &str, params: Value) -> Result<Value> {
        Message::from(Request::new(0.into(), method.into(), params)).write(&mut self.to)?;
        loop {
            if let Message::Response(response) = self.receive()? {
                return response
                    .response_result
                    .map_err(|it| anyhow!("`{method}`: {}", it.message));
            }
        }
    }
}
