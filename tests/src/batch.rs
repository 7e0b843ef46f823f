//! Builds generated programs, many to a call of rustc.
//!
//! Starting rustc and linking cost more than a small program does. So each program becomes a module
//! of one binary, whose `main` picks a module by the name under which it was started. Each program
//! then gets a hard link to that binary, named by a digest of its Rust. The links are the cache: a
//! rerun builds only the programs that have none, and a binary goes with its last link.

use std::collections::{BTreeMap, HashSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

use crate::linkage::{Libraries, Linkage};
use crate::{cores, digest, parallel_map};

/// The most bytes of Rust in a batch, which bounds rustc's memory and the cost of a retry.
const BATCH_SIZE: usize = 2 << 20;

const FLAGS: [&str; 5] = [
    "--edition=2024",
    "--color=never",
    "-Dwarnings",
    "-Cstrip=debuginfo",
    "-Ccodegen-units=4",
];

/// A program's name in the store, and its Rust.
type Program<'a> = (&'a str, &'a str);

/// What rustc said of each program that it refused, by name.
type Refusals = Vec<(String, String)>;

/// Builds programs against a debug build of this checkout's runtime.
pub struct Builder {
    store: PathBuf,
    link: Vec<OsString>,
}

impl Builder {
    /// Has Cargo build the libraries. `folder` is for this builder alone, and is its cache.
    pub fn new(folder: &Path, linkage: &Linkage) -> io::Result<Self> {
        let Libraries { arguments, digest } = linkage.build()?;
        let (link, store) = (arguments, folder.join(format!("{digest:016x}")));
        fs::create_dir_all(&store)?;
        for entry in fs::read_dir(folder)?.flatten() {
            if entry.path() != store {
                _ = fs::remove_dir_all(entry.path());
            }
        }
        Ok(Self { store, link })
    }

    /// Gives for each generated file its executable, or rustc's reasons for refusing it. Warnings
    /// are refusals too.
    pub fn build(&self, files: &[&str]) -> io::Result<Vec<Result<PathBuf, String>>> {
        let names: Vec<_> = files.iter().map(|rust| name(rust)).collect();
        let unbuilt: BTreeMap<_, _> = (names.iter().map(String::as_str).zip(files.iter().copied()))
            .filter(|(name, _)| !self.store.join(name).exists())
            .collect();
        let mut refusals = BTreeMap::new();
        for refused in parallel_map(&batches(unbuilt), |batch| self.build_batch(batch)) {
            refusals.extend(refused?);
        }
        let outcome = |name| {
            refusals
                .get(name)
                .cloned()
                .map_or(Ok(self.store.join(name)), Err)
        };
        Ok(names.iter().map(outcome).collect())
    }

    /// Removes from the cache all but the executables of `files`.
    pub fn keep_only(&self, files: &[&str]) -> io::Result<()> {
        let kept: HashSet<OsString> = files.iter().map(|rust| name(rust).into()).collect();
        for entry in fs::read_dir(&self.store)?.flatten() {
            if !kept.contains(&entry.file_name()) {
                _ = fs::remove_file(entry.path()).or_else(|_| fs::remove_dir_all(entry.path()));
            }
        }
        Ok(())
    }

    /// Builds all of `batch` that rustc accepts.
    fn build_batch(&self, batch: &[Program]) -> io::Result<Refusals> {
        if batch.is_empty() {
            return Ok(Vec::new());
        }
        let Err(complaint) = self.rustc(batch)? else {
            return Ok(Vec::new());
        };
        let blame = |&(name, rust): &Program, complaint: &str| {
            let kept = self.store.join(format!("{name}.rs"));
            fs::write(&kept, rust)?;
            Ok((
                name.into(),
                format!("rustc refused {}\n{complaint}", kept.display()),
            ))
        };
        if let [only] = batch {
            return Ok(vec![blame(only, &complaint)?]);
        }
        let (guilty, rest): (Vec<Program>, _) = batch
            .iter()
            .partition(|(name, _)| !errors_in(name, &complaint).is_empty());
        if guilty.is_empty() {
            // A crash or a link error names no file, so halve the batch until one program is left.
            let (left, right) = batch.split_at(batch.len() / 2);
            return Ok([self.build_batch(left)?, self.build_batch(right)?].concat());
        }
        let refusals = guilty
            .iter()
            .map(|it| blame(it, &errors_in(it.0, &complaint)));
        Ok([
            refusals.collect::<io::Result<_>>()?,
            self.build_batch(&rest)?,
        ]
        .concat())
    }

    /// Links every program of `batch` into the store, or gives rustc's complaint.
    fn rustc(&self, batch: &[Program]) -> io::Result<Result<(), String>> {
        let work = tempfile::tempdir_in(&self.store)?;
        for (name, rust) in batch {
            fs::write(work.path().join(format!("{name}.rs")), rust)?;
        }
        fs::write(work.path().join("batch.rs"), dispatcher(batch))?;
        let output = Command::new(env::var_os("RUSTC").unwrap_or("rustc".into()))
            .current_dir(work.path())
            .args(FLAGS)
            .args(&self.link)
            .arg("batch.rs")
            .output()?;
        if !output.status.success() {
            return Ok(Err(String::from_utf8_lossy(&output.stderr).into()));
        }
        for (name, _) in batch {
            match fs::hard_link(work.path().join("batch"), self.store.join(name)) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                linked => linked?,
            }
        }
        Ok(Ok(()))
    }
}

fn name(rust: &str) -> String {
    format!("p{:016x}", digest(rust))
}

/// Cuts the work into batches of about one size, as many for each core.
fn batches<'a>(programs: BTreeMap<&'a str, &'a str>) -> Vec<Vec<Program<'a>>> {
    let size: usize = programs.values().map(|rust| rust.len()).sum();
    let count = size.div_ceil(BATCH_SIZE).next_multiple_of(cores()).max(1);
    let mut batches = vec![Vec::new(); count];
    for (at, program) in programs.into_iter().enumerate() {
        batches[at % count].push(program);
    }
    batches
}

fn dispatcher(batch: &[Program]) -> String {
    let each = |line: fn(&str) -> String| String::from_iter(batch.iter().map(|it| line(it.0)));
    let modules = each(|name| format!("mod {name};\n"));
    let arms = each(|name| format!("Some({name:?}) => {name}::main(),\n"));
    format!(
        "{modules}fn main() {{
            let path = std::env::current_exe().unwrap();
            match path.file_name().and_then(|name| name.to_str()) {{
                {arms}_ => panic!(\"no program is called {{path:?}}\"),
            }}
        }}"
    )
}

/// The first few of rustc's messages that point into the program `name`.
fn errors_in(name: &str, complaint: &str) -> String {
    let place = format!("--> {name}.rs:");
    let messages = complaint.split_inclusive("\n\n");
    messages
        .filter(|message| message.contains(&place))
        .take(5)
        .collect()
}
