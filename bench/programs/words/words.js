const counts = new Map();
const lines = require("node:readline").createInterface({ input: process.stdin });

lines.on("line", (line) => {
  for (const word of line.toLowerCase().match(/\S+/g) ?? []) counts.set(word, (counts.get(word) ?? 0) + 1);
});

lines.on("close", () => {
  const ranked = [...counts.keys()].sort((a, b) => counts.get(b) - counts.get(a) || (a < b ? -1 : 1));
  console.log(`${ranked.length} different words`);
  for (const word of ranked.slice(0, 10)) console.log(`${counts.get(word)} ${word}`);
});
