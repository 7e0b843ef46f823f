fn count_primes(limit: usize) -> usize {
    let mut is_prime = vec![true; limit + 1];
    let mut count = 0;
    for n in 2..=limit {
        if is_prime[n] {
            count += 1;
            for multiple in (n * n..=limit).step_by(n) {
                is_prime[multiple] = false;
            }
        }
    }
    count
}

fn main() {
    let total: usize = (0..20).map(|_| count_primes(1_000_000)).sum();
    println!("{total}");
}
