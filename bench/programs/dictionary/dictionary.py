seed = 42


def random() -> int:
    global seed
    seed = seed * 16807 % 2147483647
    return seed


def main() -> None:
    stock: dict[str, int] = {}
    hits = 0
    for _ in range(2_000_000):
        key = f"sku-{random() % 50_000}"
        action = random() % 10
        if action < 5:
            stock[key] = stock.get(key, 0) + 1
        elif action < 9:
            if key in stock:
                hits += 1
        else:
            stock.pop(key, None)
    print(len(stock), hits, sum(stock.values()))


main()
