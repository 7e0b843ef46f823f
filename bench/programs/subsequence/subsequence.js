let seed = 42;
function random() {
  seed = (seed * 16807) % 2147483647;
  return seed;
}

const strand = (length) => Array.from({ length }, () => "ACGT"[random() % 4]).join("");

function longestCommon(a, b) {
  const table = Array.from({ length: a.length + 1 }, () => new Array(b.length + 1).fill(0));
  for (let i = 0; i < a.length; i++) {
    const above = table[i];
    const row = table[i + 1];
    for (let j = 0; j < b.length; j++) {
      row[j + 1] = a[i] === b[j] ? above[j] + 1 : Math.max(above[j + 1], row[j]);
    }
  }

  const letters = [];
  let i = a.length;
  let j = b.length;
  while (i > 0 && j > 0) {
    if (a[i - 1] === b[j - 1]) {
      i--;
      j--;
      letters.push(a[i]);
    } else if (table[i - 1][j] >= table[i][j - 1]) {
      i--;
    } else {
      j--;
    }
  }
  return letters.reverse().join("");
}

for (let pair = 0; pair < 32; pair++) {
  const common = longestCommon(strand(1_000), strand(1_000));
  console.log(common.length, common.slice(0, 20));
}
