function countPrimes(limit) {
  const isPrime = new Array(limit + 1).fill(true);
  let count = 0;
  for (let n = 2; n <= limit; n++) {
    if (isPrime[n]) {
      count++;
      for (let multiple = n * n; multiple <= limit; multiple += n) isPrime[multiple] = false;
    }
  }
  return count;
}

let total = 0;
for (let round = 0; round < 20; round++) total += countPrimes(1_000_000);
console.log(total);
