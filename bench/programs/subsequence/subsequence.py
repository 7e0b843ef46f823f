seed = 42


def random() -> int:
    global seed
    seed = seed * 16807 % 2147483647
    return seed


def strand(length: int) -> str:
    return "".join("ACGT"[random() % 4] for _ in range(length))


def longest_common(a: str, b: str) -> str:
    table = [[0] * (len(b) + 1) for _ in range(len(a) + 1)]
    for i, left in enumerate(a):
        above, row = table[i], table[i + 1]
        for j, right in enumerate(b):
            row[j + 1] = above[j] + 1 if left == right else max(above[j + 1], row[j])

    letters = []
    i, j = len(a), len(b)
    while i > 0 and j > 0:
        if a[i - 1] == b[j - 1]:
            i, j = i - 1, j - 1
            letters.append(a[i])
        elif table[i - 1][j] >= table[i][j - 1]:
            i -= 1
        else:
            j -= 1
    return "".join(reversed(letters))


for _ in range(32):
    common = longest_common(strand(1_000), strand(1_000))
    print(len(common), common[:20])
