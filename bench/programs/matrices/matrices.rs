type Matrix = Vec<Vec<f64>>;

fn transitions(size: usize) -> Matrix {
    (0..size)
        .map(|i| {
            let weights: Vec<_> = (0..size)
                .map(|j| (i * 7 + j * j) % 23 + if i == j { 20_000 } else { 1 })
                .collect();
            let total: usize = weights.iter().sum();
            weights
                .iter()
                .map(|&weight| weight as f64 / total as f64)
                .collect()
        })
        .collect()
}

fn multiply(a: &Matrix, b: &Matrix) -> Matrix {
    a.iter()
        .map(|row| {
            (0..b[0].len())
                .map(|j| (0..b.len()).map(|k| row[k] * b[k][j]).sum())
                .collect()
        })
        .collect()
}

fn main() {
    let size = 200;
    let step = transitions(size);
    let mut power = step.clone();
    for _ in 0..15 {
        power = multiply(&power, &step);
    }
    let diagonal: f64 = (0..size).map(|i| power[i][i]).sum();
    println!("{diagonal:.9} {:.9}", power[3][5]);
}
