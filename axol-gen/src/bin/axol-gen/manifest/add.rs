//! The `add` form: edits the manifest, once Cargo has found what it is to list.

use std::io::ErrorKind;
use std::path::Path;
use std::{env, fs};

use toml_edit::{Array, DocumentMut, InlineTable, Item, Table, TableLike, Value, value};

use super::file::Manifest;
use super::resolve::Resolver;
use super::{Folder, MANIFEST, empty, lock_file, search, way};
use crate::args::{Add, Flags};
use crate::failure::{Context, Failure, Result};
use crate::machine::facts::Facts;
use crate::{output, terminal};

/// The keys that say where a package is. A new place replaces them all.
const PLACE: [&str; 7] = ["version", "registry", "path", "git", "branch", "tag", "rev"];

/// Stands for the version until Cargo has named the latest.
const ANY: &str = "*";

pub fn add(asked: &Add, flags: Flags) -> Result {
    let here = env::current_dir().cannot("read", ".".as_ref())?;
    let real = search(&here, &mut Facts::default()).unwrap_or(&here);
    let folder = Folder::seen_from(real, "".as_ref());
    let (path, shown) = (real.join(MANIFEST), folder.shown.join(MANIFEST));
    let resolver = Resolver::wait_for(&folder, flags)?;
    let old = match fs::read_to_string(&path) {
        Err(error) if error.kind() == ErrorKind::NotFound => empty(),
        read => read.cannot("read", &shown)?,
    };
    let parse = |text: &str| Manifest::parse(folder.clone(), text.as_bytes());
    parse(&old)?;
    let document = old.parse::<DocumentMut>();
    let mut document = document.map_err(|error| Failure::new(error.to_string()))?;

    let wanted = asked.packages.iter().map(|it| match it.split_once('@') {
        Some((name, version)) => (name, Some(version)),
        None => (it.as_str(), None),
    });
    let mut unpinned = Vec::new();
    for (name, version) in wanted.clone() {
        let mut keys = place(asked, real)?;
        keys.extend(version.map(|it| ("version", it)));
        if keys.is_empty() && !listed(&mut document).contains_key(name) {
            keys.insert("version", ANY.into());
            unpinned.push(name);
        }
        edit(listed(&mut document), name, keys, asked);
    }
    if !unpinned.is_empty() {
        let lock = lock_file::read(&folder, &mut Facts::default())?;
        let (graph, _) = resolver.ask(&parse(&document.to_string())?, lock.as_ref())?;
        for (name, found) in (unpinned.iter()).filter_map(|name| Some((name, graph.listed(name)?)))
        {
            // What follows a `+` has no meaning in a requirement.
            let version = found.version.split('+').take(1);
            let keys = version.map(|it| ("version", it)).collect();
            edit(listed(&mut document), name, keys, asked);
        }
    }

    let mut text = document.to_string();
    if old.contains("\r\n") {
        text = text.replace("\r\n", "\n").replace('\n', "\r\n");
    }
    let resolution = resolver.settle(&parse(&text)?)?;
    output::replace(&path, text.as_bytes(), 0o666).cannot("write", &shown)?;
    for (name, _) in wanted {
        let version = resolution.graph.listed(name).map_or("", |it| &it.version);
        terminal::say(&format!("Added {name} {version} to {}\n", shown.display()));
    }
    Ok(())
}

/// The keys for `--path` or `--git`. A path is typed from the working folder, and kept from `folder`.
fn place(asked: &Add, folder: &Path) -> Result<InlineTable> {
    let mut keys = InlineTable::new();
    if let Some(typed) = &asked.path {
        let real = fs::canonicalize(typed).cannot("read", typed)?;
        let path = match way(folder, &real) {
            _ if typed.is_absolute() => typed.clone(),
            way if way.as_os_str().is_empty() => ".".into(),
            way => way,
        };
        keys.insert("path", path.to_string_lossy().as_ref().into());
    }
    let git = [
        ("git", &asked.git),
        ("branch", &asked.branch),
        ("tag", &asked.tag),
        ("rev", &asked.rev),
    ];
    keys.extend((git.into_iter()).filter_map(|(key, text)| Some((key, text.as_ref()?))));
    Ok(keys)
}

fn listed(document: &mut DocumentMut) -> &mut dyn TableLike {
    if !document.contains_key("dependencies") {
        // The comments at the end stay above the new table, with what they were about.
        let mut above = document.trailing().as_str().unwrap_or_default().to_owned();
        above += if above.ends_with('\n') || above.is_empty() {
            "\n"
        } else {
            "\n\n"
        };
        document.set_trailing("");
        let mut table = Table::new();
        table.decor_mut().set_prefix(above);
        document.insert("dependencies", table.into());
    }
    let listed = document["dependencies"].as_table_like_mut();
    listed.expect("the manifest has been checked")
}

/// Sets `keys` in the entry `name`, and keeps all else that it says.
fn edit(listed: &mut dyn TableLike, name: &str, keys: InlineTable, asked: &Add) {
    if !listed.contains_key(name) {
        listed.insert(name, value(InlineTable::new()));
    }
    let item = listed.get_mut(name).expect("it is there now");
    if let Some(version) = item.as_str() {
        let long = InlineTable::from_iter([("version", version)]);
        replace(item, long.into());
    }
    let entry = item.as_table_like_mut();
    let entry = entry.expect("the manifest has been checked");
    let stays = |key: &str| keys.contains_key(key) || key == "registry" && asked.is_by_version();
    for key in PLACE
        .into_iter()
        .filter(|key| !keys.is_empty() && !stays(key))
    {
        entry.remove(key);
    }
    let mut set = |key: &str, new: Value| replace(entry.entry(key).or_insert(Item::None), new);
    keys.iter().for_each(|(key, new)| set(key, new.clone()));
    if asked.no_default_features {
        set("default-features", false.into());
    }
    for feature in asked.features.iter().flat_map(|it| it.split_whitespace()) {
        let features = entry.entry("features").or_insert(value(Array::new()));
        let features = features.as_array_mut();
        let features = features.expect("the manifest has been checked");
        if !features.iter().any(|it| it.as_str() == Some(feature)) {
            features.push(feature);
        }
    }
    if let Some(table) = item.as_inline_table_mut().filter(|it| !it.is_dotted()) {
        // Spacing it anew would drop the comments of a table of several lines.
        if !table.to_string().trim().contains('\n') {
            table.fmt();
        }
        if let Some(version) = table.get("version").filter(|_| table.len() == 1).cloned() {
            replace(item, version);
        }
    }
}

/// Keeps the comment after the old value.
fn replace(item: &mut Item, mut new: Value) {
    let old = item.as_value().map(|old| old.decor().clone());
    *new.decor_mut() = old.unwrap_or_default();
    *item = Item::Value(new);
}
