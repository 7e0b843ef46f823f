//! The files that the editor has open.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use axol_gen::link::{Files, Packages};
use axol_gen::source::clean;
use axol_gen::{Report, Subject};

use super::diagnostics::Finding;
use super::places;
use crate::args::Flags;
use crate::failure::Failure;
use crate::machine::facts::digest;
use crate::manifest::Dependencies;

pub struct Document {
    pub uri: String,
    pub version: Option<i64>,
    /// With `\n` line ends.
    pub text: Arc<str>,
    line_end: &'static str,
    /// What its manifest brings in, once that has been asked.
    packages: Option<Result<Packages, Report>>,
    /// What its latest check found, and the paths on which that depends.
    pub findings: Vec<Finding>,
    pub inputs: HashSet<PathBuf>,
    pub is_stale: bool,
}

pub struct Documents {
    /// By real path.
    pub open: BTreeMap<PathBuf, Document>,
    /// The one that was changed last.
    current: PathBuf,
    flags: Flags,
}

impl Document {
    pub fn with_own_line_ends(&self, text: &str) -> String {
        text.replace('\n', self.line_end)
    }

    pub fn manifest_failure(&self) -> Option<&Report> {
        self.packages.as_ref()?.as_ref().err()
    }
}

impl Documents {
    pub fn new(flags: Flags) -> Self {
        Self {
            open: BTreeMap::new(),
            current: PathBuf::new(),
            // Typing must not wait for the network.
            flags: Flags {
                offline: true,
                ..flags
            },
        }
    }

    /// A buffer with no file gets a path in `folder`, so that its imports start there.
    pub fn open(&mut self, uri: &str, text: &str, version: Option<i64>, folder: Option<&PathBuf>) {
        let unsaved = || {
            let folder = folder.map_or(Path::new("/"), PathBuf::as_path);
            folder.join(format!("untitled-{:x}.axol", digest(uri)))
        };
        let path = Files::real_path(&places::path_of(uri).unwrap_or_else(unsaved));
        let findings = self.open.remove(&path).map(|it| it.findings);
        let document = Document {
            uri: uri.into(),
            version,
            text: "".into(),
            line_end: "\n",
            packages: None,
            findings: findings.unwrap_or_default(),
            inputs: HashSet::new(),
            is_stale: true,
        };
        self.open.insert(path, document);
        self.change(uri, text, version);
    }

    pub fn change(&mut self, uri: &str, text: &str, version: Option<i64>) {
        let Some((path, document)) = self.open.iter_mut().find(|(_, it)| it.uri == uri) else {
            return;
        };
        document.line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
        (document.text, document.version) = (clean(text.into()).into(), version);
        document.is_stale = true;
        self.current = path.clone();
        self.touch(&self.current.clone());
    }

    pub fn close(&mut self, uri: &str) -> Option<(PathBuf, Document)> {
        let closed = self.open.remove_entry(&self.path_of(uri)?)?;
        self.touch(&closed.0);
        Some(closed)
    }

    fn touch(&mut self, path: &Path) {
        for document in self.open.values_mut() {
            document.is_stale |= document.inputs.contains(path);
        }
    }

    /// Any file that is not open may have changed.
    pub fn forget_the_disk(&mut self) {
        for document in self.open.values_mut() {
            (document.packages, document.is_stale) = (None, true);
        }
    }

    pub fn next_stale(&self) -> Option<PathBuf> {
        let mut all = self
            .open
            .get_key_value(&self.current)
            .into_iter()
            .chain(&self.open);
        all.find(|(_, it)| it.is_stale)
            .map(|(path, _)| path.clone())
    }

    pub fn path_of(&self, uri: &str) -> Option<PathBuf> {
        let found = self.open.iter().find(|(_, it)| it.uri == uri);
        found.map(|(path, _)| path.clone())
    }

    /// In the editor's own spelling, if it has the file open.
    pub fn uri_of(&self, path: &Path) -> String {
        (self.open.get(path)).map_or_else(|| places::uri_of(path), |it| it.uri.clone())
    }

    pub fn files(&self) -> Files {
        let mut files = Files::default();
        for (path, document) in &self.open {
            files.provide(path, Arc::clone(&document.text));
        }
        files
    }

    pub fn subject(&mut self, path: &Path) -> Subject {
        let ask = || {
            let dependencies = Dependencies::of(path, self.flags);
            dependencies
                .map(|it| it.packages())
                .map_err(Failure::into_report)
        };
        let packages = self
            .open
            .get_mut(path)
            .map(|it| it.packages.get_or_insert_with(ask).clone());
        Subject {
            path: path.into(),
            others: Vec::new(),
            files: self.files(),
            packages: packages.and_then(Result::ok).unwrap_or_default(),
        }
    }
}
