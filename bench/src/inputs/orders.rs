//! A CSV of orders. One row in eight has a cell in quotes.

use std::io::{self, Write};

use super::Dice;

const CITIES: [&str; 5] = ["Oslo", "São Paulo", "Nairobi", "Mexico City", "Osaka"];
const PRODUCTS: [&str; 4] = ["tank", "water filter", "pellets", "thermometer"];
const NOTES: [&str; 8] = [
    "",
    "",
    "",
    "gift",
    "leave at the door",
    "second attempt",
    "paid by invoice",
    r#""fragile, marked ""this side up""""#,
];

pub fn write(out: &mut dyn Write, bytes: usize) -> io::Result<()> {
    let mut dice = Dice::new();
    writeln!(out, "id,date,city,product,quantity,price,note")?;
    let (mut id, mut written) = (0, 0);
    while written < bytes {
        id += 1;
        let row = format!(
            "{id},2026-{:02}-{:02},{},{},{},{}.{:02},{}\n",
            1 + dice.below(12),
            1 + dice.below(28),
            dice.pick(&CITIES),
            dice.pick(&PRODUCTS),
            1 + dice.below(20),
            dice.below(500),
            dice.below(100),
            dice.pick(&NOTES),
        );
        out.write_all(row.as_bytes())?;
        written += row.len();
    }
    Ok(())
}
