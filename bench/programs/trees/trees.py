Tree = list["Tree"]


def build(depth: int) -> Tree:
    return [] if depth == 0 else [build(depth - 1), build(depth - 1)]


def count(tree: Tree) -> int:
    return 1 + count(tree[0]) + count(tree[1]) if tree else 1


max_depth = 14
long_lived = build(max_depth)
for depth in range(4, max_depth + 1, 2):
    rounds = 2 ** (max_depth - depth + 4)
    nodes = sum(count(build(depth)) for _ in range(rounds))
    print(f"{rounds} trees of depth {depth}: {nodes} nodes")
print(f"long-lived tree: {count(long_lived)} nodes")
