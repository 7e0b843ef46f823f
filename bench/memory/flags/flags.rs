fn main() {
    let limit: usize = 20_000_000;
    let mut is_square_free = vec![true; limit];
    for root in 2..=limit.isqrt() {
        for multiple in (0..limit).step_by(root * root) {
            is_square_free[multiple] = false;
        }
    }
    println!("{}", is_square_free.iter().filter(|&&flag| flag).count());
}
