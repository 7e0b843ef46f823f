fn strand(seed: &mut usize, length: usize) -> String {
    (0..length)
        .map(|_| {
            *seed = *seed * 16807 % 2147483647;
            ['A', 'C', 'G', 'T'][*seed % 4]
        })
        .collect()
}

fn longest_common(a: &str, b: &str) -> String {
    let a: Vec<char> = a.chars().collect();
    let b: Vec<char> = b.chars().collect();
    let mut table = vec![vec![0_usize; b.len() + 1]; a.len() + 1];
    for i in 0..a.len() {
        for j in 0..b.len() {
            table[i + 1][j + 1] = if a[i] == b[j] {
                table[i][j] + 1
            } else {
                table[i][j + 1].max(table[i + 1][j])
            };
        }
    }

    let mut letters = Vec::new();
    let (mut i, mut j) = (a.len(), b.len());
    while i > 0 && j > 0 {
        if a[i - 1] == b[j - 1] {
            i -= 1;
            j -= 1;
            letters.push(a[i]);
        } else if table[i - 1][j] >= table[i][j - 1] {
            i -= 1;
        } else {
            j -= 1;
        }
    }
    letters.iter().rev().collect()
}

fn main() {
    let mut seed = 42;
    for _ in 0..32 {
        let common = longest_common(&strand(&mut seed, 1_000), &strand(&mut seed, 1_000));
        println!("{} {}", common.len(), &common[..20]);
    }
}
