Matrix = list[list[float]]


def transitions(size: int) -> Matrix:
    rows = []
    for i in range(size):
        weights = [(i * 7 + j * j) % 23 + (20_000 if i == j else 1) for j in range(size)]
        total = sum(weights)
        rows.append([weight / total for weight in weights])
    return rows


def multiply(a: Matrix, b: Matrix) -> Matrix:
    return [[sum(row[k] * b[k][j] for k in range(len(b))) for j in range(len(b[0]))] for row in a]


def main() -> None:
    size = 200
    power = step = transitions(size)
    for _ in range(15):
        power = multiply(power, step)
    diagonal = sum(power[i][i] for i in range(size))
    print(f"{diagonal:.9f} {power[3][5]:.9f}")


main()
