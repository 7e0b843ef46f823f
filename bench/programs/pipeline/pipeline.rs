use std::iter;

fn readings(mut seed: i64) -> impl Iterator<Item = i64> {
    iter::repeat_with(move || {
        seed = seed * 16807 % 2147483647;
        seed % 1_000
    })
}

fn changes(items: impl Iterator<Item = i64>) -> impl Iterator<Item = i64> {
    let mut previous = None;
    items.filter_map(move |item| previous.replace(item).map(|before| item - before))
}

fn main() {
    let mut total = 0;
    for sensor in 1..=700 {
        total += changes(readings(sensor).filter(|&reading| reading >= 50))
            .take(20_000)
            .filter(|change| change % 3 != 0)
            .map(|change| change * change)
            .sum::<i64>();
    }
    println!("{total}");
}
