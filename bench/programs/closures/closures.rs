fn scale_by(factor: i64) -> impl Fn(&i64) -> i64 {
    move |n| n * factor + 1
}

fn main() {
    let numbers: Vec<i64> = (0..1_000).collect();
    let mut total = 0;
    for round in 0..6_000 {
        let divisor = round % 5 + 2;
        total += numbers
            .iter()
            .map(scale_by(round))
            .filter(|n| n % divisor != 0)
            .map(|n| n % 1_000)
            .sum::<i64>();
    }
    println!("{total}");
}
