//! A web server's log in the combined format, at a request every two seconds.

use std::io::{self, Write};

use super::Dice;

const METHODS: [&str; 4] = ["GET", "GET", "GET", "POST"];
const PAGES: [&str; 4] = ["/items", "/api/v1/orders", "/static/img", "/users"];
const STATUSES: [&str; 8] = ["200", "200", "200", "200", "200", "304", "404", "500"];
const AGENTS: [&str; 2] = [
    "curl/8.5.0",
    "Mozilla/5.0 (X11; Linux x86_64) Firefox/128.0",
];

pub fn write(out: &mut dyn Write, lines: usize) -> io::Result<()> {
    let mut dice = Dice::new();
    for second in (0..).step_by(2).take(lines) {
        let (day, hour) = (1 + second / 86_400 % 31, second / 3600 % 24);
        let (minute, second) = (second / 60 % 60, second % 60);
        writeln!(
            out,
            r#"192.0.2.{} - - [{day:02}/Mar/2026:{hour:02}:{minute:02}:{second:02} +0100] "{} {}/{} HTTP/1.1" {} {} "-" "{}""#,
            dice.below(256),
            dice.pick(&METHODS),
            dice.pick(&PAGES),
            dice.below(1000),
            dice.pick(&STATUSES),
            dice.below(50_000),
            dice.pick(&AGENTS),
        )?;
    }
    Ok(())
}
