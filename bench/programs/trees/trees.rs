struct Tree(Option<(Box<Tree>, Box<Tree>)>);

fn build(depth: u32) -> Box<Tree> {
    Box::new(Tree(
        (depth > 0).then(|| (build(depth - 1), build(depth - 1))),
    ))
}

fn count(tree: &Tree) -> u64 {
    match &tree.0 {
        None => 1,
        Some((left, right)) => 1 + count(left) + count(right),
    }
}

fn main() {
    let max_depth = 14;
    let long_lived = build(max_depth);
    for depth in (4..=max_depth).step_by(2) {
        let rounds = 1 << (max_depth - depth + 4);
        let nodes: u64 = (0..rounds).map(|_| count(&build(depth))).sum();
        println!("{rounds} trees of depth {depth}: {nodes} nodes");
    }
    println!("long-lived tree: {} nodes", count(&long_lived));
}
