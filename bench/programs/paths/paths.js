let seed = 42;
function random() {
  seed = (seed * 16807) % 2147483647;
  return seed;
}

function push(heap, entry) {
  let at = heap.length;
  heap.push(entry);
  while (at > 0) {
    const parent = (at - 1) >> 1;
    if (heap[parent].cost <= entry.cost) break;
    heap[at] = heap[parent];
    at = parent;
  }
  heap[at] = entry;
}

function pop(heap) {
  const top = heap[0];
  const last = heap.pop();
  if (heap.length === 0) return top;
  let at = 0;
  for (;;) {
    let child = at * 2 + 1;
    if (child >= heap.length) break;
    if (child + 1 < heap.length && heap[child + 1].cost < heap[child].cost) child++;
    if (last.cost <= heap[child].cost) break;
    heap[at] = heap[child];
    at = child;
  }
  heap[at] = last;
  return top;
}

const directions = [[1, 0], [0, 1], [-1, 0], [0, -1]];

function cheapest(grid, startX, startY) {
  const side = grid.length;
  const best = grid.map(() => new Array(side).fill(Infinity));
  best[startY][startX] = 0;
  const heap = [{ cost: 0, x: startX, y: startY }];
  while (heap.length > 0) {
    const here = pop(heap);
    if (here.cost > best[here.y][here.x]) continue;
    for (const [dx, dy] of directions) {
      const x = here.x + dx;
      const y = here.y + dy;
      if (x < 0 || y < 0 || x >= side || y >= side) continue;
      const cost = here.cost + grid[y][x];
      if (cost < best[y][x]) {
        best[y][x] = cost;
        push(heap, { cost, x, y });
      }
    }
  }
  return best;
}

const length = 400;
const grid = Array.from({ length }, () => Array.from({ length }, () => (random() % 9) + 1));
for (let start = 0; start < 5; start++) {
  const best = cheapest(grid, start * 70, start * 40);
  console.log(best.at(-1).at(-1), Math.max(...best.map((row) => Math.max(...row))));
}
