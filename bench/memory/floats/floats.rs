fn main() {
    let mut samples: Vec<f64> = (0..10_000_000)
        .map(|i| f64::from(i % 1_000) / 8.0)
        .collect();
    for i in 1..samples.len() {
        samples[i] = (samples[i] + samples[i - 1]) / 2.0;
    }
    println!("{:.3}", samples.iter().sum::<f64>());
}
