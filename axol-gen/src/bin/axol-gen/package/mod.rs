//! A Cargo package of one program and the crates of ours that it needs, whose source the command carries.

mod lock;
mod requirements;

use std::borrow::Cow;
use std::fs;
use std::path::{self, Path, PathBuf};

pub use lock::Lock;
pub use requirements::{Crate, RUNTIME, Requirements, STDLIB};

use crate::failure::{Context, Result};
use crate::machine::toolchain::Toolchain;
use crate::output::Output;

/// One of our own packages.
struct Carried {
    files: &'static [(&'static str, &'static [u8])],
    /// The versions that it was tested with.
    lock: &'static str,
    digest: u64,
}

const RUNTIME_SOURCE: Carried = include!(concat!(env!("OUT_DIR"), "/axol-rt.rs"));
const STDLIB_SOURCE: Carried = include!(concat!(env!("OUT_DIR"), "/axol-stdlib.rs"));

/// Prints the interpreter's path, its version and the path of its shared library, or why it has none.
pub const FIND_PYTHON: &str = include_str!("find_python.py");

const HEADER: &str = "# Written by `axol-gen project`, which may write over this folder.\n";

/// Each file's path inside the package, and its contents.
pub struct Package(Vec<(PathBuf, Cow<'static, [u8]>)>);

impl Package {
    pub fn new(name: &str, rust: &str, requirements: &Requirements) -> Self {
        let manifest = manifest(&package_name(name), requirements);
        let mut carried = vec![(RUNTIME, RUNTIME_SOURCE)];
        if !requirements.standard_modules.is_empty() {
            carried.push((STDLIB, STDLIB_SOURCE));
        }
        let locks = carried.iter().map(|(_, it)| Lock::parse(it.lock));
        let locks = locks.map(|lock| lock.expect("Cargo wrote it"));
        let lock = locks.fold(requirements.lock.clone(), Lock::merge);
        // The manifest goes first, since it marks even a half-written folder as ours.
        let mut files = vec![
            ("Cargo.toml".into(), manifest.into_bytes().into()),
            ("Cargo.lock".into(), lock.text().into_bytes().into()),
            (".gitignore".into(), b"/target\n".into()),
            ("src/main.rs".into(), rust.as_bytes().to_vec().into()),
        ];
        if requirements.has_python() {
            let extras = [
                ("build.rs", include_str!("link_python.rs")),
                ("find_python.py", FIND_PYTHON),
                (".cargo/config.toml", "[env]\nPYO3_PYTHON = \"python3\"\n"),
            ];
            files.extend(extras.map(|(name, text)| (name.into(), text.as_bytes().into())));
        }
        for (folder, Carried { files: own, .. }) in carried {
            let path = |name| Path::new(folder).join(name);
            files.extend(own.iter().map(|&(name, bytes)| (path(name), bytes.into())));
        }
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

/// Differs between commands that carry different source.
pub fn carried_digest() -> [u64; 2] {
    [RUNTIME_SOURCE.digest, STDLIB_SOURCE.digest]
}

/// Has Cargo drop the unused entries of a package's lock file, so that it builds with `--locked`.
/// Where Cargo is missing, or cannot tell without the network, the first build does it.
pub fn trim_lock(package: &Path) {
    let cargo = Toolchain::find().and_then(|toolchain| toolchain.cargo());
    if let (Ok(mut cargo), Ok(manifest)) = (cargo, path::absolute(package.join("Cargo.toml"))) {
        cargo.args(["update", "--workspace", "--offline", "--manifest-path"]);
        _ = cargo.arg(manifest).output();
    }
}

/// Whether a package written into `folder` would replace none of the user's own files.
pub fn may_fill(folder: &Path) -> bool {
    let manifest = fs::read_to_string(folder.join("Cargo.toml"));
    if manifest.is_ok_and(|text| text.starts_with(HEADER)) {
        return true;
    }
    let fullest = Requirements {
        runtime_features: vec!["python"],
        standard_modules: vec![""],
        ..Requirements::default()
    };
    let Package(files) = Package::new("", "", &fullest);
    !files.iter().any(|(name, _)| folder.join(name).exists())
}

fn manifest(name: &str, requirements: &Requirements) -> String {
    // `build` is spelled out because an earlier package in the folder may have left a `build.rs`.
    let build = match requirements.has_python() {
        true => r#""build.rs""#,
        false => "false",
    };
    let dependencies = requirements.dependencies(|name| format!("path = {name:?}"));
    let panic = requirements.panic_strategy();
    let patch = match requirements.crates.is_empty() {
        true => String::new(),
        false => format!("\n[patch.crates-io]\n{RUNTIME} = {{ path = {RUNTIME:?} }}\n"),
    };
    format!(
        r#"{HEADER}
[package]
name = "{name}"
version = "0.1.0"
edition = "2024"
build = {build}

[dependencies]
{dependencies}
{patch}
[profile.release]
panic = "{panic}"
strip = true

[workspace]
exclude = ["{RUNTIME}", "{STDLIB}"]
"#
    )
}

/// The nearest name that Cargo takes for a package and its executable.
fn package_name(name: &str) -> String {
    const TAKEN: [&str; 8] = [
        RUNTIME,
        STDLIB,
        "axol_stdlib",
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
