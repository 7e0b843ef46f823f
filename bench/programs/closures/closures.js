const scaleBy = (factor) => (n) => n * factor + 1;

const numbers = Array.from({ length: 1_000 }, (_, n) => n);
let total = 0;
for (let round = 0; round < 6_000; round++) {
  const divisor = (round % 5) + 2;
  total += numbers
    .map(scaleBy(round))
    .filter((n) => n % divisor !== 0)
    .map((n) => n % 1_000)
    .reduce((acc, n) => acc + n, 0);
}
console.log(total);
