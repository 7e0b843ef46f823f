let seed = 42;
const random = () => (seed = (seed * 16807) % 2147483647);

const checksum = (records) => records.reduce((total, record) => (total * 31 + record.id) % 1_000_000_007, 0);

for (let round = 0; round < 3; round++) {
  const players = Array.from({ length: 50_000 }, (_, id) => ({ id, score: random(), name: `player${random()}` }));
  const byScore = [...players].sort((a, b) => b.score - a.score);
  const byName = [...players].sort((a, b) => (a.name < b.name ? -1 : 1));
  console.log(`${checksum(byScore)} ${checksum(byName)}`);
}
