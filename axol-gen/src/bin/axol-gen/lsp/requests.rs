//! The answer to each request.

use std::collections::BTreeMap;
use std::path::PathBuf;

use axol_gen::ide::{self, Analysis, Description, Heading, Kind};
use axol_gen::source::{SourceFile, Sources, Span};
use axol_gen::syntax::{self, Dialect};
use lsp_server::ErrorCode;
use serde::Deserialize;
use serde_json::{Value, json};

use super::places::{Position, Range, width};
use super::{Refusal, Server, isolated, manual};

type Answer = Result<Value, Refusal>;

/// The most matches that a search for symbols gives.
const MOST_SYMBOLS: usize = 1000;

pub fn capabilities() -> Value {
    json!({
        "positionEncoding": "utf-16",
        // Each change comes as the whole text.
        "textDocumentSync": { "openClose": true, "change": 1, "save": true },
        "hoverProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "documentHighlightProvider": true,
        "renameProvider": { "prepareProvider": true },
        "completionProvider": { "triggerCharacters": [".", "|", "$", "/"] },
        "signatureHelpProvider": { "triggerCharacters": ["("], "retriggerCharacters": [" ", "="] },
        "documentSymbolProvider": true,
        "workspaceSymbolProvider": true,
        "documentFormattingProvider": true,
        "codeActionProvider": { "codeActionKinds": ["quickfix"] },
        "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
    })
}

/// The text that a question about a place is put to.
#[derive(Clone, Copy)]
enum Reach {
    /// The file and its imports.
    File,
    /// Those, with a name at the cursor if there is none yet.
    Typing,
    /// Those, and each file of the project that holds the word at the cursor.
    Project,
}

impl Server {
    pub(super) fn answer(&mut self, method: &str, params: Value) -> Answer {
        match method {
            "shutdown" => Ok(Value::Null),
            "textDocument/hover" => self.ask(&params, Reach::File, |_, analysis, at| {
                Ok(json!(analysis.hover(at).map(|(span, it)| {
                    let rust = it.rust.as_ref().map(|code| fenced("rust", code));
                    let parts = [Some(fenced("axol", &it.signature)), rust, prose(&it)];
                    let text = Vec::from_iter(parts.into_iter().flatten()).join("\n\n");
                    json!({ "contents": markdown(text), "range": range(analysis, span) })
                })))
            }),
            "textDocument/definition" => self.ask(&params, Reach::File, |server, analysis, at| {
                Ok(json!(
                    analysis
                        .definition(at)
                        .and_then(|it| server.location(analysis, it))
                ))
            }),
            "textDocument/references" => {
                self.ask(&params, Reach::Project, |server, analysis, at| {
                    let wants_all = params["context"]["includeDeclaration"] != false;
                    let found = analysis
                        .references(at)
                        .into_iter()
                        .filter(|it| wants_all || !it.is_definition);
                    Ok(found
                        .filter_map(|it| server.location(analysis, it.span))
                        .collect())
                })
            }
            "textDocument/documentHighlight" => {
                self.ask(&params, Reach::File, |_, analysis, at| {
                    let own = analysis
                        .references(at)
                        .into_iter()
                        .filter(|it| it.span.file == analysis.file());
                    Ok(own
                        .map(|it| json!({ "range": range(analysis, it.span) }))
                        .collect())
                })
            }
            "textDocument/prepareRename" => self.ask(&params, Reach::File, |_, analysis, at| {
                Ok(json!(range(analysis, analysis.renamable(at)?)))
            }),
            "textDocument/rename" => {
                let new = <&str>::deserialize(&params["newName"])?;
                self.ask(&params, Reach::Project, |server, analysis, at| {
                    server.rename(analysis, at, new)
                })
            }
            "textDocument/completion" => self.ask(&params, Reach::Typing, |_, analysis, at| {
                Ok(completions(analysis, at))
            }),
            "textDocument/signatureHelp" => self.ask(&params, Reach::Typing, |_, analysis, at| {
                Ok(json!(call_help(analysis, at)))
            }),
            "textDocument/codeAction" => {
                let path = self.document(&params)?;
                let only = params["context"]["only"].as_array();
                match only.is_none_or(|kinds| kinds.contains(&json!("quickfix"))) {
                    true => Ok(self.quick_fixes(&path, Range::deserialize(&params["range"])?)),
                    false => Ok(json!([])),
                }
            }
            "textDocument/documentSymbol" => {
                let text = &self.documents.open[&self.document(&params)?].text;
                isolated(|| json!(with_outline(text.as_bytes(), document_symbols)))
            }
            "workspace/symbol" => self.symbols(<&str>::deserialize(&params["query"])?),
            "textDocument/formatting" => self.format(&params),
            _ => Err(Refusal(
                ErrorCode::MethodNotFound,
                format!("`{method}` is not supported"),
            )),
        }
    }

    fn document(&self, params: &Value) -> Result<PathBuf, Refusal> {
        let uri = <&str>::deserialize(&params["textDocument"]["uri"])?;
        Ok(self
            .documents
            .path_of(uri)
            .ok_or(format!("`{uri}` is not open"))?)
    }

    fn ask(
        &mut self,
        params: &Value,
        reach: Reach,
        question: impl FnOnce(&Self, &Analysis, u32) -> Answer + Send,
    ) -> Answer {
        let path = self.document(params)?;
        let mut subject = self.documents.subject(&path);
        let text = &self.documents.open[&path].text;
        let offset = Position::deserialize(&params["position"])?.offset_in(text);
        match reach {
            Reach::File => {}
            Reach::Typing => subject
                .files
                .provide(&path, ide::with_placeholder(text, offset).into()),
            Reach::Project => {
                let (before, after) = text.split_at(offset as usize);
                let start = before.trim_end_matches(syntax::continues_name).len();
                let word = &text
                    [start..text.len() - after.trim_start_matches(syntax::continues_name).len()];
                let holds_word = |other: &PathBuf| {
                    let bytes = subject.files.read(other).unwrap_or_default();
                    // What is not UTF-8 may be UTF-16.
                    str::from_utf8(&bytes).map_or(true, |text| text.contains(word))
                };
                let others = self.project_files(Some(&path))?.into_iter();
                subject.others = others.filter(|it| *it != path && holds_word(it)).collect();
            }
        }
        let server = &*self;
        let answer = isolated(|| subject.analyze(|analysis| question(server, analysis, offset)))?;
        answer.unwrap_or(Ok(Value::Null))
    }

    fn location(&self, analysis: &Analysis, span: Span) -> Option<Value> {
        let path = analysis.real_path(span.file).map(PathBuf::from);
        let path = path.or_else(|| self.library.copy_of(analysis.source(span.file)))?;
        Some(json!({ "uri": self.documents.uri_of(&path), "range": range(analysis, span) }))
    }

    fn rename(&self, analysis: &Analysis, offset: u32, new: &str) -> Answer {
        let mut changes: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for span in analysis.rename(offset, new)? {
            if let Some(path) = analysis.real_path(span.file) {
                let edit = json!({ "range": range(analysis, span), "newText": new });
                changes
                    .entry(self.documents.uri_of(path))
                    .or_default()
                    .push(edit);
            }
        }
        Ok(json!({ "changes": changes }))
    }

    /// Those whose names hold the letters of `query`, in order and in any case.
    fn symbols(&self, query: &str) -> Answer {
        let (paths, files, query) = (
            self.project_files(None)?,
            self.documents.files(),
            query.to_lowercase(),
        );
        let fits = |name: &str| {
            let mut letters = name.chars().flat_map(char::to_lowercase);
            query
                .chars()
                .all(|wanted| letters.any(|letter| letter == wanted))
        };
        let in_file = |path: &PathBuf| {
            let uri = self.documents.uri_of(path);
            with_outline(&files.read(path).ok()?, |file, headings| {
                let mut pending = Vec::from_iter(headings.iter().rev().map(|it| (it, "")));
                let mut found = Vec::new();
                while let Some((heading, container)) = pending.pop() {
                    let name = &file.text[heading.name.range()];
                    pending.extend(heading.inner.iter().rev().map(|it| (it, name)));
                    found.extend(fits(name).then(|| {
                        json!({
                            "name": name,
                            "kind": kind_numbers(heading.kind).symbol,
                            "containerName": container,
                            "location": { "uri": uri, "range": Range::of(file, heading.name) },
                        })
                    }));
                }
                found
            })
        };
        isolated(|| {
            paths
                .iter()
                .filter_map(in_file)
                .flatten()
                .take(MOST_SYMBOLS)
                .collect()
        })
    }

    /// One edit, of the lines from the first that changes to the last. A file with errors gets none.
    fn format(&self, params: &Value) -> Answer {
        let document = &self.documents.open[&self.document(params)?];
        let old = &*document.text;
        let Some(new) = isolated(|| axol_gen::format(old).ok())?.filter(|new| new != old) else {
            return Ok(json!([]));
        };
        let [before, after] = [old, &new].map(|it| Vec::from_iter(it.split_inclusive('\n')));
        let is_same = |(a, b): &(&&str, &&str)| a == b;
        let head = before.iter().zip(&after).take_while(is_same).count();
        let tail = (before[head..].iter().rev().zip(after[head..].iter().rev()))
            .take_while(is_same)
            .count();
        let file = SourceFile::new(String::new(), old.into(), 1);
        let start_of = |line: usize| Position::of(&file, before[..line].concat().len() as u32);
        let range = Range {
            start: start_of(head),
            end: start_of(before.len() - tail),
        };
        let text = document.with_own_line_ends(&after[head..after.len() - tail].concat());
        Ok(json!([{ "range": range, "newText": text }]))
    }
}

fn range(analysis: &Analysis, span: Span) -> Range {
    Range::of(analysis.source(span.file), span)
}

fn markdown(text: String) -> Value {
    json!({ "kind": "markdown", "value": text })
}

/// The fence is longer than any run of backticks in the code.
fn fenced(language: &str, code: &str) -> String {
    let longest = code.split(|it| it != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}{language}\n{code}\n{fence}")
}

/// The library's comments are for its own authors, so its manual comes first.
fn prose(description: &Description) -> Option<String> {
    let in_manual = description.topic.as_ref().and_then(manual::look_up);
    in_manual.or_else(|| description.doc.clone())
}

/// The protocol's `SymbolKind` and `CompletionItemKind`.
struct KindNumbers {
    symbol: u8,
    completion: u8,
}

fn kind_numbers(kind: Kind) -> KindNumbers {
    let (symbol, completion) = match kind {
        Kind::Function => (12, 3),
        Kind::Type => (5, 7),
        Kind::Module => (2, 9),
        Kind::Variable => (13, 6),
        Kind::Key => (8, 5),
    };
    KindNumbers { symbol, completion }
}

fn completions(analysis: &Analysis, offset: u32) -> Value {
    let Some(ide::Completions { typed, choices }) = analysis.completions(offset) else {
        return json!([]);
    };
    let range = range(analysis, typed);
    let items = choices.iter().enumerate().map(|(rank, choice)| {
        let mut item = json!({
            "label": choice.text,
            "kind": kind_numbers(choice.description.kind).completion,
            "detail": choice.description.signature,
            "sortText": format!("{rank:06}"),
            "textEdit": { "range": range, "newText": choice.text },
        });
        if let Some(text) = prose(&choice.description) {
            item["documentation"] = markdown(text);
        }
        item
    });
    items.collect()
}

fn call_help(analysis: &Analysis, offset: u32) -> Option<Value> {
    let help = analysis.call_help(offset)?;
    let label = &help.callee.signature;
    let parameters = (help.parameters.iter()).map(
        |bytes| json!({ "label": [width(&label[..bytes.start]), width(&label[..bytes.end])] }),
    );
    let mut signature = json!({ "label": label, "parameters": Vec::from_iter(parameters) });
    if let Some(text) = prose(&help.callee) {
        signature["documentation"] = markdown(text);
    }
    // Left out, it would mean the first. Editors mark none for a number past the last.
    let active = help.active.unwrap_or(help.parameters.len());
    Some(json!({ "signatures": [signature], "activeSignature": 0, "activeParameter": active }))
}

fn with_outline<T>(bytes: &[u8], read: impl FnOnce(&SourceFile, &[Heading]) -> T) -> Option<T> {
    let mut sources = Sources::default();
    let id = sources.add_bytes(String::new(), bytes).ok()?;
    let file = sources.file(id);
    let parsed = syntax::parse_part(id, &file.text, 0..file.text.len(), Dialect::File);
    Some(read(file, &ide::outline(&parsed.body)))
}

fn document_symbols(file: &SourceFile, headings: &[Heading]) -> Value {
    let symbols = headings.iter().map(|heading| {
        json!({
            "name": file.text[heading.name.range()],
            "kind": kind_numbers(heading.kind).symbol,
            "range": Range::of(file, heading.whole),
            "selectionRange": Range::of(file, heading.name),
            "children": document_symbols(file, &heading.inner),
        })
    });
    symbols.collect()
}
