SIZE = 128
seed = 42


def random() -> int:
    global seed
    seed = seed * 16807 % 2147483647
    return seed


def step(grid: list[list[int]]) -> list[list[int]]:
    new_grid = []
    for y, row in enumerate(grid):
        above, below = grid[(y - 1) % SIZE], grid[(y + 1) % SIZE]
        new_row = []
        for x, cell in enumerate(row):
            left, right = (x - 1) % SIZE, (x + 1) % SIZE
            around = (
                above[left] + above[x] + above[right]
                + row[left] + row[right]
                + below[left] + below[x] + below[right]
            )
            new_row.append(1 if around == 3 or (around == 2 and cell == 1) else 0)
        new_grid.append(new_row)
    return new_grid


world = [[1 if random() % 3 == 0 else 0 for _ in range(SIZE)] for _ in range(SIZE)]
for _ in range(400):
    world = step(world)
print(sum(map(sum, world)))
