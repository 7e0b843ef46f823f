function entry(i, j) {
  const diagonal = i + j;
  return 1 / ((diagonal * (diagonal + 1)) / 2 + i + 1);
}

function times(vector) {
  return vector.map((_, i) => {
    let total = 0;
    for (let j = 0; j < vector.length; j++) total += entry(i, j) * vector[j];
    return total;
  });
}

function timesTransposed(vector) {
  return vector.map((_, i) => {
    let total = 0;
    for (let j = 0; j < vector.length; j++) total += entry(j, i) * vector[j];
    return total;
  });
}

const dot = (a, b) => a.reduce((total, x, i) => total + x * b[i], 0);

let u = new Array(600).fill(1);
let v = u;
for (let round = 0; round < 10; round++) {
  v = timesTransposed(times(u));
  u = timesTransposed(times(v));
}
console.log(Math.sqrt(dot(u, v) / dot(v, v)).toFixed(9));
