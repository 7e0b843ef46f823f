fn times(count: i64, mut action: impl FnMut(i64)) {
    for i in 0..count {
        action(i);
    }
}

fn unless(condition: bool, action: impl FnOnce()) {
    if !condition {
        action();
    }
}

fn main() {
    let mut total = 0;
    times(2_000, |row| {
        times(2_500, |column| {
            let cell = row * column;
            unless(cell % 3 == 0, || total += cell % 7);
        });
    });
    println!("{total}");
}
