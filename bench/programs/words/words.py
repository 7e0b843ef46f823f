import sys


def main() -> None:
    counts: dict[str, int] = {}
    for line in sys.stdin:
        for word in line.lower().split():
            counts[word] = counts.get(word, 0) + 1

    ranked = sorted(counts, key=lambda word: (-counts[word], word))
    print(len(ranked), "different words")
    for word in ranked[:10]:
        print(counts[word], word)


main()
