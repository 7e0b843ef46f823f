function transitions(size) {
  return Array.from({ length: size }, (_, i) => {
    const weights = Array.from({ length: size }, (_, j) => ((i * 7 + j * j) % 23) + (i === j ? 20_000 : 1));
    const total = weights.reduce((sum, weight) => sum + weight, 0);
    return weights.map((weight) => weight / total);
  });
}

function multiply(a, b) {
  return a.map((row) => {
    const result = [];
    for (let j = 0; j < b[0].length; j++) {
      let total = 0;
      for (let k = 0; k < b.length; k++) total += row[k] * b[k][j];
      result.push(total);
    }
    return result;
  });
}

const step = transitions(200);
let power = step;
for (let round = 0; round < 15; round++) power = multiply(power, step);
const diagonal = power.reduce((sum, row, i) => sum + row[i], 0);
console.log(diagonal.toFixed(9), power[3][5].toFixed(9));
