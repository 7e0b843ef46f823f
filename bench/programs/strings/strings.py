def build(lines: int) -> str:
    text = ""
    for n in range(lines):
        text += f"item{n} = (width + {n * 7 % 1000}) * scale;\n"
    return text


def scan(text: str, counts: dict[str, int]) -> None:
    previous = "space"
    for char in text:
        if "a" <= char <= "z":
            kind = "word"
        elif "0" <= char <= "9":
            kind = "number"
        elif char == " " or char == "\n":
            kind = "space"
        else:
            kind = "symbol"
        if kind != previous:
            counts[kind] += 1
        previous = kind


tokens = {"word": 0, "number": 0, "space": 0, "symbol": 0}
for _ in range(30):
    scan(build(5_000), tokens)
print(*tokens.values())
