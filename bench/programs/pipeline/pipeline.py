from collections.abc import Iterator
from itertools import islice, pairwise


def readings(seed: int) -> Iterator[int]:
    while True:
        seed = seed * 16807 % 2147483647
        yield seed % 1_000


def changes(items: Iterator[int]) -> Iterator[int]:
    for previous, item in pairwise(items):
        yield item - previous


def main() -> None:
    total = 0
    for sensor in range(1, 701):
        sound = (reading for reading in readings(sensor) if reading >= 50)
        total += sum(change * change for change in islice(changes(sound), 20_000) if change % 3 != 0)
    print(total)


main()
