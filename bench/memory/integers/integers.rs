fn main() {
    let mut totals: Vec<i64> = vec![0];
    for i in 1..10_000_000 {
        totals.push(totals[i / 2] + i as i64);
    }
    println!("{} {}", totals.len(), totals.iter().max().unwrap());
}
