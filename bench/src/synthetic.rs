//! Long programs for timing the compiler, most of them assembled from everyday chores.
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

/// A program that keeps `count` different functions in a box, and calls each by a computed name.
pub fn table(count: usize) -> String {
    const HANDLERS: [&str; 4] = [
        "{$.0|mul(@)|sum(7)|mod(1_000_003)}",
        "{if($.0|gt(@) {$.0|sub(@)} else={$.0|sum(@)})}",
        "{\"order {$.0} of @\"|len|sum($.0)}",
        "{[$.0 @ 12]|reduce(0 {$.acc|sum($.val)})}",
    ];
    let handlers = numbered(
        &HANDLERS.map(|handler| format!("  command@={handler}\n")),
        count,
    );
    format!(
        "handlers=[\n{handlers}]\ntotal=cli|len\n\
         from(1 to={count})|each({{up(total=handlers|get(\"command{{$.val}}\")(total))}})\nprint(total)\n"
    )
}

/// A program whose one function waits `count` times, with variables that live across the waits.
pub fn waits(count: usize) -> String {
    const STEPS: [&str; 3] = [
        "total=total|mul(3)|sum(@)|mod(1_000_003)",
        "notes|add(\"step @: {total}\")",
        "part@=notes|len|sum(@)",
    ];
    let steps = numbered(&STEPS.map(|step| format!("  {step}\n  sleep(0)\n")), count);
    let parts: String = (3..=count)
        .step_by(3)
        .map(|number| format!(" part{number}"))
        .collect();
    format!(
        "script={{\n  total=cli|len\n  notes=[]\n{steps}  sum(total{parts})\n}}\nprint(await(Task(script)))\n"
    )
}

/// `count` of the pieces in turn, each with its number from 1.
fn numbered(pieces: &[String], count: usize) -> String {
    (1..=count)
        .zip(pieces.iter().cycle())
        .map(|(number, piece)| piece.replace('@', &number.to_string()))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn there_are_as_many_functions_and_waits_as_asked() {
        assert_eq!(table(10).matches("  command").count(), 10);
        assert_eq!(waits(10).matches("sleep(0)").count(), 10);
    }

    #[test]
    fn a_program_is_about_as_long_as_asked() {
        for style in [Style::Functions, Style::TopLevel] {
            let text = program(style, 1_000);
            assert!((1_000..1_030).contains(&text.lines().count()));
            assert!(!text.contains('@'));
        }
    }
}
