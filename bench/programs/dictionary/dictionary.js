let seed = 42;
const random = () => (seed = (seed * 16807) % 2147483647);

const stock = new Map();
let hits = 0;
for (let round = 0; round < 2_000_000; round++) {
  const key = `sku-${random() % 50_000}`;
  const action = random() % 10;
  if (action < 5) {
    stock.set(key, (stock.get(key) ?? 0) + 1);
  } else if (action < 9) {
    if (stock.has(key)) hits++;
  } else {
    stock.delete(key);
  }
}
console.log(`${stock.size} ${hits} ${[...stock.values()].reduce((total, count) => total + count)}`);
