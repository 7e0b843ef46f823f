//! The input of the word-frequency benchmark: made-up words, a few common and most rare.

use std::io::{self, Write};

use super::Dice;

const VOCABULARY: f64 = 50_000.0;
const LINE_WIDTH: usize = 72;
const SYLLABLES: [&str; 16] = [
    "a", "ko", "lin", "me", "nor", "pa", "quil", "re", "sto", "ti", "um", "ver", "wa", "xo", "yel",
    "zi",
];

pub fn write(out: &mut dyn Write, bytes: usize) -> io::Result<()> {
    let mut dice = Dice::new();
    let mut line = String::new();
    let mut written = 0;
    while written < bytes {
        line.clear();
        while line.len() < LINE_WIDTH {
            // A uniform exponent makes a word's frequency fall with its rank, as in real prose.
            let mut rank = VOCABULARY.powf(dice.fraction()) as usize;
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
    Ok(())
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
