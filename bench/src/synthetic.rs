//! Long programs for timing the compiler, assembled from everyday chores.
//!
//! In a chore, `@` stands for its number. That gives each copy its own names and constants, so none
//! can be merged with another, and each one feeds the printed total, so none is dead code.

#[derive(Clone, Copy)]
pub enum Style {
    /// Each chore is the body of a function.
    Functions,
    /// The chores follow one another in the file itself.
    TopLevel,
}

/// Each reads `size@` and sets `result@`.
const CHORES: [&str; 5] = [
    include_str!("../chores/invoice.txt"),
    include_str!("../chores/tally.txt"),
    include_str!("../chores/account.txt"),
    include_str!("../chores/search.txt"),
    include_str!("../chores/settings.txt"),
];

/// A program of at least `lines` lines, and at most one chore more.
pub fn program(style: Style, lines: usize) -> String {
    let mut text = String::from("total=cli|len\n");
    let mut length = 1;
    for (number, chore) in (1..).zip(CHORES.iter().cycle()) {
        if length >= lines {
            break;
        }
        let section = section(style, chore).replace('@', &u32::to_string(&number));
        length += section.lines().count();
        text += &section;
    }
    text + "print(total)\n"
}

fn section(style: Style, chore: &str) -> String {
    const SIZE: &str = "total|mod(7)|sum(3)";
    match style {
        Style::TopLevel => format!("size@={SIZE}\n{chore}total=total|sum(result@)\n"),
        Style::Functions => {
            let body: String = chore.lines().map(|line| format!("  {line}\n")).collect();
            format!(
                "chore@={{\n  [pos=[size@]]=$\n{body}  result@\n}}\ntotal=total|sum(chore@({SIZE}))\n"
            )
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_program_is_about_as_long_as_asked() {
        for style in [Style::Functions, Style::TopLevel] {
            let text = program(style, 1_000);
            assert!((1_000..1_030).contains(&text.lines().count()));
            assert!(!text.contains('@'));
        }
    }
}
