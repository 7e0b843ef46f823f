from math import sqrt


def entry(i: int, j: int) -> float:
    diagonal = i + j
    return 1 / (diagonal * (diagonal + 1) / 2 + i + 1)


def times(vector: list[float]) -> list[float]:
    return [sum(entry(i, j) * x for j, x in enumerate(vector)) for i in range(len(vector))]


def times_transposed(vector: list[float]) -> list[float]:
    return [sum(entry(j, i) * x for j, x in enumerate(vector)) for i in range(len(vector))]


def dot(a: list[float], b: list[float]) -> float:
    return sum(x * y for x, y in zip(a, b))


u = v = [1.0] * 600
for _ in range(10):
    v = times_transposed(times(u))
    u = times_transposed(times(v))
print(f"{sqrt(dot(u, v) / dot(v, v)):.9f}")
