struct Refused {
    code: i64,
}

fn check(amount: i64) -> Result<i64, Refused> {
    if amount % 4 == 0 {
        return Err(Refused { code: amount % 7 });
    }
    Ok(amount % 100)
}

fn charge(amount: i64) -> Result<i64, Refused> {
    Ok(check(amount)? + 1)
}

fn main() {
    let (mut paid, mut codes) = (0, 0);
    for amount in 0..6_000_000 {
        match charge(amount) {
            Ok(price) => paid += price,
            Err(err) => codes += err.code,
        }
    }
    println!("{paid} {codes}");
}
