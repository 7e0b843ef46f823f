function swap(items, i, j) {
  const held = items[i];
  items[i] = items[j];
  items[j] = held;
}

function countFlips(stack) {
  let flips = 0;
  while (stack[0] !== 0) {
    for (let low = 0, high = stack[0]; low < high; low++, high--) swap(stack, low, high);
    flips++;
  }
  return flips;
}

function fannkuch(n) {
  const order = Array.from({ length: n }, (_, i) => i);
  const stack = new Array(n).fill(0);
  const turns = new Array(n).fill(0);
  let most = 0, total = 0, i = 1;
  while (i < n) {
    if (turns[i] < i) {
      swap(order, i % 2 === 0 ? 0 : turns[i], i);
      for (let k = 0; k < n; k++) stack[k] = order[k];
      const flips = countFlips(stack);
      turns[i]++;
      most = Math.max(most, flips);
      total += flips;
      i = 1;
    } else {
      turns[i++] = 0;
    }
  }
  console.log(`${total} ${most}`);
}

for (let round = 0; round < 2; round++) fannkuch(9);
