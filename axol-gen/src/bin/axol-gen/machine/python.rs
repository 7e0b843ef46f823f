//! Finds the Python that a program with `import("python")` is linked to.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::facts::{Facts, Question, find_command, home_of, setting};
use crate::failure::{Context, Failure, Result};
use crate::package::FIND_PYTHON;

const INSTALL: &str = "`import(\"python\")` needs a recent Python with its shared library, on PATH as \
    `python3` or named by PYO3_PYTHON:\n  \
    Debian, Ubuntu: apt install python3-dev\n  \
    Fedora: dnf install python3-devel\n  \
    pyenv: PYTHON_CONFIGURE_OPTS=--enable-shared pyenv install 3";

#[derive(Hash)]
pub struct Python {
    /// The interpreter itself, and not a shim that chooses one.
    pub executable: PathBuf,
    pub version: String,
    /// The folder of libpython.
    pub libraries: PathBuf,
}

impl Python {
    /// Notes in `facts` all that decides which interpreter this is.
    pub fn find(facts: &mut Facts) -> Result<Self> {
        let name = setting("PYO3_PYTHON", "python3");
        facts.note(Question::Variable("PYO3_PYTHON".into()));
        facts.note(Question::Command(name.clone()));
        note_version_managers(facts);

        let Some(command) = find_command(&name) else {
            return Err(Failure::new(format!("cannot find `{}`", name.display())).hint(INSTALL));
        };
        let mut ask = Command::new(&command);
        ask.args(["-I", "-c", FIND_PYTHON]).stdin(Stdio::null());
        let output = ask.output().cannot("run", &command)?;
        let answer = String::from_utf8_lossy(&output.stdout);
        let [executable, version, library] = answer.lines().collect::<Vec<_>>()[..] else {
            let title = format!("cannot link to the Python at `{}`", command.display());
            return Err(Failure::of_tool(title, &output).hint(INSTALL));
        };
        facts.note(Question::Identity(executable.into()));
        facts.note(Question::Identity(library.into()));
        Ok(Self {
            executable: executable.into(),
            version: version.into(),
            libraries: Path::new(library).with_file_name(""),
        })
    }
}

/// Under pyenv, asdf or mise, `python3` is a shim that looks at these.
fn note_version_managers(facts: &mut Facts) {
    for variable in [
        "PYENV_VERSION",
        "ASDF_PYTHON_VERSION",
        "MISE_PYTHON_VERSION",
    ] {
        facts.note(Question::Variable(variable.into()));
    }
    for file in [".python-version", ".tool-versions", "mise.toml"] {
        facts.note(Question::Nearest(file.into()));
    }
    if let Some(pyenv) = home_of("PYENV_ROOT", ".pyenv") {
        facts.note(Question::Contents(pyenv.join("version").into()));
    }
}
