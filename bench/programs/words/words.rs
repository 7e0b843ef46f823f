use std::cmp::Reverse;
use std::collections::HashMap;
use std::io;

fn main() -> io::Result<()> {
    let mut counts: HashMap<String, u64> = HashMap::new();
    for line in io::stdin().lines() {
        for word in line?.to_lowercase().split_whitespace() {
            *counts.entry(word.to_owned()).or_default() += 1;
        }
    }

    let mut ranked: Vec<_> = counts.iter().collect();
    ranked.sort_by_key(|&(word, count)| (Reverse(count), word));
    println!("{} different words", ranked.len());
    for (word, count) in ranked.iter().take(10) {
        println!("{count} {word}");
    }
    Ok(())
}
