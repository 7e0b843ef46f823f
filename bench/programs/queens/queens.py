def count_solutions(size: int) -> int:
    columns = [False] * size
    rising = [False] * (size * 2)
    falling = [False] * (size * 2)

    def mark(row: int, column: int, is_taken: bool) -> None:
        columns[column] = rising[row + column] = falling[row - column + size] = is_taken

    def place(row: int) -> int:
        if row == size:
            return 1
        found = 0
        for column in range(size):
            if columns[column] or rising[row + column] or falling[row - column + size]:
                continue
            mark(row, column, True)
            found += place(row + 1)
            mark(row, column, False)
        return found

    return place(0)


for size in range(8, 13):
    print(size, count_solutions(size))
