//! Asks Cargo what a manifest means, and remembers the answer until a file behind it changes.

use std::fs;
use std::process::Output;

use indicatif::ProgressBar;
use serde::{Deserialize, Serialize};

use super::file::Manifest;
use super::graph::Graph;
use super::{Folder, MANIFEST, blame, lock_file};
use crate::args::Flags;
use crate::failure::{Context, Failure, Result};
use crate::machine::cache::{Cache, Entry};
use crate::machine::cargo;
use crate::machine::facts::{Facts, Question, digest};
use crate::machine::toolchain::Toolchain;
use crate::package::{Lock, RUNTIME};
use crate::terminal;

/// The empty package that stands for the program. Its name is part of the lock's format.
pub const PROGRAM: &str = "axol-program";

const ANSWER: &str = "answer.json";

#[derive(Serialize, Deserialize)]
pub struct Resolution {
    /// A digest of the manifest's entries.
    question: u64,
    pub graph: Graph,
    pub lock: Lock,
    /// About all else that decided it.
    pub facts: Facts,
}

/// The sole right to resolve the manifest in one folder, and to write it and its lock.
pub struct Resolver {
    entry: Entry,
    flags: Flags,
}

impl Resolution {
    /// Brings the lock up to date too.
    pub fn of(manifest: &Manifest, flags: Flags) -> Result<Self> {
        let resolver = Resolver::wait_for(&manifest.folder, flags)?;
        let known: Option<Self> = resolver.entry.load(ANSWER);
        match known.filter(|it| it.question == question(manifest) && it.facts.hold()) {
            Some(known) => Ok(known),
            None => resolver.settle(manifest),
        }
    }
}

impl Resolver {
    pub fn wait_for(folder: &Folder, flags: Flags) -> Result<Self> {
        let entry = Cache::open()?.lock("manifest", digest(&folder.real))?;
        Ok(Self { entry, flags })
    }

    /// Resolves `manifest`, and writes its lock if that has changed.
    pub fn settle(&self, manifest: &Manifest) -> Result<Resolution> {
        let mut facts = Facts::default();
        let old = lock_file::read(&manifest.folder, &mut facts)?;
        let (graph, lock) = self.ask(manifest, old.as_ref())?;
        let needs_none = old.is_none() && manifest.entries.is_empty();
        if !needs_none && old.as_ref() != Some(&lock) {
            if self.flags.locked {
                return Err(outdated(manifest, old.is_some()));
            }
            facts = Facts::default();
            lock_file::write(&manifest.folder, &lock, &mut facts)?;
        }
        facts.note(Question::Compiler);
        facts.note(Question::Place("CARGO_HOME".into()));
        for package in graph.found().filter(|it| it.name != RUNTIME) {
            // Cargo's downloads do not change, but may be cleared away.
            facts.note(Question::IsFile(package.manifest_path.clone().into()));
            if package.source.is_none() {
                // Any of these may be its workspace.
                for folder in package.folder().ancestors() {
                    facts.note(Question::Contents(folder.join("Cargo.toml").into()));
                }
            }
        }
        let resolution = Resolution {
            question: question(manifest),
            graph,
            lock,
            facts,
        };
        self.entry.store(ANSWER, &resolution)?;
        Ok(resolution)
    }

    /// Resolves `manifest`, keeping to the versions in `old` that still fit. Writes no file of the user's.
    pub fn ask(&self, manifest: &Manifest, old: Option<&Lock>) -> Result<(Graph, Lock)> {
        let toolchain = Toolchain::find()?;
        let progress = terminal::progress(format!("Fetching what {MANIFEST} lists"));
        let attempt = |offline| self.metadata(manifest, old, offline, &toolchain, &progress);
        let answer = |output: &Output| -> Option<(Graph, Lock)> {
            let graph = serde_json::from_slice(&output.stdout).ok()?;
            let lock = fs::read_to_string(self.entry.path("Cargo.lock")).ok()?;
            Some((graph, Lock::parse(&lock).ok()?.without(RUNTIME)))
        };
        // Cargo may ask the network even when the lock is right and it has everything.
        let at_hand = match old {
            Some(old) if !self.flags.offline => answer(&attempt(true)?).filter(|it| it.1 == *old),
            _ => None,
        };
        let (graph, lock) = match at_hand {
            Some(answer) => answer,
            None => {
                let output = attempt(self.flags.offline)?;
                let failure = || blame::cargo_error(manifest, &output, self.flags.offline);
                answer(&output).ok_or_else(failure)?
            }
        };
        blame::check(manifest, &graph, self.entry.folder())?;
        Ok((graph, lock))
    }

    fn metadata(
        &self,
        manifest: &Manifest,
        lock: Option<&Lock>,
        offline: bool,
        toolchain: &Toolchain,
        progress: &ProgressBar,
    ) -> Result<Output> {
        self.write_package(manifest, lock)?;
        let mut cargo = toolchain.cargo()?;
        cargo
            .args(["metadata", "--format-version=1", "--filter-platform"])
            .args([&toolchain.host, "--manifest-path"])
            .arg(self.entry.path("Cargo.toml"))
            .args(offline.then_some("--offline"))
            .stdin(self.entry.lend_lock()?);
        cargo::follow(&mut cargo, progress)
    }

    /// The runtime is an empty package too, so that none of its own dependencies get into the lock.
    fn write_package(&self, manifest: &Manifest, lock: Option<&Lock>) -> Result {
        let head = |name: &str, version: &str| {
            format!(
                "package = {{ name = '{name}', version = '{version}', edition = '2024' }}\n\
                 lib.path = 'empty.rs'\n"
            )
        };
        let program = format!(
            "{}workspace.exclude = ['{RUNTIME}']\npatch.crates-io.{RUNTIME}.path = '{RUNTIME}'\n\
             dependencies = {}\n",
            head(PROGRAM, "0.0.0"),
            toml::Value::from(manifest.table())
        );
        let runtime =
            head(RUNTIME, env!("CARGO_PKG_VERSION")) + "features = { python = [], serde = [] }\n";

        self.entry.begin_change()?;
        self.entry.remove("Cargo.lock")?;
        let folder = self.entry.path(RUNTIME);
        fs::create_dir_all(&folder).cannot("create", &folder)?;
        let files = [
            (self.entry.path("Cargo.toml"), program),
            (folder.join("Cargo.toml"), runtime),
        ];
        let lock = lock.map(|lock| (self.entry.path("Cargo.lock"), lock.text()));
        let mut files = files.into_iter().chain(lock);
        files.try_for_each(|(path, text)| fs::write(&path, text).cannot("write", &path))
    }
}

fn question(manifest: &Manifest) -> u64 {
    digest(manifest.table().to_string())
}

fn outdated(manifest: &Manifest, exists: bool) -> Failure {
    let lock = manifest.folder.shown.join(lock_file::NAME);
    let title = match exists {
        true => format!(
            "`{}` is out of date, and `--locked` forbids changing it",
            lock.display()
        ),
        false => format!(
            "there is no `{}`, and `--locked` forbids writing it",
            lock.display()
        ),
    };
    Failure::new(title).hint("run the command once without `--locked`, and commit the lock")
}
