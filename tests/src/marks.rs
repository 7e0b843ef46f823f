//! What a program expects, as written in its comments. `tests/README.md` lists the marks.

use axol_gen::{Message, Report, Severity};

use crate::launch::Outcome;

const KEYS: [&str; 8] = [
    "out", "error", "stderr", "exit", "in", "args", "warning", "refused",
];

/// Each mark's key and text, in the order written.
#[derive(Clone, Debug)]
pub struct Marks(Vec<(&'static str, String)>);

impl Marks {
    /// Reads the marks of a program.
    pub fn parse(source: &str) -> Self {
        let marks = source.lines().filter_map(split_mark);
        Self(marks.map(|(_, key, text)| (key, text.into())).collect())
    }

    /// Whether there are none, as in a module.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn all(&self, key: &str) -> impl Iterator<Item = &str> {
        let marks = self.0.iter().filter(move |mark| mark.0 == key);
        marks.map(|mark| mark.1.as_str())
    }

    fn lines(&self, key: &str) -> String {
        self.all(key).flat_map(|line| [line, "\n"]).collect()
    }

    /// All of the program's input.
    pub fn stdin(&self) -> String {
        self.lines("in")
    }

    /// The program's arguments.
    pub fn arguments(&self) -> Result<Vec<String>, String> {
        shlex::split(&self.lines("args")).ok_or("`# args:` has an unclosed quote".into())
    }

    /// Pairs each of the compiler's messages with a mark of its own.
    pub fn check_report(&self, report: &Report) -> Result<(), String> {
        let mut unmatched: Vec<_> = report.messages.iter().collect();
        for (key, severity) in [("refused", Severity::Error), ("warning", Severity::Warning)] {
            for text in self.all(key) {
                let fits = |message: &&Message| message.severity == severity && says(message, text);
                let at = unmatched.iter().position(fits);
                unmatched
                    .remove(at.ok_or_else(|| format!("nothing fits `# {key}: {text}`\n{report}"))?);
            }
        }
        match unmatched.is_empty() {
            true => Ok(()),
            false => Err(unmatched.iter().map(|it| it.render(false) + "\n").collect()),
        }
    }

    /// Compares a run with the marks.
    pub fn check_run(&self, outcome: &Outcome) -> Result<(), String> {
        let faults = self.faults(outcome);
        match faults.is_empty() {
            true => Ok(()),
            false => Err(format!(
                "{}\n--- stderr\n{}",
                faults.join("\n"),
                tail(&outcome.stderr)
            )),
        }
    }

    fn faults(&self, outcome: &Outcome) -> Vec<String> {
        let mut faults = Vec::from_iter(first_difference(&self.lines("out"), &outcome.stdout));
        let error = self.all("error").next();
        let code = self.all("exit").next().map(str::trim);
        let code = code.unwrap_or(if error.is_some() { "1" } else { "0" });
        match outcome.status {
            None => faults.push("ran out of time".into()),
            Some(status) if status.code().is_some_and(|own| own.to_string() == code) => {}
            Some(status) => {
                faults.push(format!("ended with {status}, expected exit status {code}"))
            }
        }
        let last = outcome.stderr.lines().last().unwrap_or_default();
        if let Some(error) = error.filter(|error| !last.starts_with(error)) {
            faults.push(format!(
                "the last line of stderr does not start with `{error}`"
            ));
        }
        // A trace quotes source lines, and a mark must not find itself there.
        let without_mark = |line| split_mark(line).map_or(line, |(code, ..)| code);
        let stderr = Vec::from_iter(outcome.stderr.lines().map(without_mark)).join("\n");
        let missing = self.all("stderr").filter(|text| !stderr.contains(text));
        faults.extend(missing.map(|text| format!("stderr lacks `{text}`")));
        faults
    }
}

/// Splits a line at its first mark: the code before it, its key and its text.
fn split_mark(line: &str) -> Option<(&str, &'static str, &str)> {
    line.match_indices("# ").find_map(|(at, _)| {
        let (code, comment) = (&line[..at], &line[at + 2..]);
        let (key, text) = comment.split_once(':')?;
        let key = KEYS.into_iter().find(|known| *known == key)?;
        let text = text.strip_prefix(' ').or(text.is_empty().then_some(""))?;
        (code.is_empty() || code.ends_with([' ', '\t'])).then_some((code, key, text))
    })
}

/// Whether the message's own words, and not its snippet, hold `text`.
fn says(message: &Message, text: &str) -> bool {
    let label = message.place.as_ref().map(|place| &place.label);
    let words = [Some(&message.title), label, message.hint.as_ref()];
    words
        .into_iter()
        .flatten()
        .any(|words| words.contains(text))
}

fn first_difference(expected: &str, printed: &str) -> Option<String> {
    let (mut expected, mut printed) = (
        expected.split_inclusive('\n'),
        printed.split_inclusive('\n'),
    );
    let show =
        |line: Option<&str>| line.map_or("nothing".into(), |line| format!("{:?}", tail(line)));
    let mut number = 1;
    loop {
        match (expected.next(), printed.next()) {
            (None, None) => return None,
            (expected, printed) if expected == printed => number += 1,
            (expected, printed) => {
                let (expected, printed) = (show(expected), show(printed));
                return Some(format!(
                    "line {number} of stdout\n  expected {expected}\n   printed {printed}"
                ));
            }
        }
    }
}

fn tail(text: &str) -> &str {
    let start = text.char_indices().nth_back(2000);
    &text[start.map_or(0, |(at, _)| at)..]
}
