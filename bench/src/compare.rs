//! Runs benchmarks beside their peers.

use std::process::Command;

use anyhow::{Result, ensure};

use crate::inputs;
use crate::language::Language;
use crate::measure::{self, Cost};
use crate::report::{self, Outcome};
use crate::suite::{self, Benchmark, Suite};
use crate::workshop::Workshop;

/// Prints each suite's tables. A benchmark that fails does not stop the others, but fails the run.
pub fn run(workshop: &Workshop, suites: &[Suite], peers: &[Language], runs: usize) -> Result<()> {
    println!("Medians of {runs} runs of the whole process.\n");
    let mut languages = vec![Language::Axol];
    for &peer in peers {
        match peer.version() {
            Some(version) => {
                println!("- `{peer}`: {version}");
                languages.push(peer);
            }
            None => println!("- `{peer}`: skipped, as it is not installed"),
        }
    }

    let mut failed = Vec::new();
    for suite in suites {
        let mut outcomes = Vec::new();
        for benchmark in &suite.benchmarks {
            eprintln!("running {}", benchmark.name);
            match race(workshop, benchmark, &languages, runs) {
                Ok(outcome) => outcomes.push(outcome),
                Err(error) => {
                    eprintln!("{}: {error:#}", benchmark.name);
                    failed.push(benchmark.name.as_str());
                }
            }
        }
        if !outcomes.is_empty() {
            print!(
                "\n{}",
                report::comparison(suite.name, &outcomes, &languages)
            );
            if suite.name == suite::MAIN {
                print!("\n{}", report::standing(&outcomes));
            }
        }
    }
    ensure!(
        failed.is_empty(),
        "these benchmarks failed: {}",
        failed.join(" ")
    );
    Ok(())
}

struct Entrant {
    language: Language,
    command: Command,
    costs: Vec<Cost>,
}

/// The languages take turns, so that a busy spell of the machine slows them all alike.
fn race(
    workshop: &Workshop,
    benchmark: &Benchmark,
    languages: &[Language],
    runs: usize,
) -> Result<Outcome> {
    let input = inputs::path_for(&benchmark.name, workshop)?;
    let stdin = input.as_deref().filter(|path| path.is_file());
    let mut entrants = Vec::new();
    for &language in languages {
        if let Some(source) = benchmark.source(language) {
            let mut command = language.prepare(workshop, &source)?;
            command.args(&input);
            entrants.push(Entrant {
                language,
                command,
                costs: Vec::new(),
            });
        }
    }

    let mut first_output = None;
    for _ in 0..runs {
        for Entrant {
            language,
            command,
            costs,
        } in &mut entrants
        {
            let (cost, output) = measure::once(command, stdin)?;
            let (first, expected) = first_output.get_or_insert_with(|| (*language, output.clone()));
            ensure!(
                output == *expected,
                "the outputs differ\n{first}:\n{expected}{language}:\n{output}"
            );
            costs.push(cost);
        }
    }
    let costs = entrants
        .iter()
        .map(|entrant| (entrant.language, Cost::median(&entrant.costs)));
    Ok(Outcome {
        name: benchmark.name.clone(),
        costs: costs.collect(),
    })
}
