//! The inputs of benchmarks, which are generated at their first use and the same every time.

mod access_log;
mod orders;
mod prose;
mod tree;

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::workshop::Workshop;

/// Makes a file or a folder at a path.
type Maker = fn(&Path) -> io::Result<()>;

/// The name and the maker of a benchmark's input.
fn input_of(benchmark: &str) -> Option<(&'static str, Maker)> {
    Some(match benchmark {
        "words" => ("prose.txt", |path| file(path, prose::write, 50_000_000)),
        "compiler" => ("compiler.toy", |path| {
            fs::write(path, include_str!("../../programs/compiler/compiler.toy"))
        }),
        "log" => ("access.log", |path| {
            file(path, access_log::write, 1_000_000)
        }),
        "orders" => ("orders.csv", |path| file(path, orders::write, 100_000_000)),
        "sha256" => ("large.csv", |path| file(path, orders::write, 500_000_000)),
        "walk" => ("tree", |path| tree::make(path, 100_000)),
        _ => return None,
    })
}

/// The path of a benchmark's input, if it has one.
pub fn path_for(benchmark: &str, workshop: &Workshop) -> Result<Option<PathBuf>> {
    let Some((name, make)) = input_of(benchmark) else {
        return Ok(None);
    };
    let path = workshop.path(name);
    if !path.exists() {
        // An interrupted run must not leave a short input under the final name.
        let partial = path.with_extension("partial");
        make(&partial)
            .and_then(|()| fs::rename(&partial, &path))
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(Some(path))
}

fn file(
    path: &Path,
    write: fn(&mut dyn Write, usize) -> io::Result<()>,
    size: usize,
) -> io::Result<()> {
    let mut out = BufWriter::new(File::create(path)?);
    write(&mut out, size)?;
    out.flush()
}

/// Lehmer's generator.
struct Dice(u64);

impl Dice {
    const MODULUS: u64 = 2_147_483_647;

    fn new() -> Self {
        Dice(42)
    }

    /// Between 0 and 1.
    fn fraction(&mut self) -> f64 {
        self.0 = self.0 * 16807 % Self::MODULUS;
        self.0 as f64 / Self::MODULUS as f64
    }

    fn below(&mut self, limit: usize) -> usize {
        (self.fraction() * limit as f64) as usize
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.below(choices.len())]
    }
}
