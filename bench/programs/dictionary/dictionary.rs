use std::collections::HashMap;

fn main() {
    let mut seed: u64 = 42;
    let mut random = || {
        seed = seed * 16807 % 2147483647;
        seed
    };
    let mut stock: HashMap<String, u64> = HashMap::new();
    let mut hits = 0;
    for _ in 0..2_000_000 {
        let key = format!("sku-{}", random() % 50_000);
        match random() % 10 {
            0..5 => *stock.entry(key).or_default() += 1,
            5..9 => hits += u64::from(stock.contains_key(&key)),
            _ => {
                stock.remove(&key);
            }
        }
    }
    println!("{} {hits} {}", stock.len(), stock.values().sum::<u64>());
}
