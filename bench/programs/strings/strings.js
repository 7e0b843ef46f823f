function build(lines) {
  let text = "";
  for (let n = 0; n < lines; n++) text += `item${n} = (width + ${(n * 7) % 1000}) * scale;\n`;
  return text;
}

function scan(text, counts) {
  let previous = "space";
  for (let i = 0; i < text.length; i++) {
    const char = text[i];
    let kind = "symbol";
    if (char >= "a" && char <= "z") kind = "word";
    else if (char >= "0" && char <= "9") kind = "number";
    else if (char === " " || char === "\n") kind = "space";
    if (kind !== previous) counts[kind]++;
    previous = kind;
  }
}

const tokens = { word: 0, number: 0, space: 0, symbol: 0 };
for (let round = 0; round < 30; round++) scan(build(5_000), tokens);
console.log(`${tokens.word} ${tokens.number} ${tokens.space} ${tokens.symbol}`);
