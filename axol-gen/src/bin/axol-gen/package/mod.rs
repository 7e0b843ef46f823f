//! A Cargo package of one program and the runtime, whose source the command carries.

use std::borrow::Cow;
use std::fs;
use std::path::{Path, PathBuf};

use crate::failure::{Context, Result};
use crate::output::Output;

const RUNTIME: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/runtime.rs"));

/// The versions that the runtime was tested with. Cargo drops the entries that it does not need.
const LOCK: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime.lock"));

/// Prints the interpreter's path, its version and the path of its shared library, or why it has none.
pub const FIND_PYTHON: &str = include_str!("find_python.py");

const HEADER: &str = "# Written by `axol-gen project`, which may write over this folder.\n";

/// Each file's path inside the package, and its contents.
#[derive(Hash)]
pub struct Package(Vec<(PathBuf, Cow<'static, [u8]>)>);

impl Package {
    pub fn new(name: &str, rust: &str, needs_python: bool) -> Self {
        let manifest = manifest(&package_name(name), needs_python);
        // The manifest goes first, since it marks even a half-written folder as ours.
        let mut files = vec![
            ("Cargo.toml".into(), manifest.into_bytes().into()),
            ("Cargo.lock".into(), LOCK.into()),
            (".gitignore".into(), b"/target\n".into()),
            ("src/main.rs".into(), rust.as_bytes().to_vec().into()),
        ];
        if needs_python {
            let extras = [
                ("build.rs", include_str!("link_python.rs")),
                ("find_python.py", FIND_PYTHON),
                (".cargo/config.toml", "[env]\nPYO3_PYTHON = \"python3\"\n"),
            ];
            files.extend(extras.map(|(name, text)| (name.into(), text.as_bytes().into())));
        }
        let folder = Path::new("axol-rt");
        files.extend(
            RUNTIME
                .iter()
                .map(|&(name, bytes)| (folder.join(name), bytes.into())),
        );
        Self(files)
    }

    /// Writes the files into `folder`, unless one of them would replace one of `sources`.
    pub fn write(&self, folder: &Path, sources: &[PathBuf]) -> Result {
        let outputs = self
            .0
            .iter()
            .map(|(name, _)| Output::new(&folder.join(name), sources));
        let outputs = outputs.collect::<Result<Vec<_>>>()?;
        for ((name, contents), output) in self.0.iter().zip(outputs) {
            let parent = folder.join(name.parent().unwrap_or(name));
            fs::create_dir_all(&parent).cannot("create", &parent)?;
            output.write(contents)?;
        }
        Ok(())
    }
}

/// Whether a package written into `folder` would replace none of the user's own files.
pub fn may_fill(folder: &Path) -> bool {
    let manifest = fs::read_to_string(folder.join("Cargo.toml"));
    if manifest.is_ok_and(|text| text.starts_with(HEADER)) {
        return true;
    }
    let Package(files) = Package::new("", "", true);
    !files.iter().any(|(name, _)| folder.join(name).exists())
}

fn manifest(name: &str, needs_python: bool) -> String {
    // `build` is spelled out because an earlier package in the folder may have left a `build.rs`.
    let (build, features) = match needs_python {
        true => (r#""build.rs""#, r#", features = ["python"]"#),
        false => ("false", ""),
    };
    format!(
        r#"{HEADER}
[package]
name = "{name}"
version = "0.1.0"
edition = "2024"
build = {build}

[dependencies]
axol-rt = {{ path = "axol-rt"{features} }}

[profile.release]
panic = "abort"
strip = true

[workspace]
exclude = ["axol-rt"]
"#
    )
}

/// The nearest name that Cargo takes for a package and its executable.
fn package_name(name: &str) -> String {
    const TAKEN: [&str; 6] = [
        "axol-rt",
        "axol_rt",
        "build",
        "deps",
        "examples",
        "incremental",
    ];
    let plain = |c: char| {
        if c.is_ascii_alphanumeric() || c == '_' {
            c
        } else {
            '-'
        }
    };
    let name: String = name.chars().map(plain).collect();
    match name.trim_matches('-') {
        "" => "app".into(),
        name if name.starts_with(char::is_numeric) || TAKEN.contains(&name) => {
            format!("app-{name}")
        }
        name => name.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::package_name;

    #[test]
    fn any_file_name_gives_a_package_name() {
        assert_eq!(package_name("word_count"), "word_count");
        assert_eq!(package_name("my \"app\""), "my--app");
        assert_eq!(package_name("2048"), "app-2048");
        assert_eq!(package_name("build"), "app-build");
        assert_eq!(package_name("日本"), "app");
    }
}
