//! Errors and warnings as the editor shows them, and their quick fixes.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use axol_gen::diagnostic::Diagnostic;
use axol_gen::ide::Analysis;
use axol_gen::source::Span;
use axol_gen::{Message, Report};
use lsp_server::Notification;
use serde_json::{Value, json};

use super::places::Range;
use super::{Server, isolated};

/// Longer code is cut short in the title of a fix.
const LONGEST_TITLE: usize = 40;

#[derive(PartialEq)]
pub struct Finding {
    /// The file that it is in.
    path: PathBuf,
    range: Range,
    is_error: bool,
    text: String,
    related: Option<(Range, String)>,
    fix: Option<Fix>,
}

#[derive(PartialEq)]
struct Fix {
    title: String,
    range: Range,
    text: String,
}

impl Finding {
    fn of(diagnostic: Diagnostic, analysis: &Analysis) -> Option<Self> {
        let file = analysis.source(diagnostic.span.file);
        let placed = |(span, text): (Span, String)| (Range::of(file, span), text);
        let fix = |(span, text): (Span, String)| Fix {
            title: title_of(&file.text[span.range()], &text),
            range: Range::of(file, span),
            text,
        };
        Some(Self {
            path: analysis.real_path(diagnostic.span.file)?.into(),
            range: Range::of(file, diagnostic.span),
            is_error: diagnostic.is_error(),
            text: lines([
                Some(&diagnostic.title),
                Some(&diagnostic.label),
                diagnostic.hint.as_ref(),
            ]),
            related: diagnostic.related.map(|it| placed(*it)),
            fix: diagnostic.fix.map(|it| fix(*it)),
        })
    }

    /// The messages about a whole file, or about its manifest, go at its start.
    fn at_start(path: &Path, report: &Report) -> Vec<Self> {
        let finding = |message: &Message| {
            let place = message.place.as_ref().map(|place| format!("at {place:?}"));
            Self {
                path: path.into(),
                range: Range::default(),
                is_error: true,
                text: lines([Some(&message.title), place.as_ref(), message.hint.as_ref()]),
                related: None,
                fix: None,
            }
        };
        report.messages.iter().map(finding).collect()
    }

    fn to_json(&self, uri: &str) -> Value {
        let related = self.related.iter().map(|(range, label)| {
            json!({ "location": { "uri": uri, "range": range }, "message": label })
        });
        json!({
            "range": self.range,
            "severity": if self.is_error { 1 } else { 2 },
            "source": "axol",
            "message": self.text,
            "relatedInformation": Vec::from_iter(related),
        })
    }
}

fn lines(parts: [Option<&String>; 3]) -> String {
    let written = parts.into_iter().flatten().filter(|it| !it.is_empty());
    Vec::from_iter(written.map(String::as_str)).join("\n")
}

fn title_of(old: &str, new: &str) -> String {
    let short = |code: &str| {
        let line = code.trim().lines().next().unwrap_or_default();
        let start = String::from_iter(line.chars().take(LONGEST_TITLE));
        if start == code.trim() {
            start
        } else {
            start + "…"
        }
    };
    match (short(old), short(new)) {
        (old, new) if old.is_empty() && new.is_empty() => "Write a plain space".into(),
        (old, new) if old.is_empty() => format!("Add `{new}`"),
        (old, new) if new.is_empty() => format!("Remove `{old}`"),
        (old, new) if old == new => "Remove the space".into(),
        (_, new) => format!("Write `{new}`"),
    }
}

impl Server {
    /// Checks an open file as a program of its own, and publishes what that changes.
    pub(super) fn check(&mut self, path: &Path) {
        let subject = self.documents.subject(path);
        let check = |analysis: &Analysis| {
            let found = analysis.diagnostics().into_iter();
            // The warnings of another file are shown when it is opened.
            let wanted = found.filter(|it| it.is_error() || it.span.file == analysis.file());
            let findings = Vec::from_iter(wanted.filter_map(|it| Finding::of(it, analysis)));
            (findings, analysis.inputs().map(PathBuf::from).collect())
        };
        let checked = self
            .is_users_axol(path)
            .then(|| isolated(|| subject.analyze(check)));
        let (mut findings, inputs) = match checked {
            Some(Ok(Ok(found))) => found,
            Some(Ok(Err(unreadable))) => (Finding::at_start(path, &unreadable), <_>::default()),
            Some(Err(_)) | None => <_>::default(),
        };
        let Some(document) = self.documents.open.get_mut(path) else {
            return;
        };
        findings.extend(
            document
                .manifest_failure()
                .into_iter()
                .flat_map(|it| Finding::at_start(path, it)),
        );
        (document.inputs, document.is_stale) = (inputs, false);
        let old = std::mem::replace(&mut document.findings, findings);
        let touched = old
            .iter()
            .chain(&document.findings)
            .map(|it| it.path.clone());
        let mut touched = BTreeSet::from_iter(touched);
        touched.retain(|other| !self.documents.open.contains_key(other));
        for path in [path]
            .into_iter()
            .chain(touched.iter().map(PathBuf::as_path))
        {
            self.publish(path, &self.documents.uri_of(path));
        }
    }

    pub(super) fn close(&mut self, uri: &str) {
        let Some((path, closed)) = self.documents.close(uri) else {
            return;
        };
        self.publish(&path, uri);
        let others = closed
            .findings
            .iter()
            .map(|it| &it.path)
            .filter(|it| **it != path);
        for other in BTreeSet::from_iter(others) {
            self.publish(other, &self.documents.uri_of(other));
        }
    }

    /// An open file shows what its own check found. Any other shows the errors that its importers meet.
    fn publish(&self, path: &Path, uri: &str) {
        let own = self.documents.open.get(path);
        let checked = self
            .documents
            .open
            .iter()
            .filter(|(it, _)| own.is_none() || *it == path);
        let mut findings = Vec::new();
        for finding in checked.flat_map(|(_, document)| &document.findings) {
            if finding.path == path && !findings.contains(&finding) {
                findings.push(finding);
            }
        }
        let diagnostics = Vec::from_iter(findings.iter().map(|it| it.to_json(uri)));
        let mut params = json!({ "uri": uri, "diagnostics": diagnostics });
        if let Some(version) = own.and_then(|it| it.version) {
            params["version"] = version.into();
        }
        self.send(Notification::new(
            "textDocument/publishDiagnostics".into(),
            params,
        ));
    }

    /// For the findings on the lines of `range`.
    pub(super) fn quick_fixes(&mut self, path: &Path, range: Range) -> Value {
        if self.documents.open[path].is_stale {
            self.check(path);
        }
        let document = &self.documents.open[path];
        let near = (document.findings.iter())
            .filter(|it| it.path == path && it.range.shares_a_line_with(range));
        let actions = near.filter_map(|finding| {
            let (fix, uri) = (finding.fix.as_ref()?, &document.uri);
            let edit =
                json!({ "range": fix.range, "newText": document.with_own_line_ends(&fix.text) });
            Some(json!({
                "title": fix.title,
                "kind": "quickfix",
                "diagnostics": [finding.to_json(uri)],
                "edit": { "changes": { uri: [edit] } },
            }))
        });
        actions.collect()
    }
}
