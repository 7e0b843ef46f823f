//! Markdown tables.

use crate::language::Language;
use crate::measure::Cost;

/// The median cost of one benchmark in each language that ran it.
pub struct Outcome {
    pub name: String,
    pub costs: Vec<(Language, Cost)>,
}

impl Outcome {
    fn cost(&self, language: Language) -> Option<Cost> {
        self.costs
            .iter()
            .find(|(ran, _)| *ran == language)
            .map(|&(_, cost)| cost)
    }

    /// axol's time over the peer's.
    fn ratio(&self, peer: Language) -> Option<f64> {
        let (ours, theirs) = (self.cost(Language::Axol)?, self.cost(peer)?);
        (peer != Language::Axol).then(|| ours.milliseconds / theirs.milliseconds)
    }

    /// axol's time over that of the fastest of the peers.
    fn ratio_to_fastest(&self, peers: &[Language]) -> Option<f64> {
        peers
            .iter()
            .filter_map(|&peer| self.ratio(peer))
            .reduce(f64::max)
    }
}

/// A suite's table of times and its table of memory.
pub fn comparison(suite: &str, outcomes: &[Outcome], languages: &[Language]) -> String {
    let mut languages = languages.to_vec();
    languages.retain(|&language| {
        outcomes
            .iter()
            .any(|outcome| outcome.cost(language).is_some())
    });
    let row = |name: &str, cell: &dyn Fn(Language) -> Option<String>| -> Vec<String> {
        let cells = languages
            .iter()
            .map(|&language| cell(language).unwrap_or_default());
        [name.to_owned()].into_iter().chain(cells).collect()
    };

    let header = row(suite, &|language| Some(language.to_string()));
    let (mut times, mut memory) = (vec![header.clone()], vec![header]);
    for outcome in outcomes {
        times.push(row(&outcome.name, &|language| {
            let ratio = outcome
                .ratio(language)
                .map(|ratio| format!(" ({ratio:.2})"));
            Some(format!(
                "{:.0}{}",
                outcome.cost(language)?.milliseconds,
                ratio.unwrap_or_default()
            ))
        }));
        memory.push(row(&outcome.name, &|language| {
            let theirs = outcome.cost(language)?.megabytes;
            let ours = outcome.cost(Language::Axol)?.megabytes;
            Some(match language {
                Language::Axol => format!("{ours:.1}"),
                _ => format!("{theirs:.1} ({:.2})", ours / theirs),
            })
        }));
    }
    times.push(row("geometric mean", &|language| {
        let ratios: Vec<_> = outcomes
            .iter()
            .filter_map(|outcome| outcome.ratio(language))
            .collect();
        geometric_mean(&ratios).map(|mean| format!("({mean:.2})"))
    }));
    format!(
        "Time in ms. In brackets, axol's time over the peer's: below 1, axol is faster.\n\n{}\nPeak memory in MB. In brackets, axol's over the peer's.\n\n{}",
        table(&times),
        table(&memory)
    )
}

/// axol's time over Rust's and over the faster JIT's, with the geometric mean and the worst of each.
pub fn standing(outcomes: &[Outcome]) -> String {
    const RIVALS: [&[Language]; 2] = [&[Language::Rust], &[Language::LuaJit, Language::Node]];
    let row = |name: &str, figure: &dyn Fn(&[Language]) -> Option<f64>| -> Vec<String> {
        let cells = RIVALS.map(|peers| figure(peers).map(|ratio| format!("{ratio:.2}")));
        [name.to_owned()]
            .into_iter()
            .chain(cells.map(Option::unwrap_or_default))
            .collect()
    };
    let ratios = |peers: &[Language]| -> Vec<f64> {
        outcomes
            .iter()
            .filter_map(|outcome| outcome.ratio_to_fastest(peers))
            .collect()
    };

    let mut rows = vec![["program", "Rust", "faster JIT"].map(String::from).to_vec()];
    for outcome in outcomes {
        rows.push(row(&outcome.name, &|peers| outcome.ratio_to_fastest(peers)));
    }
    rows.push(row("geometric mean", &|peers| {
        geometric_mean(&ratios(peers))
    }));
    rows.push(row("worst", &|peers| {
        ratios(peers).into_iter().reduce(f64::max)
    }));
    format!(
        "axol's time over that of Rust, and of the faster of LuaJIT and Node.\n\n{}",
        table(&rows)
    )
}

fn geometric_mean(ratios: &[f64]) -> Option<f64> {
    let sum_of_logs: f64 = ratios.iter().map(|ratio| ratio.ln()).sum();
    (!ratios.is_empty()).then(|| (sum_of_logs / ratios.len() as f64).exp())
}

/// Rows of equal length, the header first. The first column is aligned left and the rest right.
pub fn table(rows: &[Vec<String>]) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].len()).fold(3, usize::max);
    let mut text = String::new();
    for (number, row) in rows.iter().enumerate() {
        for (column, cell) in row.iter().enumerate() {
            text += &match column {
                0 => format!("| {cell:<0$} |", width(column)),
                _ => format!(" {cell:>0$} |", width(column)),
            };
        }
        if number == 0 {
            text += &format!("\n| {} |", "-".repeat(width(0)));
            text.extend((1..row.len()).map(|column| format!(" {:->1$} |", ":", width(column))));
        }
        text.push('\n');
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outcome(name: &str, axol: f64, lua: f64) -> Outcome {
        let cost = |milliseconds| Cost {
            milliseconds,
            megabytes: 2.0,
        };
        Outcome {
            name: name.into(),
            costs: vec![(Language::Axol, cost(axol)), (Language::Lua, cost(lua))],
        }
    }

    #[test]
    fn the_standing_is_against_whichever_jit_is_faster() {
        let outcome = |name: &str, times: [f64; 4]| {
            let languages = [
                Language::Axol,
                Language::Rust,
                Language::LuaJit,
                Language::Node,
            ];
            let costs = times.map(|milliseconds| Cost {
                milliseconds,
                megabytes: 2.0,
            });
            Outcome {
                name: name.into(),
                costs: languages.into_iter().zip(costs).collect(),
            }
        };
        let text = standing(&[
            outcome("fib", [100.0, 100.0, 800.0, 900.0]),
            outcome("rays", [400.0, 100.0, 900.0, 200.0]),
        ]);
        let expected = "\
| fib            | 1.00 |       0.12 |
| rays           | 4.00 |       2.00 |
| geometric mean | 2.00 |       0.50 |
| worst          | 4.00 |       2.00 |
";
        assert!(text.ends_with(expected), "{text}");
    }

    #[test]
    fn ratios_and_their_mean_for_the_peers_that_ran() {
        let outcomes = [outcome("fib", 100.0, 800.0), outcome("sieve", 400.0, 200.0)];
        let text = comparison(
            "programs",
            &outcomes,
            &[Language::Axol, Language::Lua, Language::Node],
        );
        let expected = "\
| programs       | axol |     lua5.4 |
| -------------- | ---: | ---------: |
| fib            |  100 | 800 (0.12) |
| sieve          |  400 | 200 (2.00) |
| geometric mean |      |     (0.50) |
";
        assert!(text.contains(expected), "{text}");
    }
}
