//! The versions that Cargo has chosen, as its lock file has them.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Hash, PartialEq, Serialize, Deserialize)]
pub struct Lock {
    /// Of Cargo's format.
    version: u32,
    #[serde(default, rename = "package")]
    packages: Vec<Locked>,
}

#[derive(Clone, Debug, Hash, PartialEq, Serialize, Deserialize)]
struct Locked {
    name: String,
    version: String,
    /// `None` for a package that is found by its path.
    source: Option<String>,
    checksum: Option<String>,
    /// Each is a name, then as much of the version and the source as tells it from the others.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    dependencies: Vec<String>,
}

impl Default for Lock {
    fn default() -> Self {
        Self {
            version: 4,
            packages: Vec::new(),
        }
    }
}

impl Lock {
    pub fn parse(text: &str) -> Result<Self, toml::de::Error> {
        toml::from_str(text)
    }

    pub fn text(&self) -> String {
        toml::to_string_pretty(self).expect("a lock is plain data")
    }

    /// Drops the package `name`, which Cargo then finds anew.
    pub fn without(mut self, name: &str) -> Self {
        self.packages.retain(|it| it.name != name);
        for package in &mut self.packages {
            (package.dependencies).retain(|it| it.split(' ').next() != Some(name));
        }
        self
    }

    /// Adds the downloaded packages of `other`, but for those that Cargo would not have beside ours.
    /// Cargo drops the entries that it does not need.
    pub fn merge(mut self, mut other: Self) -> Self {
        self.spell_out();
        other.spell_out();
        other.packages.retain(|theirs| {
            theirs.source.is_some() && !self.packages.iter().any(|it| it.rivals(theirs))
        });
        self.packages.append(&mut other.packages);
        self
    }

    /// Writes each dependency in full, so that it means the same among more packages.
    fn spell_out(&mut self) {
        let all = self.packages.iter().map(|it| match &it.source {
            Some(source) => {
                let unpinned = source.split('#').next().unwrap_or(source);
                format!("{} {} ({unpinned})", it.name, it.version)
            }
            None => format!("{} {}", it.name, it.version),
        });
        let all = Vec::from_iter(all);
        for short in (self.packages.iter_mut()).flat_map(|it| &mut it.dependencies) {
            let start = format!("{short} ");
            let full = all.iter().find(|full| full.starts_with(&start));
            if let Some(full) = full.filter(|_| !all.contains(short)) {
                short.clone_from(full);
            }
        }
    }
}

impl Locked {
    /// A build holds one version of a package from each range that semver calls compatible.
    fn rivals(&self, other: &Self) -> bool {
        (&self.name, &self.source, self.range()) == (&other.name, &other.source, other.range())
    }

    /// The first part of the version that is not zero, and its place.
    fn range(&self) -> Option<(usize, &str)> {
        let mut parts = self.version.split(['.', '-', '+']).take(3).enumerate();
        parts.find(|(_, part)| *part != "0")
    }
}

#[cfg(test)]
mod tests {
    use super::Lock;

    fn lock(packages: &[(&str, &str, &[&str])]) -> Lock {
        let entries = packages.iter().map(|(name, version, dependencies)| {
            format!(
                "[[package]]\nname = '{name}'\nversion = '{version}'\nsource = 'r'\n\
                 dependencies = {dependencies:?}\n"
            )
        });
        Lock::parse(&format!("version = 4\n{}", String::from_iter(entries))).unwrap()
    }

    #[test]
    fn merging_prefers_our_versions_and_keeps_what_each_name_meant() {
        let ours = lock(&[("a", "1.2.0", &["b"]), ("b", "0.3.1", &[])]);
        let theirs = lock(&[
            ("a", "1.9.0", &[]),
            ("b", "0.4.0", &[]),
            ("c", "1.0.0", &["b"]),
        ]);
        let merged = lock(&[
            ("a", "1.2.0", &["b 0.3.1 (r)"]),
            ("b", "0.3.1", &[]),
            ("b", "0.4.0", &[]),
            ("c", "1.0.0", &["b 0.4.0 (r)"]),
        ]);
        assert_eq!(ours.merge(theirs), merged);
    }
}
