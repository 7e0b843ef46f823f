from collections.abc import Callable

total = 0


def times(count: int, action: Callable[[int], None]) -> None:
    for i in range(count):
        action(i)


def unless(condition: bool, action: Callable[[], None]) -> None:
    if not condition:
        action()


def visit_row(row: int) -> None:
    def visit_cell(column: int) -> None:
        cell = row * column

        def count() -> None:
            global total
            total += cell % 7

        unless(cell % 3 == 0, count)

    times(2_500, visit_cell)


times(2_000, visit_row)
print(total)
