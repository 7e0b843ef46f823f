const SIZE: usize = 128;

fn step(grid: &[Vec<u32>]) -> Vec<Vec<u32>> {
    let new_row = |y: usize| {
        let (above, row, below) = (
            &grid[(y + SIZE - 1) % SIZE],
            &grid[y],
            &grid[(y + 1) % SIZE],
        );
        let new_cell = |x: usize| {
            let (left, right) = ((x + SIZE - 1) % SIZE, (x + 1) % SIZE);
            let around = above[left]
                + above[x]
                + above[right]
                + row[left]
                + row[right]
                + below[left]
                + below[x]
                + below[right];
            u32::from(around == 3 || (around == 2 && row[x] == 1))
        };
        (0..SIZE).map(new_cell).collect()
    };
    (0..SIZE).map(new_row).collect()
}

fn main() {
    let mut seed: u64 = 42;
    let mut random = || {
        seed = seed * 16807 % 2147483647;
        seed
    };
    let mut world: Vec<Vec<u32>> = (0..SIZE)
        .map(|_| (0..SIZE).map(|_| u32::from(random() % 3 == 0)).collect())
        .collect();
    for _ in 0..400 {
        world = step(&world);
    }
    println!("{}", world.iter().flatten().sum::<u32>());
}
