from dataclasses import dataclass

seed = 42


@dataclass
class Player:
    id: int
    score: int
    name: str


def random() -> int:
    global seed
    seed = seed * 16807 % 2147483647
    return seed


def checksum(records: list[Player]) -> int:
    total = 0
    for record in records:
        total = (total * 31 + record.id) % 1_000_000_007
    return total


for _ in range(3):
    players = [Player(i, random(), f"player{random()}") for i in range(50_000)]
    by_score = sorted(players, key=lambda player: player.score, reverse=True)
    by_name = sorted(players, key=lambda player: player.name)
    print(checksum(by_score), checksum(by_name))
