fn count_flips(stack: &mut [usize]) -> u64 {
    let mut flips = 0;
    while stack[0] != 0 {
        let high = stack[0];
        stack[..=high].reverse();
        flips += 1;
    }
    flips
}

fn fannkuch(n: usize) {
    let mut order: Vec<usize> = (0..n).collect();
    let mut stack = vec![0; n];
    let mut turns = vec![0; n];
    let (mut most, mut total, mut i) = (0, 0, 1);
    while i < n {
        if turns[i] < i {
            order.swap(if i % 2 == 0 { 0 } else { turns[i] }, i);
            stack.copy_from_slice(&order);
            let flips = count_flips(&mut stack);
            turns[i] += 1;
            (most, total, i) = (most.max(flips), total + flips, 1);
        } else {
            turns[i] = 0;
            i += 1;
        }
    }
    println!("{total} {most}");
}

fn main() {
    for _ in 0..2 {
        fannkuch(9);
    }
}
