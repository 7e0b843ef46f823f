//! Holds the runtime and the compiler to their layers, which `docs/architecture.md` describes.
//!
//! It reads tokens and not items, so a path counts wherever it stands: in a `use`, in an expression,
//! in a macro, or under a `cfg` that is off.

use std::collections::BTreeMap;
use std::fs;

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use walkdir::WalkDir;

/// Each layer, and those just below it. It may import those, and whatever they may.
type Layers = &'static [(&'static str, &'static [&'static str])];

const RUNTIME: Layers = &[
    ("sys", &[]),
    ("core", &["sys"]),
    ("object", &["core"]),
    ("pause", &["object"]),
    ("io", &["pause"]),
    ("task", &["io"]),
    ("primitives", &["task"]),
    ("modules", &["task"]),
    ("host", &["primitives", "modules"]),
    ("abi", &["host"]),
];

const COMPILER: Layers = &[
    ("base", &[]),
    ("syntax", &["base"]),
    ("library", &["syntax"]),
    ("link", &["library"]),
    ("resolve", &["link"]),
    ("lint", &["resolve"]),
    ("ide", &["resolve"]),
    ("ir", &["resolve"]),
    ("lower", &["ir"]),
    ("infer", &["ir"]),
    ("optimize", &["ir"]),
    ("storage", &["ir"]),
    ("emit", &["lower", "infer", "optimize", "storage"]),
    ("driver", &["emit", "lint", "ide"]),
];

#[test]
fn the_runtime_imports_only_downwards() {
    let found = breaches(RUNTIME, &library_of("axol-rt"));
    assert!(found.is_empty(), "\n{}", found.join("\n"));
}

#[test]
fn the_compiler_imports_only_downwards() {
    let found = breaches(COMPILER, &library_of("axol-gen"));
    assert!(found.is_empty(), "\n{}", found.join("\n"));
}

#[test]
fn an_upward_path_is_found_in_every_spelling() {
    for code in [
        "use crate::task::Task;",
        "use crate::{sys::files, task::{self, scope}};",
        "use crate::{sys, {core, task}};",
        "use {crate::task, std::mem};",
        "use super::super::task;",
        "use self::super::super::task;",
        "use super::{Value, super::task};",
        "mod tests { use super::super::super::task; }",
        "fn f() { vec![crate::task::turn()]; }",
        "macro_rules! m { () => { $crate::task::turn() }; }",
        "use crate::Ticket;",
        "fn f() { crate::wake!(); }",
    ] {
        let found = breaches_of("core/heap.rs", code);
        assert_eq!(found, ["core/heap.rs:1: `core` imports `task`"], "{code}");
    }
}

#[test]
fn a_path_to_the_same_layer_or_a_lower_one_is_allowed() {
    let code = "// crate::task
        extern crate proc_macro;
        use crate::{core::task, sys::{self, task}};
        pub(crate) use super::task;
        pub(super) mod tests { use super::{*, super::task}; }";
    assert_eq!(breaches_of("core/heap.rs", code), [""; 0]);
}

#[test]
fn neighbours_may_not_import_each_other() {
    assert_eq!(
        breaches_of("modules/mod.rs", "use super::primitives;"),
        ["modules/mod.rs:1: `modules` imports `primitives`"]
    );
}

#[test]
fn the_root_may_not_be_imported_whole() {
    for code in [
        "use crate::*;",
        "use crate as root;",
        "use crate::{self as root};",
    ] {
        let found = breaches_of("core/heap.rs", code);
        assert_eq!(found, ["core/heap.rs:1: `core` imports the crate's root"]);
    }
}

#[test]
fn every_file_belongs_to_a_layer() {
    assert_eq!(breaches_of("misc.rs", ""), ["misc.rs is in no layer"]);
}

/// The tokens of each file, by its path under `src`.
type Files = BTreeMap<String, Vec<TokenTree>>;

fn library_of(package: &str) -> Files {
    let folder = axol_tests::root().join(package).join("src");
    let paths = WalkDir::new(&folder).into_iter();
    let files = paths.filter_map(|entry| {
        let path = entry.unwrap().into_path();
        let name = path.strip_prefix(&folder).unwrap().to_str()?;
        let is_wanted = name.ends_with(".rs") && !name.starts_with("bin/");
        is_wanted.then(|| (name.into(), lex(&fs::read_to_string(&path).unwrap())))
    });
    files.collect()
}

/// Those of one file in a small runtime, whose `task` has a type and a macro at the root.
fn breaches_of(path: &str, code: &str) -> Vec<String> {
    let files = [
        ("lib.rs", "mod task; pub use crate::task::{Task, Ticket};"),
        ("task.rs", "#[macro_export] macro_rules! wake { () => {} }"),
        (path, code),
    ];
    let files = files.map(|(path, code)| (path.into(), lex(code)));
    breaches(RUNTIME, &files.into())
}

fn lex(code: &str) -> Vec<TokenTree> {
    code.parse::<TokenStream>().unwrap().into_iter().collect()
}

fn breaches(layers: Layers, files: &Files) -> Vec<String> {
    let homes = homes(layers, files);
    let mut found = Vec::new();
    for (path, tokens) in files.iter().filter(|(path, _)| *path != "lib.rs") {
        let layer = top_of(path);
        if !layers.iter().any(|&(name, _)| name == layer) {
            found.push(format!("{path} is in no layer"));
            continue;
        }
        let depth = path.trim_end_matches("/mod.rs").split('/').count();
        let mut names = Vec::new();
        scan(tokens, depth, &mut names);
        for name in names {
            let imported = match homes.get(&name.to_string()) {
                Some(home) if may_import(layers, layer, home) => continue,
                Some(home) => format!("`{home}`"),
                None => "the crate's root".into(),
            };
            let line = name.span().start().line;
            found.push(format!("{path}:{line}: `{layer}` imports {imported}"));
        }
    }
    found
}

fn top_of(path: &str) -> &str {
    path.split(['/', '.']).next().unwrap()
}

fn may_import(layers: Layers, layer: &str, other: &str) -> bool {
    let (_, below) = layers.iter().find(|&&(name, _)| name == layer).unwrap();
    layer == other || below.iter().any(|lower| may_import(layers, lower, other))
}

/// The layer behind each name at the crate's root: a layer itself, a re-export or an exported macro.
fn homes(layers: Layers, files: &Files) -> BTreeMap<String, &str> {
    let mut homes = BTreeMap::new();
    for item in files["lib.rs"].split(|token| is(token, ";")) {
        let text = TokenStream::from_iter(item.iter().cloned()).to_string();
        let Some((_, path)) = text.rsplit_once("use ") else {
            continue;
        };
        let words = path.split(|it: char| it != '_' && !it.is_alphanumeric());
        let mut words = words.filter(|word| !["", "crate", "self"].contains(word));
        let top = words.next();
        if let Some(&(layer, _)) = layers.iter().find(|(name, _)| Some(*name) == top) {
            homes.extend(words.map(|word| (word.into(), layer)));
        }
    }
    for (path, tokens) in files {
        let macros = tokens.windows(3).filter(|it| is(&it[0], "macro_rules"));
        homes.extend(macros.map(|it| (it[2].to_string(), top_of(path))));
    }
    homes.extend(layers.iter().map(|&(name, _)| (name.into(), name)));
    homes
}

fn is(token: &TokenTree, text: &str) -> bool {
    !matches!(token, TokenTree::Group(_)) && token.to_string() == text
}

fn starts_with_colons(tokens: &[TokenTree]) -> bool {
    matches!(tokens, [a, b, ..] if is(a, ":") && is(b, ":"))
}

/// Gathers the names that code at this depth takes from the crate's root.
fn scan(tokens: &[TokenTree], depth: usize, names: &mut Vec<Ident>) {
    for (at, token) in tokens.iter().enumerate() {
        let before = &tokens[at.saturating_sub(2)..at];
        match token {
            _ if starts_with_colons(before) => {}
            TokenTree::Group(group) => {
                let is_module = matches!(before, [word, TokenTree::Ident(_)] if is(word, "mod"));
                let inside = Vec::from_iter(group.stream());
                scan(&inside, depth + usize::from(is_module), names);
            }
            // Alone, as in `pub(crate)`, it is no path.
            _ if tokens.len() == 1 => {}
            // It names another crate.
            _ if before.last().is_some_and(|word| is(word, "extern")) => {}
            _ if is(token, "crate") || is(token, "super") => follow(&tokens[at..], depth, names),
            _ if is(token, "self") && starts_with_colons(&tokens[at + 1..]) => {
                follow(&tokens[at..], depth, names);
            }
            _ => {}
        }
    }
}

/// Follows a path, or a tree of them, from a module at this depth.
fn follow(path: &[TokenTree], depth: usize, names: &mut Vec<Ident>) {
    match path {
        [TokenTree::Group(group), ..] if group.delimiter() == Delimiter::Brace => {
            let inside = Vec::from_iter(group.stream());
            for branch in inside.split(|token| is(token, ",")) {
                follow(branch, depth, names);
            }
        }
        [TokenTree::Ident(name), rest @ ..] => {
            let depth = match name.to_string().as_str() {
                "crate" => 0,
                "super" => depth.saturating_sub(1),
                "self" => depth,
                _ => return names.extend((depth == 0).then(|| name.clone())),
            };
            match starts_with_colons(rest) {
                true => follow(&rest[2..], depth, names),
                false => names.extend((depth == 0).then(|| name.clone())),
            }
        }
        [glob, ..] if depth == 0 => names.push(Ident::new("crate", glob.span())),
        _ => {}
    }
}
