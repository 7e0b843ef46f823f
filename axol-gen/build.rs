//! Embeds the source of `axol-rt` and `axol-stdlib` in the command, which must work with no checkout around.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "cli")]
    {
        carried::embed("axol-rt", "DEP_AXOL_RT_FOLDER")?;
        carried::embed("axol-stdlib", "DEP_AXOL_STDLIB_FOLDER")?;
        embed_manual()?;
    }
    Ok(())
}

/// Writes `manual.rs`: each row of the library's index with the page that it links to, for the editor.
#[cfg(feature = "cli")]
fn embed_manual() -> Result<(), Box<dyn std::error::Error>> {
    use std::path::Path;
    use std::{env, fs};

    // `docs` is a link, which packaging follows.
    let folder = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("docs/library");
    let index = folder.join("README.md");
    println!("cargo::rerun-if-changed={}", index.display());
    let mut pages = String::new();
    for row in fs::read_to_string(index)?
        .lines()
        .filter(|it| it.starts_with("| ["))
    {
        let link = row
            .split_once("](")
            .and_then(|(_, rest)| rest.split([')', '#']).next());
        let page = folder.join(link.ok_or(format!("no link in {row}"))?);
        pages += &format!("({row:?}, include_str!({page:?})),\n");
    }
    let out = Path::new(&env::var("OUT_DIR")?).join("manual.rs");
    Ok(fs::write(out, format!("&[\n{pages}]"))?)
}

#[cfg(feature = "cli")]
mod carried {
    use std::error::Error;
    use std::hash::{DefaultHasher, Hash, Hasher};
    use std::path::{Path, PathBuf};
    use std::{env, fs};

    use toml::{Table, Value};

    type Result<T> = std::result::Result<T, Box<dyn Error>>;

    /// Writes `{name}.rs`: the files of the package whose folder `variable` names, and its lock.
    pub fn embed(name: &str, variable: &str) -> Result<()> {
        let folder = PathBuf::from(env::var(variable)?);
        let out = PathBuf::from(env::var("OUT_DIR")?);

        // A packaged crate has a lock file and a whole manifest. In a checkout, its workspace does.
        let root = folder.ancestors().find(|at| at.join("Cargo.lock").exists());
        let root = root.ok_or(format!("found no Cargo.lock for {name}"))?;
        let workspace = read(&root.join("Cargo.toml"))?.parse::<Table>()?;
        let lock = read(&root.join("Cargo.lock"))?;

        let mut manifest = read(&folder.join("Cargo.toml"))?.parse()?;
        stand_alone(&mut manifest, workspace.get("workspace"));
        let needed = manifest.get_mut("dependencies");
        if let Some(Value::Table(runtime)) = needed.and_then(|it| it.get_mut("axol-rt")) {
            runtime.insert("path".into(), "../axol-rt".into());
        }
        let own_manifest = out.join(format!("{name}.toml"));
        fs::write(&own_manifest, manifest.to_string())?;

        let mut files = vec![("Cargo.toml".into(), own_manifest)];
        list(&folder, Path::new(""), &mut files)?;
        files.sort();
        let (mut entries, mut hasher) = (String::new(), DefaultHasher::new());
        lock.hash(&mut hasher);
        for (name, path) in files {
            entries += &format!("({name:?}, include_bytes!({path:?})),\n");
            (name, fs::read(path)?).hash(&mut hasher);
        }
        let digest = hasher.finish();
        let carried =
            format!("Carried {{ files: &[\n{entries}], lock: {lock:?}, digest: {digest} }}");
        fs::write(out.join(format!("{name}.rs")), carried)?;
        println!("cargo::rerun-if-changed={}", folder.display());
        Ok(())
    }

    fn read(path: &Path) -> Result<String> {
        println!("cargo::rerun-if-changed={}", path.display());
        Ok(fs::read_to_string(path)?)
    }

    /// Adds the files below `inner` that building the library may read.
    fn list(folder: &Path, inner: &Path, files: &mut Vec<(PathBuf, PathBuf)>) -> Result<()> {
        for entry in fs::read_dir(folder.join(inner))? {
            let entry = entry?;
            let name = inner.join(entry.file_name());
            let text = name.to_string_lossy();
            if text.starts_with("Cargo.")
                || ["target", "tests", "benches", "examples"].contains(&&*text)
                || entry.file_name().to_string_lossy().starts_with('.')
            {
                continue;
            }
            if entry.path().is_dir() {
                list(folder, &name, files)?;
            } else {
                files.push((name, entry.path()));
            }
        }
        Ok(())
    }

    /// Drops from a manifest what only its tests need, and fills in what it inherits.
    fn stand_alone(manifest: &mut Table, workspace: Option<&Value>) {
        for section in ["dev-dependencies", "test", "bench", "example", "lints"] {
            manifest.remove(section);
        }
        for (section, contents) in manifest {
            let shared = match section.as_str() {
                "package" => "package",
                "dependencies" | "build-dependencies" => "dependencies",
                "target" => {
                    for (_, target) in tables(contents) {
                        stand_alone(target, workspace);
                    }
                    continue;
                }
                _ => continue,
            };
            for (key, value) in contents.as_table_mut().into_iter().flatten() {
                let inherited = workspace.and_then(|all| all.get(shared)?.get(key));
                if let (Some(inherited), Some(_)) = (inherited, value.get("workspace")) {
                    *value = inherit(value, inherited);
                }
            }
        }
    }

    fn tables(value: &mut Value) -> impl Iterator<Item = (&String, &mut Table)> {
        let entries = value.as_table_mut().into_iter().flatten();
        entries.filter_map(|(key, value)| Some((key, value.as_table_mut()?)))
    }

    /// Merges `{ workspace = true, optional = true, ... }` with the workspace's entry.
    fn inherit(own: &Value, inherited: &Value) -> Value {
        let mut own = own.as_table().cloned().unwrap_or_default();
        own.remove("workspace");
        let mut merged = match inherited {
            _ if own.is_empty() => return inherited.clone(),
            Value::Table(table) => table.clone(),
            version => Table::from_iter([("version".into(), version.clone())]),
        };
        for (key, value) in own {
            match (merged.get_mut(&key), value) {
                (Some(Value::Array(features)), Value::Array(more)) => features.extend(more),
                (_, value) => _ = merged.insert(key, value),
            }
        }
        merged.into()
    }
}
