//! Lists the `modules` folder, so that a module is added by putting it there.
//!
//! A module is `name.axol`, or a folder with a `lib.axol`. A folder's `mod.rs` is compiled under the
//! feature of its name.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    // The command carries a copy of this crate.
    println!("cargo::metadata=folder={}", folder.display());
    let folder = folder.join("modules");
    println!("cargo::rerun-if-changed={}", folder.display());

    let file = |name: &str, path: &Path| {
        format!("File {{ name: {name:?}, text: include_str!({path:?}) }},\n")
    };
    let [mut modules, mut parts, mut code, mut checks] = [const { String::new() }; 4];
    for (entry, path) in listing(&folder)? {
        if let Some(name) = entry.strip_suffix(".axol") {
            modules += &file(name, &path);
            continue;
        }
        for (part, path) in listing(&path)?.into_iter().filter(|it| it.1.is_file()) {
            match part.as_str() {
                "lib.axol" => modules += &file(&entry, &path),
                part => parts += &file(&format!("{entry}/{part}"), &path),
            }
        }
        let root = path.join("mod.rs");
        if env::var_os(format!("CARGO_FEATURE_{}", entry.to_uppercase())).is_some() {
            writeln!(code, "#[doc(hidden)] #[path = {root:?}] pub mod {entry};")?;
            writeln!(checks, "({entry}) => {{}};")?;
        } else if root.exists() {
            let lack = format!(
                "`import(\"{entry}\")` needs a feature of `axol-stdlib`: add \"{entry}\" to its `features = [...]` in Cargo.toml"
            );
            writeln!(
                checks,
                "({entry}) => {{ ::core::compile_error!({lack:?}); }};"
            )?;
        }
    }
    let out = PathBuf::from(env::var("OUT_DIR")?);
    writeln!(
        code,
        "#[doc(hidden)] #[macro_export] macro_rules! require_module {{ () => {{}}; {checks} }}"
    )?;
    fs::write(out.join("modules.rs"), format!("&[\n{modules}]"))?;
    fs::write(out.join("parts.rs"), format!("&[\n{parts}]"))?;
    fs::write(out.join("code.rs"), code)?;
    Ok(())
}

/// The names and paths in a folder, in order, less what editors leave there.
fn listing(folder: &Path) -> io::Result<Vec<(String, PathBuf)>> {
    let mut entries = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let name = path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        let is_source = name.ends_with(".axol") || name.ends_with(".rs") || path.is_dir();
        entries.extend((is_source && !name.starts_with('.')).then_some((name, path)));
    }
    entries.sort();
    Ok(entries)
}
