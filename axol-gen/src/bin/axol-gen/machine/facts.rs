//! What a build learnt about the machine, in a form that is quick to ask again.

use std::ffi::{OsStr, OsString};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::os::unix::fs::MetadataExt;
use std::path::{self, Path, PathBuf};
use std::{env, fs};

use axol_gen::Inputs;
use serde::{Deserialize, Serialize};

/// Something that can be found out without starting a process. Paths are `OsString`s because JSON
/// refuses a `PathBuf` that is not Unicode.
#[derive(Clone, Serialize, Deserialize)]
pub enum Question {
    /// Where a path leads, and the bytes there.
    Contents(OsString),
    IsFile(OsString),
    /// Which file is at a path and when it last changed: for those too large to read.
    Identity(OsString),
    /// The identity of a file, or of all in a folder that a Rust crate may be built from.
    Tree(OsString),
    /// The identity of the executable that a name means.
    Command(OsString),
    /// The identity of this very command.
    Compiler,
    Variable(String),
    /// The absolute path that a variable names.
    Place(String),
    /// The contents of the first file of this name in the working folder or above it.
    Nearest(String),
}

/// Questions, each with a digest of its answer.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Facts(Vec<(Question, u64)>);

impl Facts {
    /// What the compiler saw, which is not always what is there now: an editor may have saved since.
    pub fn of_sources(inputs: &Inputs) -> Self {
        let files = inputs.files.iter().map(|file| {
            let answer = digest(Some((&file.real_path, &file.contents)));
            (Question::Contents(file.path.clone().into()), answer)
        });
        let absent = inputs.absent.iter();
        let absent = absent.map(|path| (Question::IsFile(path.into()), digest(false)));
        let mut facts = Self(files.chain(absent).collect());
        if !inputs.absent.is_empty() {
            facts.note(Question::Variable("HOME".into()));
        }
        facts
    }

    /// Records today's answer to `question`.
    pub fn note(&mut self, question: Question) {
        let answer = question.answer();
        self.0.push((question, answer));
    }

    /// Records the bytes that were read from `path`, or written there.
    pub fn saw(&mut self, path: &Path, bytes: &[u8]) {
        let answer = digest(fs::canonicalize(path).ok().map(|real| (real, bytes)));
        self.0.push((Question::Contents(path.into()), answer));
    }

    pub fn extend(&mut self, more: Self) {
        self.0.extend(more.0);
    }

    /// A digest of all the answers.
    pub fn answers(&self) -> u64 {
        digest(Vec::from_iter(self.0.iter().map(|(_, answer)| answer)))
    }

    /// Whether every answer is still the same.
    pub fn hold(&self) -> bool {
        self.0
            .iter()
            .all(|(question, then)| question.answer() == *then)
    }
}

impl Question {
    pub fn answer(&self) -> u64 {
        match self {
            Self::Contents(path) => digest(contents(path.as_ref())),
            Self::IsFile(path) => digest(Path::new(path).is_file()),
            Self::Identity(path) => identity(path.into()),
            Self::Tree(path) => tree(path.into()),
            Self::Command(name) => digest(find_command(name).map(identity)),
            Self::Compiler => digest(env::current_exe().ok().map(identity)),
            Self::Variable(name) => digest(env::var_os(name)),
            Self::Place(name) => digest(place(name)),
            Self::Nearest(name) => {
                let start = env::current_dir().unwrap_or_default();
                digest(start.ancestors().find_map(|at| contents(&at.join(name))))
            }
        }
    }
}

/// `None` also for a pipe, which can be read only once.
fn contents(path: &Path) -> Option<(PathBuf, Vec<u8>)> {
    let real_path = fs::canonicalize(path).ok().filter(|path| path.is_file())?;
    let bytes = fs::read(&real_path).ok()?;
    Some((real_path, bytes))
}

fn identity(path: PathBuf) -> u64 {
    let metadata = fs::metadata(&path).ok();
    digest((path, metadata.map(|it| (it.len(), it.modified().ok()))))
}

fn tree(path: PathBuf) -> u64 {
    let Ok(entries) = fs::read_dir(&path) else {
        return identity(path);
    };
    let answers = entries.flatten().filter_map(|entry| {
        let name = entry.file_name().to_string_lossy().into_owned();
        let is_other = name.starts_with('.') || name.ends_with(".axol") || name == "target";
        // A link to a folder is not followed, since it may lead in a circle.
        let is_folder = entry.file_type().is_ok_and(|it| it.is_dir());
        (!is_other).then(|| if is_folder { tree } else { identity }(entry.path()))
    });
    // The order of a listing means nothing.
    answers.fold(0, u64::wrapping_add)
}

/// The absolute path of the executable that a shell would run for `name`.
pub fn find_command(name: &OsStr) -> Option<PathBuf> {
    let candidates = match name.as_encoded_bytes().contains(&b'/') {
        true => vec![PathBuf::from(name)],
        false => env::split_paths(&env::var_os("PATH")?)
            .map(|at| at.join(name))
            .collect(),
    };
    let may_run =
        |path: &PathBuf| fs::metadata(path).is_ok_and(|it| it.is_file() && it.mode() & 0o111 != 0);
    path::absolute(candidates.into_iter().find(may_run)?).ok()
}

/// The value of an environment variable, or `default` if it is unset or empty.
pub fn setting(variable: &str, default: impl Into<OsString>) -> OsString {
    let value = env::var_os(variable).filter(|value| !value.is_empty());
    value.unwrap_or_else(|| default.into())
}

/// The path that `variable` names, made absolute. `None` if it is unset or empty.
pub fn place(variable: &str) -> Option<PathBuf> {
    path::absolute(env::var_os(variable)?).ok()
}

/// The folder that `variable` names, or else `name` in the home folder.
pub fn home_of(variable: &str, name: &str) -> Option<PathBuf> {
    place(variable).or_else(|| path::absolute(env::home_dir()?.join(name)).ok())
}

/// The same in every process of one build of this command.
pub fn digest(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}
