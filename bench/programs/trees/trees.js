function build(depth) {
  return depth === 0 ? [] : [build(depth - 1), build(depth - 1)];
}

function count(tree) {
  return tree.length === 0 ? 1 : 1 + count(tree[0]) + count(tree[1]);
}

const maxDepth = 14;
const longLived = build(maxDepth);
for (let depth = 4; depth <= maxDepth; depth += 2) {
  const rounds = 2 ** (maxDepth - depth + 4);
  let nodes = 0;
  for (let round = 0; round < rounds; round++) nodes += count(build(depth));
  console.log(`${rounds} trees of depth ${depth}: ${nodes} nodes`);
}
console.log(`long-lived tree: ${count(longLived)} nodes`);
