const size = 128;
let seed = 42;
const random = () => (seed = (seed * 16807) % 2147483647);

function step(grid) {
  return grid.map((row, y) => {
    const above = grid[(y + size - 1) % size], below = grid[(y + 1) % size];
    return row.map((cell, x) => {
      const left = (x + size - 1) % size, right = (x + 1) % size;
      const around = above[left] + above[x] + above[right]
        + row[left] + row[right]
        + below[left] + below[x] + below[right];
      return around === 3 || (around === 2 && cell === 1) ? 1 : 0;
    });
  });
}

let world = Array.from({ length: size }, () => Array.from({ length: size }, () => (random() % 3 === 0 ? 1 : 0)));
for (let round = 0; round < 400; round++) world = step(world);
console.log(world.flat().reduce((alive, cell) => alive + cell));
