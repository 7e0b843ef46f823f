//! Tells a Cargo user the line that their manifest lacks, before rustc fails on a missing crate.

use std::path::{Path, PathBuf};
use std::{env, fs};

use toml::de::{DeTable, DeValue};

use crate::link::Needs;

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Checks the package that Cargo is building. A missing feature is left to `axol-stdlib` to report.
pub fn check(needs: &Needs) -> Result<(), String> {
    let (Some(first), Some(folder)) = (
        needs.standard_modules.first(),
        env::var_os("CARGO_MANIFEST_DIR"),
    ) else {
        return Ok(());
    };
    let folder = PathBuf::from(folder);
    let manifest = fs::read_to_string(folder.join("Cargo.toml"));
    if manifest.map_or(true, |text| text.contains("axol-stdlib")) {
        return Ok(());
    }
    let source = folder.ancestors().find_map(|at| source_in(at, &folder));
    Err(format!(
        "`import(\"{first}\")` needs this line under `[dependencies]` in Cargo.toml:\n{}",
        stdlib_line(needs, source)
    ))
}

/// The dependency on `axol-stdlib`, from `source` or else by version.
pub fn stdlib_line(needs: &Needs, source: Option<String>) -> String {
    let source = source.unwrap_or_else(|| format!("version = \"={VERSION}\""));
    let features = &needs.standard_modules;
    format!("axol-stdlib = {{ {source}, features = {features:?} }}")
}

/// The keys that take `axol-stdlib` from where the manifest in `folder` takes `axol-rt`.
fn source_in(folder: &Path, package: &Path) -> Option<String> {
    let text = fs::read_to_string(folder.join("Cargo.toml")).ok()?;
    let manifest = DeValue::Table(DeTable::parse(&text).ok()?.into_inner());
    let tables: [&[&str]; 3] = [
        &["workspace", "dependencies"],
        &["dependencies"],
        &["dev-dependencies"],
    ];
    let runtime = tables.iter().find_map(|keys| {
        let mut keys = keys.iter().chain(&["axol-rt"]);
        keys.try_fold(&manifest, |table, key| Some(table.get(key)?.get_ref()))
    })?;
    let text_at = |key: &str| runtime.get(key)?.get_ref().as_str();
    if let Some(path) = text_at("path") {
        let base = if folder == package {
            Path::new("")
        } else {
            folder
        };
        return Some(format!(
            "path = {:?}",
            base.join(path).with_file_name("stdlib")
        ));
    }
    let keys = ["git", "branch", "tag", "rev"].into_iter();
    let keys: Vec<_> = keys
        .filter_map(|key| Some(format!("{key} = {:?}", text_at(key)?)))
        .collect();
    (!keys.is_empty()).then(|| keys.join(", "))
}
