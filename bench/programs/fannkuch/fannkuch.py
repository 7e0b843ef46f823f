def swap(items: list[int], i: int, j: int) -> None:
    items[i], items[j] = items[j], items[i]


def count_flips(stack: list[int]) -> int:
    flips = 0
    while stack[0] != 0:
        low, high = 0, stack[0]
        while low < high:
            swap(stack, low, high)
            low, high = low + 1, high - 1
        flips += 1
    return flips


def fannkuch(n: int) -> None:
    order = list(range(n))
    stack = [0] * n
    turns = [0] * n
    most, total, i = 0, 0, 1
    while i < n:
        if turns[i] < i:
            swap(order, 0 if i % 2 == 0 else turns[i], i)
            stack[:] = order
            flips = count_flips(stack)
            turns[i] += 1
            most, total, i = max(most, flips), total + flips, 1
        else:
            turns[i] = 0
            i += 1
    print(total, most)


for _ in range(2):
    fannkuch(9)
