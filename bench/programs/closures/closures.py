from collections.abc import Callable
from functools import reduce


def scale_by(factor: int) -> Callable[[int], int]:
    return lambda n: n * factor + 1


numbers = list(range(1_000))
total = 0
for factor in range(6_000):
    divisor = factor % 5 + 2
    scaled = map(scale_by(factor), numbers)
    kept = filter(lambda n: n % divisor != 0, scaled)
    small = map(lambda n: n % 1_000, kept)
    total += reduce(lambda acc, n: acc + n, small, 0)
print(total)
