let seed = 42;
function random() {
  seed = (seed * 16807) % 2147483647;
  return seed / 2147483647;
}

const side = 64;
const grass = new Array(side * side).fill(5);
let born = 0;

function hatch(x, y) {
  born++;
  return { x, y, vx: random() - 0.5, vy: random() - 0.5, energy: 10, age: 0, alive: true };
}

function move(animal) {
  const x = animal.x + animal.vx;
  const y = animal.y + animal.vy;
  if (x < 0 || x >= side) animal.vx = -animal.vx; else animal.x = x;
  if (y < 0 || y >= side) animal.vy = -animal.vy; else animal.y = y;
}

function graze(animal) {
  const cell = Math.floor(animal.y) * side + Math.floor(animal.x);
  const bite = Math.min(grass[cell], 3);
  grass[cell] -= bite;
  animal.energy = animal.energy + bite * 0.75 - 0.5;
}

let herd = Array.from({ length: 1_000 }, () => hatch(random() * side, random() * side));
for (let day = 0; day < 3_000; day++) {
  if (day % 4 === 0) {
    for (let cell = 0; cell < grass.length; cell++) grass[cell] = Math.min(grass[cell] + 2, 9);
  }
  const young = [];
  for (const animal of herd) {
    move(animal);
    graze(animal);
    animal.age++;
    if (animal.energy <= 0 || animal.age > 120) {
      animal.alive = false;
    } else if (animal.energy > 20) {
      animal.energy -= 10;
      young.push(hatch(animal.x, animal.y));
    }
  }
  herd = herd.filter((animal) => animal.alive).concat(young);
}
console.log(herd.length, born, herd.reduce((sum, animal) => sum + animal.energy, 0).toFixed(2));
