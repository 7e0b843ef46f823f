use std::cmp::Reverse;

struct Player {
    id: u64,
    score: u64,
    name: String,
}

fn checksum(records: &[&Player]) -> u64 {
    records
        .iter()
        .fold(0, |total, record| (total * 31 + record.id) % 1_000_000_007)
}

fn main() {
    let mut seed: u64 = 42;
    let mut random = || {
        seed = seed * 16807 % 2147483647;
        seed
    };
    for _ in 0..3 {
        let players: Vec<Player> = (0..50_000)
            .map(|id| Player {
                id,
                score: random(),
                name: format!("player{}", random()),
            })
            .collect();
        let mut by_score: Vec<&Player> = players.iter().collect();
        by_score.sort_by_key(|player| Reverse(player.score));
        let mut by_name: Vec<&Player> = players.iter().collect();
        by_name.sort_by_key(|player| &player.name);
        println!("{} {}", checksum(&by_score), checksum(&by_name));
    }
}
