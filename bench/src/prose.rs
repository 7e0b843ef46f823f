//! The input of the word-frequency benchmark: made-up words, a few common and most rare.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::workshop::Workshop;

const BYTES: usize = 50_000_000;
const VOCABULARY: f64 = 50_000.0;
const LINE_WIDTH: usize = 72;
const SYLLABLES: [&str; 16] = [
    "a", "ko", "lin", "me", "nor", "pa", "quil", "re", "sto", "ti", "um", "ver", "wa", "xo", "yel",
    "zi",
];

/// The path of the text, which is written at its first use.
pub fn file(workshop: &Workshop) -> Result<PathBuf> {
    let path = workshop.path("prose.txt");
    if !path.exists() {
        // An interrupted run must not leave a short text under the final name.
        let partial = path.with_extension("partial");
        File::create(&partial)
            .and_then(|file| write(BufWriter::new(file), BYTES))
            .and_then(|()| fs::rename(&partial, &path))
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(path)
}

fn write(mut out: impl Write, bytes: usize) -> io::Result<()> {
    const MODULUS: u64 = 2_147_483_647;
    let mut seed = 42;
    let mut line = String::new();
    let mut written = 0;
    while written < bytes {
        line.clear();
        while line.len() < LINE_WIDTH {
            seed = seed * 16807 % MODULUS;
            // A uniform exponent makes a word's frequency fall with its rank, as in real prose.
            let mut rank = VOCABULARY.powf(seed as f64 / MODULUS as f64) as usize;
            while rank > 0 {
                line += SYLLABLES[rank % SYLLABLES.len()];
                rank /= SYLLABLES.len();
            }
            line.push(' ');
        }
        line[..1].make_ascii_uppercase();
        writeln!(out, "{}", line.trim_end())?;
        written += line.len();
    }
    out.flush()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_text_ends_at_the_first_line_end_past_its_size() {
        let mut text = Vec::new();
        write(&mut text, 10_000).unwrap();
        assert!((10_000..10_000 + 2 * LINE_WIDTH).contains(&text.len()));
        assert!(text.is_ascii() && text.ends_with(b"\n"));
    }
}
