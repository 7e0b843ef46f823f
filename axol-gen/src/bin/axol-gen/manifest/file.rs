//! Reads `axol.toml`, and refuses at its line what Cargo would refuse, or pass over in silence.

use std::collections::BTreeMap;
use std::fs;
use std::ops::Range;

use axol_gen::Report;
use axol_gen::diagnostic::{Diagnostic, nearest};
use axol_gen::source::{FileId, Sources, Span};
use toml::{Table, Value};
use toml_edit::{Document, Item, Key, TableLike};

use super::{FORMAT, Folder, MANIFEST};
use crate::failure::{Context, Failure, Result};
use crate::machine::facts::Facts;

const SECTIONS: [&str; 2] = ["format", "dependencies"];

/// What an entry may say. Cargo's other keys have a meaning only in a Cargo package.
const KEYS: [&str; 10] = [
    "version",
    "features",
    "default-features",
    "path",
    "git",
    "branch",
    "tag",
    "rev",
    "package",
    "registry",
];

pub struct Manifest {
    pub folder: Folder,
    /// By their keys.
    pub entries: BTreeMap<String, Entry>,
    sources: Sources,
    file: FileId,
}

/// One dependency.
pub struct Entry {
    /// In Cargo's terms, with an absolute `path`.
    pub keys: Table,
    pub bytes: Range<usize>,
}

impl Manifest {
    pub fn read(folder: Folder, facts: &mut Facts) -> Result<Self> {
        let path = folder.real.join(MANIFEST);
        let bytes = fs::read(&path).cannot("read", &folder.shown.join(MANIFEST))?;
        facts.saw(&path, &bytes);
        Self::parse(folder, &bytes)
    }

    pub fn parse(folder: Folder, bytes: &[u8]) -> Result<Self> {
        let mut sources = Sources::default();
        let file = sources.add_bytes(folder.shown.join(MANIFEST).display().to_string(), bytes);
        let file = file.map_err(|error| Failure::Report(Report::new(vec![error], &sources)))?;
        let mut manifest = Self {
            folder,
            entries: BTreeMap::new(),
            sources,
            file,
        };
        manifest.entries = manifest.read_entries().map_err(|it| manifest.refuse(it))?;
        Ok(manifest)
    }

    pub fn error(&self, bytes: Option<Range<usize>>, title: impl Into<String>) -> Diagnostic {
        let Range { start, end } = bytes.unwrap_or_default();
        let (file, start, end) = (self.file, start as u32, end as u32);
        Diagnostic::error(Span { file, start, end }, title)
    }

    pub fn refuse(&self, error: Diagnostic) -> Failure {
        Failure::Report(Report::new(vec![error], &self.sources))
    }

    /// The `[dependencies]` table, as Cargo is to get it.
    pub fn table(&self) -> Table {
        let entries = self.entries.iter();
        (entries.map(|(name, it)| (name.clone(), it.keys.clone().into()))).collect()
    }

    fn read_entries(&self) -> Result<BTreeMap<String, Entry>, Diagnostic> {
        let text: &str = &self.sources.file(self.file).text;
        let document = Document::parse(text).map_err(|error| {
            self.error(
                error.span(),
                format!("this is not TOML: {}", error.message()),
            )
            .hint("a dependency is one line under `[dependencies]`, such as `semver = \"1\"`")
        })?;
        // First, since a later format may have keys that this one lacks.
        if let Some(format) = document.get("format") {
            self.check_format(format)?;
        }
        self.check_keys(document.as_table(), &SECTIONS)?;
        let mut entries = BTreeMap::<String, Entry>::new();
        let Some(listed) = document.get("dependencies") else {
            return Ok(entries);
        };
        let Some(listed) = listed.as_table_like() else {
            let error = self.error(listed.span(), "`dependencies` must be a table");
            return Err(error.hint("write `[dependencies]`, then a line for each"));
        };
        for (name, item) in listed.iter() {
            let at = listed.key(name).and_then(Key::span);
            let is_plain = |c: char| c.is_alphanumeric() || "-_".contains(c);
            if !name.starts_with(|c: char| c.is_alphabetic() || c == '_')
                || !name.chars().all(is_plain)
            {
                let error = self.error(at, format!("no package can be called `{name}`"));
                return Err(
                    error.hint("a name has letters, digits, `-` and `_`, and starts with a letter")
                );
            }
            let is_same = |other: &&String| other.replace('-', "_") == name.replace('-', "_");
            if let Some(other) = entries.keys().find(is_same) {
                let title = format!("`{other}` and `{name}` are one name to `import` and to Rust");
                let hint = format!("rename one: `other = {{ package = \"{name}\", ... }}`");
                return Err(self.error(at, title).hint(hint));
            }
            let keys = self.read_keys(item, at.clone())?;
            let bytes = at.unwrap_or_default();
            entries.insert(name.into(), Entry { keys, bytes });
        }
        Ok(entries)
    }

    fn check_format(&self, format: &Item) -> Result<(), Diagnostic> {
        match format.as_integer() {
            Some(FORMAT) => Ok(()),
            Some(later) if later > FORMAT => Err(self
                .error(format.span(), format!("this manifest has format {later}"))
                .label(format!("this axol-gen reads format {FORMAT}"))
                .hint("install a later axol-gen")),
            _ => Err(self
                .error(format.span(), "there is no such format")
                .hint(format!("write `format = {FORMAT}`, or leave the line out"))),
        }
    }

    fn check_keys(&self, table: &dyn TableLike, known: &[&str]) -> Result<(), Diagnostic> {
        let Some((key, _)) = table.iter().find(|(key, _)| !known.contains(key)) else {
            return Ok(());
        };
        let hint = match nearest(key, known.iter().copied()) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None if known == SECTIONS => {
                "a manifest holds only `format`, and the lines under `[dependencies]`".into()
            }
            None => format!("a dependency takes `{}`", known.join("`, `")),
        };
        let at = table.key(key).and_then(Key::span);
        Err(self.error(at, format!("unknown key `{key}`")).hint(hint))
    }

    fn read_keys(&self, item: &Item, at: Option<Range<usize>>) -> Result<Table, Diagnostic> {
        const SHAPES: &str = "write a version in quotes, as in `\"1\"`, or `{ path = \"...\" }`, \
            or `{ git = \"...\" }`";
        if let Some(version) = item.as_str() {
            return Ok(Table::from_iter([("version".into(), version.into())]));
        }
        let shapeless = |at| self.error(at, "this does not say where to find the package");
        let table = item.as_table_like();
        let table = table.ok_or_else(|| shapeless(item.span()).hint(SHAPES))?;
        self.check_keys(table, &KEYS)?;
        if !(["version", "path", "git"].iter()).any(|key| table.contains_key(key)) {
            return Err(shapeless(at).hint(SHAPES));
        }
        let keys = table.iter();
        (keys.map(|(key, item)| Ok((key.into(), self.read_value(key, item)?)))).collect()
    }

    fn read_value(&self, key: &str, item: &Item) -> Result<Value, Diagnostic> {
        let (value, kind) = match key {
            "default-features" => (item.as_bool().map(Value::from), "`true` or `false`"),
            "features" => {
                let names = item
                    .as_array()
                    .map(|it| it.iter().map(|name| name.as_str()));
                let names: Option<Vec<_>> = names.and_then(Iterator::collect);
                (names.map(Value::from), "a list of strings")
            }
            _ => (item.as_str().map(Value::from), "a string"),
        };
        let refuse = |title| self.error(item.span(), title);
        let value = value.ok_or_else(|| refuse(format!("`{key}` must be {kind}")))?;
        let Some(path) = value.as_str().filter(|_| key == "path") else {
            return Ok(value);
        };
        let real = fs::canonicalize(self.folder.real.join(path)).map_err(|error| {
            refuse(format!("cannot read `{path}`: {error}"))
                .hint(format!("the path starts from the folder of {MANIFEST}"))
        })?;
        if !real.join("Cargo.toml").is_file() {
            return Err(refuse(format!("`{path}` has no Cargo.toml"))
                .hint("`cargo init --lib` in that folder makes it a package"));
        }
        let real = real.to_str().map(Value::from);
        real.ok_or_else(|| {
            refuse("Cargo cannot be given this folder: its path is not UTF-8".into())
        })
    }
}

impl Entry {
    /// The name of the package that the entry `key` means.
    pub fn package<'a>(&'a self, key: &'a str) -> &'a str {
        let renamed = self.keys.get("package");
        renamed.and_then(Value::as_str).unwrap_or(key)
    }
}
