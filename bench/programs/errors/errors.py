class Refused(Exception):
    def __init__(self, code: int) -> None:
        self.code = code


def check(amount: int) -> int:
    if amount % 4 == 0:
        raise Refused(amount % 7)
    return amount % 100


def charge(amount: int) -> int:
    return check(amount) + 1


def main() -> None:
    paid = codes = 0
    for amount in range(6_000_000):
        try:
            paid += charge(amount)
        except Refused as err:
            codes += err.code
    print(paid, codes)


main()
