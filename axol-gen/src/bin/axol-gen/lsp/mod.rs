//! The language server. It speaks the protocol, and the compiler's `ide` layer finds the answers.
//!
//! Messages are handled one at a time, in order. Diagnostics are found when none is waiting, so a burst
//! of typing is checked once.

mod diagnostics;
mod documents;
mod library;
mod manual;
mod places;
mod requests;
mod workspace;

use std::path::PathBuf;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde::Deserialize;
use serde_json::{Value, json};

use self::documents::Documents;
use crate::failure::{Failure, Result};
use crate::terminal;

/// Enough to parse the deepest text that the compiler takes.
const STACK_SIZE: usize = 32 << 20;

struct Server {
    connection: Connection,
    documents: Documents,
    /// The folders that the editor has open.
    folders: Vec<PathBuf>,
    library: library::Library,
}

/// Why a request has no answer.
struct Refusal(ErrorCode, String);

impl From<String> for Refusal {
    fn from(why: String) -> Self {
        Self(ErrorCode::RequestFailed, why)
    }
}

impl From<serde_json::Error> for Refusal {
    fn from(error: serde_json::Error) -> Self {
        Self(ErrorCode::InvalidParams, error.to_string())
    }
}

/// Serves one editor on stdin and stdout, until that ends it.
pub fn serve(flags: crate::args::Flags) -> Result {
    let broken = |error: &dyn std::fmt::Display| {
        Failure::new(format!("the editor broke the protocol: {error}"))
            .hint("an editor starts `axol-gen lsp` itself, and speaks to it on stdin and stdout")
    };
    let (connection, threads) = Connection::stdio();
    let (id, params) = connection.initialize_start().map_err(|it| broken(&it))?;
    let about = json!({ "name": "axol-gen", "version": env!("CARGO_PKG_VERSION") });
    let answer = json!({ "capabilities": requests::capabilities(), "serverInfo": about });
    connection
        .initialize_finish(id, answer)
        .map_err(|it| broken(&it))?;

    let mut server = Server {
        connection,
        documents: Documents::new(flags),
        folders: folders_in(&params["workspaceFolders"]).collect(),
        library: library::Library::default(),
    };
    if server.folders.is_empty() {
        server
            .folders
            .extend(params["rootUri"].as_str().and_then(places::path_of));
    }
    if params["capabilities"]["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"] == true {
        server.watch_files();
    }
    let was_shut_down = server.run();
    drop(server);
    threads.join().map_err(|it| broken(&it))?;
    match was_shut_down {
        true => Ok(()),
        false => Err(broken(&"it left without `shutdown`")),
    }
}

fn folders_in(list: &Value) -> impl Iterator<Item = PathBuf> {
    let folders = list.as_array().into_iter().flatten();
    folders.filter_map(|folder| places::path_of(folder["uri"].as_str()?))
}

/// Runs `work` on a thread of its own. A bug in it then spoils one answer and no more, and what `syn`
/// remembers of each file that it has parsed ends with the thread.
fn isolated<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, Refusal> {
    let done = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new()
            .stack_size(STACK_SIZE)
            .spawn_scoped(scope, work);
        thread.ok()?.join().ok()
    });
    let why = "axol-gen has a bug here; the server's log says where";
    done.ok_or(Refusal(ErrorCode::InternalError, why.into()))
}

impl Server {
    /// Gives whether the editor asked it to shut down before it left.
    fn run(&mut self) -> bool {
        let mut is_shut_down = false;
        loop {
            let waiting = self.connection.receiver.try_recv().ok();
            if waiting.is_none()
                && !is_shut_down
                && let Some(path) = self.documents.next_stale()
            {
                self.check(&path);
                continue;
            }
            match waiting.or_else(|| self.connection.receiver.recv().ok()) {
                Some(Message::Request(Request { id, method, params })) => {
                    let answer = match is_shut_down {
                        true => Err(Refusal(
                            ErrorCode::InvalidRequest,
                            "the server is shut down".into(),
                        )),
                        false => self.answer(&method, params),
                    };
                    is_shut_down |= method == "shutdown";
                    self.send(match answer {
                        Ok(result) => Response::new_ok(id, result),
                        Err(Refusal(code, why)) => Response::new_err(id, code as i32, why),
                    });
                }
                Some(Message::Notification(Notification { method, params }))
                    if method != "exit" =>
                {
                    if let Err(error) = self.notice(&method, params) {
                        terminal::say(&format!("ignored a `{method}`: {error}\n"));
                    }
                }
                Some(Message::Response(_)) => {}
                Some(Message::Notification(_)) | None => return is_shut_down,
            }
        }
    }

    /// If the editor has gone, the next read says so.
    fn send(&self, message: impl Into<Message>) {
        _ = self.connection.sender.send(message.into());
    }

    fn notice(&mut self, method: &str, params: Value) -> serde_json::Result<()> {
        let document = &params["textDocument"];
        let (uri, version) = (
            <&str>::deserialize(&document["uri"]),
            document["version"].as_i64(),
        );
        match method {
            "textDocument/didOpen" => {
                let text = <&str>::deserialize(&document["text"])?;
                self.documents
                    .open(uri?, text, version, self.folders.first());
            }
            "textDocument/didChange" => {
                let last = params["contentChanges"]
                    .as_array()
                    .and_then(|all| all.last());
                let text = <&str>::deserialize(&last.unwrap_or(&Value::Null)["text"])?;
                self.documents.change(uri?, text, version);
            }
            "textDocument/didClose" => self.close(uri?),
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => {
                self.documents.forget_the_disk()
            }
            "workspace/didChangeWorkspaceFolders" => {
                let removed = Vec::from_iter(folders_in(&params["event"]["removed"]));
                self.folders.retain(|folder| !removed.contains(folder));
                self.folders.extend(folders_in(&params["event"]["added"]));
            }
            _ => {}
        }
        Ok(())
    }

    fn watch_files(&self) {
        let watchers = ["**/*.axol", "**/*.rs", "**/axol.toml", "**/axol.lock"];
        let registration = json!({
            "id": "files",
            "method": "workspace/didChangeWatchedFiles",
            "registerOptions": { "watchers": watchers.map(|it| json!({ "globPattern": it })) },
        });
        let params = json!({ "registrations": [registration] });
        self.send(Request::new(
            0.into(),
            "client/registerCapability".into(),
            params,
        ));
    }
}
