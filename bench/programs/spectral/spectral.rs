fn entry(i: usize, j: usize) -> f64 {
    let diagonal = i + j;
    1.0 / (diagonal * (diagonal + 1) / 2 + i + 1) as f64
}

fn times(vector: &[f64]) -> Vec<f64> {
    let row = |i| {
        vector
            .iter()
            .enumerate()
            .map(|(j, x)| entry(i, j) * x)
            .sum()
    };
    (0..vector.len()).map(row).collect()
}

fn times_transposed(vector: &[f64]) -> Vec<f64> {
    let row = |i| {
        vector
            .iter()
            .enumerate()
            .map(|(j, x)| entry(j, i) * x)
            .sum()
    };
    (0..vector.len()).map(row).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}

fn main() {
    let mut u = vec![1.0; 600];
    let mut v = Vec::new();
    for _ in 0..10 {
        v = times_transposed(&times(&u));
        u = times_transposed(&times(&v));
    }
    println!("{:.9}", (dot(&u, &v) / dot(&v, &v)).sqrt());
}
