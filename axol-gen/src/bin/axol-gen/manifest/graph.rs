//! The packages that Cargo has found, for the compiler and for the build.

use std::path::{Path, PathBuf};

use axol_gen::link::{self, Dependency, Packages};
use serde::{Deserialize, Serialize};
use toml::{Table, Value};

use super::file::Manifest;
use crate::package::{Crate, RUNTIME};

/// The parts that we use of what `cargo metadata` prints.
#[derive(Serialize, Deserialize)]
pub struct Graph {
    packages: Vec<Package>,
    resolve: Resolve,
}

#[derive(Serialize, Deserialize)]
pub struct Package {
    id: String,
    pub name: String,
    pub version: String,
    /// `None` for one that is found by its path.
    pub source: Option<String>,
    pub manifest_path: PathBuf,
    targets: Vec<Target>,
    /// As its manifest has them.
    dependencies: Vec<Declared>,
}

#[derive(Serialize, Deserialize)]
struct Target {
    kind: Vec<String>,
    src_path: PathBuf,
}

#[derive(Serialize, Deserialize)]
struct Declared {
    name: String,
    rename: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct Resolve {
    root: String,
    nodes: Vec<Node>,
}

#[derive(Serialize, Deserialize)]
struct Node {
    id: String,
    deps: Vec<Edge>,
}

#[derive(Serialize, Deserialize)]
struct Edge {
    /// As Rust spells it.
    name: String,
    pkg: String,
    dep_kinds: Vec<Kind>,
}

#[derive(Serialize, Deserialize)]
struct Kind {
    /// `None` unless it is only for the build script or the tests.
    kind: Option<String>,
}

impl Graph {
    /// All but the empty package that stands for the program.
    pub fn found(&self) -> impl Iterator<Item = &Package> {
        self.packages.iter().filter(|it| it.id != self.resolve.root)
    }

    /// The package that the manifest's entry `key` has led to. Cargo leaves out one with no library.
    pub fn listed(&self, key: &str) -> Option<&Package> {
        let listed = self.dependencies_of(&self.resolve.root);
        Some(&self.packages[listed.iter().find(|it| it.name == key)?.package])
    }

    /// The key of an entry of the manifest that depends on `goal`, however indirectly.
    pub fn leading_to(&self, goal: &Package) -> Option<String> {
        let mut listed = self.dependencies_of(&self.resolve.root).into_iter();
        let found = listed.find(|start| {
            let mut seen = vec![start.package];
            let mut next = 0;
            while let Some(&index) = seen.get(next) {
                let more = self.dependencies_of(&self.packages[index].id).into_iter();
                let more =
                    Vec::from_iter(more.map(|it| it.package).filter(|it| !seen.contains(it)));
                seen.extend(more);
                next += 1;
            }
            seen.iter().any(|&index| self.packages[index].id == goal.id)
        });
        found.map(|it| it.name)
    }

    pub fn packages(&self, manifest: &Manifest) -> Packages {
        let all = self.packages.iter().map(|it| link::Package {
            name: it.name.clone(),
            version: it.version.clone(),
            folder: it.folder().into(),
            shown: match it.source {
                None => manifest.folder.show(it.folder()),
                Some(_) => format!("<{} {}>", it.name, it.version).into(),
            },
            library: (it.library().map(|it| it.src_path.clone())).unwrap_or_default(),
            is_local: it.source.is_none(),
            dependencies: self.dependencies_of(&it.id),
        });
        Packages {
            listed: self.dependencies_of(&self.resolve.root),
            all: all.collect(),
        }
    }

    /// How to depend on each of `wanted`. The runtime is left out, as every program has it.
    pub fn crates(&self, manifest: &Manifest, wanted: &[Dependency]) -> Vec<Crate> {
        let listed = self.dependencies_of(&self.resolve.root);
        let crates = wanted.iter().filter_map(|wanted| {
            let package = &self.packages[wanted.package];
            let line = match listed.contains(wanted) {
                true => (&wanted.name, manifest.entries[&wanted.name].keys.clone()),
                false => (&wanted.crate_name, package.keys()),
            };
            (package.name != RUNTIME).then(|| Crate {
                name: wanted.crate_name.clone(),
                folder: package.folder().into(),
                line: format!("{} = {}", toml_edit::Key::new(line.0), Value::from(line.1)),
            })
        });
        crates.collect()
    }

    fn dependencies_of(&self, id: &str) -> Vec<Dependency> {
        let index = |id: &str| self.packages.iter().position(|it| it.id == id);
        let nodes = self.resolve.nodes.iter().filter(|node| node.id == id);
        let edges = nodes.flat_map(|node| &node.deps);
        let edges = edges.filter(|edge| edge.dep_kinds.iter().any(|it| it.kind.is_none()));
        let dependencies = edges.filter_map(|edge| {
            let package = index(&edge.pkg)?;
            let name = &self.packages[package].name;
            let declared = self.packages[index(id)?].dependencies.iter();
            let mut keys =
                declared.filter_map(|it| it.rename.as_ref().filter(|_| it.name == *name));
            let key = keys.find(|key| key.replace('-', "_") == edge.name);
            Some(Dependency {
                name: key.unwrap_or(name).clone(),
                crate_name: edge.name.clone(),
                package,
            })
        });
        dependencies.collect()
    }
}

impl Package {
    pub fn folder(&self) -> &Path {
        self.manifest_path.parent().unwrap_or(&self.manifest_path)
    }

    fn library(&self) -> Option<&Target> {
        let is_library = |kind: &String| kind.ends_with("lib") || kind == "proc-macro";
        (self.targets.iter()).find(|it| it.kind.iter().any(is_library))
    }

    /// A dependency on this very package, which adds no feature to those that it has.
    fn keys(&self) -> Table {
        let mut keys = Table::new();
        let mut set = |key: &str, value: &str| _ = keys.insert(key.into(), value.into());
        set("package", &self.name);
        match self.source.as_deref().map(|it| (it, it.split_once('+'))) {
            None => set("path", &self.folder().to_string_lossy()),
            Some((_, Some(("git", url)))) => {
                let url = url.split('#').next().unwrap_or(url);
                let (url, query) = url.split_once('?').unwrap_or((url, ""));
                set("git", url);
                for (key, value) in form_urlencoded::parse(query.as_bytes()) {
                    set(&key, &value);
                }
            }
            Some((source, _)) => {
                set("version", &format!("={}", self.version));
                let index = source.strip_prefix("registry+").unwrap_or(source);
                if !index.ends_with("/rust-lang/crates.io-index") {
                    set("registry-index", index);
                }
            }
        }
        keys.insert("default-features".into(), false.into());
        keys
    }
}
