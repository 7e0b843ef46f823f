#[derive(Clone, Copy)]
struct Entry {
    cost: i64,
    x: usize,
    y: usize,
}

fn push(heap: &mut Vec<Entry>, entry: Entry) {
    let mut at = heap.len();
    heap.push(entry);
    while at > 0 {
        let parent = (at - 1) / 2;
        if heap[parent].cost <= entry.cost {
            break;
        }
        heap[at] = heap[parent];
        at = parent;
    }
    heap[at] = entry;
}

fn pop(heap: &mut Vec<Entry>) -> Option<Entry> {
    let last = heap.pop()?;
    let Some(&top) = heap.first() else {
        return Some(last);
    };
    let mut at = 0;
    loop {
        let mut child = at * 2 + 1;
        if child >= heap.len() {
            break;
        }
        if child + 1 < heap.len() && heap[child + 1].cost < heap[child].cost {
            child += 1;
        }
        if last.cost <= heap[child].cost {
            break;
        }
        heap[at] = heap[child];
        at = child;
    }
    heap[at] = last;
    Some(top)
}

fn cheapest(grid: &[Vec<i64>], x: usize, y: usize) -> Vec<Vec<i64>> {
    let side = grid.len();
    let mut best = vec![vec![i64::MAX; side]; side];
    best[y][x] = 0;
    let mut heap = vec![Entry { cost: 0, x, y }];
    while let Some(here) = pop(&mut heap) {
        if here.cost > best[here.y][here.x] {
            continue;
        }
        for (dx, dy) in [(1, 0), (0, 1), (-1, 0), (0, -1)] {
            let x = here.x.wrapping_add_signed(dx);
            let y = here.y.wrapping_add_signed(dy);
            if x >= side || y >= side {
                continue;
            }
            let cost = here.cost + grid[y][x];
            if cost < best[y][x] {
                best[y][x] = cost;
                push(&mut heap, Entry { cost, x, y });
            }
        }
    }
    best
}

fn main() {
    let mut seed: i64 = 42;
    let mut random = || {
        seed = seed * 16807 % 2147483647;
        seed
    };
    let side = 400;
    let grid: Vec<Vec<i64>> = (0..side)
        .map(|_| (0..side).map(|_| random() % 9 + 1).collect())
        .collect();
    for start in 0..5 {
        let best = cheapest(&grid, start * 70, start * 40);
        let farthest = best.iter().flatten().max().unwrap();
        println!("{} {farthest}", best[side - 1][side - 1]);
    }
}
