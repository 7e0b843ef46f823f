//! Finds the benchmarks: `SUITE/NAME/NAME.EXTENSION`, one file for each language.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};

use crate::language::Language;
use crate::workshop;

/// The suite that the headline figures come from.
pub const MAIN: &str = "programs";

/// Each suite has its own tables and geometric means.
const SUITES: [&str; 4] = [MAIN, "memory", "pausing", "modules"];

pub struct Suite {
    pub name: &'static str,
    pub benchmarks: Vec<Benchmark>,
}

pub struct Benchmark {
    pub name: String,
    folder: PathBuf,
}

impl Benchmark {
    /// Its source in a language, if it has been written in that one.
    pub fn source(&self, language: Language) -> Option<PathBuf> {
        let path = self
            .folder
            .join(&self.name)
            .with_extension(language.extension());
        path.exists().then_some(path)
    }
}

/// The named benchmarks and suites, or all of them if no name is given.
pub fn select(names: &[String]) -> Result<Vec<Suite>> {
    let mut suites = SUITES.into_iter().map(read).collect::<Result<Vec<_>>>()?;
    let benchmarks = suites.iter().flat_map(|suite| &suite.benchmarks);
    let known: Vec<&str> = benchmarks
        .map(|benchmark| &*benchmark.name)
        .chain(SUITES)
        .collect();
    if let Some(unknown) = names.iter().find(|name| !known.contains(&name.as_str())) {
        bail!(
            "there is no benchmark `{unknown}`; choose from: {}",
            known.join(" ")
        );
    }
    let wanted = |name: &str| names.is_empty() || names.iter().any(|given| given == name);
    for suite in &mut suites {
        suite
            .benchmarks
            .retain(|benchmark| wanted(suite.name) || wanted(&benchmark.name));
    }
    suites.retain(|suite| !suite.benchmarks.is_empty());
    Ok(suites)
}

fn read(name: &'static str) -> Result<Suite> {
    let folder = workshop::sources().join(name);
    let mut benchmarks = Vec::new();
    for entry in
        fs::read_dir(&folder).with_context(|| format!("cannot list {}", folder.display()))?
    {
        let entry = entry?;
        let benchmark = Benchmark {
            name: entry.file_name().to_string_lossy().into_owned(),
            folder: entry.path(),
        };
        if benchmark.source(Language::Axol).is_some() {
            benchmarks.push(benchmark);
        }
    }
    benchmarks.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(Suite { name, benchmarks })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_program_is_written_in_lua_and_rust() {
        for benchmark in read(MAIN).unwrap().benchmarks {
            for peer in [Language::Lua, Language::Rust] {
                assert!(
                    benchmark.source(peer).is_some(),
                    "{} has no source for {peer}",
                    benchmark.name
                );
            }
        }
    }

    #[test]
    fn a_name_selects_one_benchmark() {
        let suites = select(&["fib".into()]).unwrap();
        let names: Vec<_> = suites
            .iter()
            .flat_map(|suite| &suite.benchmarks)
            .map(|b| &b.name)
            .collect();
        assert_eq!(names, ["fib"]);
    }

    #[test]
    fn an_unknown_name_lists_the_known_ones() {
        let message = select(&["fob".into()]).err().unwrap().to_string();
        assert!(
            message.contains("`fob`") && message.contains(" fib "),
            "{message}"
        );
    }
}
