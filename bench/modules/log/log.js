const fs = require("fs");
const readline = require("readline");

const pattern = /^(\S+) \S+ \S+ \[([^\]]+)\] "(\w+) (\S+) [^"]*" (\d{3}) (\d+)/;
const counts = new Map();
const lines = readline.createInterface({ input: fs.createReadStream(process.argv[2]) });
lines.on("line", (line) => {
  const found = pattern.exec(line);
  // Node has no strptime, but reads the date once a space follows it.
  const time = Date.parse(found[2].replace(":", " ")) / 1000;
  const key = `${Math.floor(time / 3600) % 24} ${found[5]}`;
  counts.set(key, (counts.get(key) ?? 0) + 1);
});
lines.on("close", () => {
  for (const key of [...counts.keys()].sort()) console.log(key, counts.get(key));
});
