//! The benchmark runner. Tables go to stdout as Markdown, progress to stderr.

mod build_time;
mod cliffs;
mod compare;
mod editor;
mod inputs;
mod language;
mod measure;
mod report;
mod scaling;
mod serving;
mod suite;
mod synthetic;
mod workshop;

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::Result;
use clap::{Parser, Subcommand};

use crate::language::Language;
use crate::workshop::Workshop;

/// Runs each benchmark in axol and in its peers, checks that the outputs agree, and compares time and memory.
#[derive(Parser)]
#[command(
    after_help = "Example: cargo run --release -p axol-bench -- fib nbody --peers lua5.4,luajit"
)]
struct Cli {
    #[command(subcommand)]
    other: Option<Measurement>,
    /// The benchmarks or suites to run [default: all]
    names: Vec<String>,
    /// The languages to compare with
    #[arg(long, value_delimiter = ',', default_values_t = Language::PEERS)]
    peers: Vec<Language>,
    /// How many runs each median is taken over
    #[arg(long, global = true, default_value = "5", value_name = "N")]
    runs: NonZeroUsize,
    /// The compiler to measure [default: a release build of this workspace's]
    #[arg(long, global = true, value_name = "PATH")]
    axol_gen: Option<PathBuf>,
}

#[derive(Subcommand)]
enum Measurement {
    /// The memory of sleeping tasks, and what ten times the tasks cost
    Tasks,
    /// What a hot loop loses when its values are also thrown, logged, shared or read from JSON
    Cliffs {
        /// The programs or provocations to run [default: all]
        names: Vec<String>,
    },
    /// An HTTP server beside Node's: under `wrk`, and with 10,000 idle connections
    Serve,
    /// How long an editor waits for the language server, in a project of 5,000 lines
    Editor,
    /// How long the compiler takes on generated programs
    BuildTime(build_time::Sizes),
}

fn main() -> Result<()> {
    let cli = Cli::parse();
    let runs = cli.runs.get();
    // Chosen first, so that a mistyped name does not wait for the compiler to be built.
    let suites = suite::select(&cli.names)?;
    let workshop = Workshop::open(cli.axol_gen)?;
    match cli.other {
        None => compare::run(&workshop, &suites, &cli.peers, runs),
        Some(Measurement::Tasks) => scaling::run(&workshop, runs),
        Some(Measurement::Cliffs { names }) => cliffs::run(&workshop, &names, runs),
        Some(Measurement::Serve) => serving::run(&workshop, runs),
        Some(Measurement::Editor) => editor::run(&workshop, runs),
        Some(Measurement::BuildTime(sizes)) => build_time::run(&workshop, &sizes, runs),
    }
}
