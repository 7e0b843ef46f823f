function* readings(seed) {
  for (;;) {
    seed = (seed * 16807) % 2147483647;
    yield seed % 1_000;
  }
}

function* limit(items, count) {
  let given = 0;
  for (const item of items) {
    yield item;
    if (++given === count) break;
  }
}

function* where(items, test) {
  for (const item of items) {
    if (test(item)) yield item;
  }
}

function* changes(items) {
  let previous = null;
  for (const item of items) {
    if (previous !== null) yield item - previous;
    previous = item;
  }
}

let total = 0;
for (let sensor = 1; sensor <= 700; sensor++) {
  total += [...limit(changes(where(readings(sensor), (reading) => reading >= 50)), 20_000)]
    .filter((change) => change % 3 !== 0)
    .map((change) => change * change)
    .reduce((sum, square) => sum + square, 0);
}
console.log(total);
