//! Runs generated programs with and without `--no-opt`. Each must compile, end without a crash, and
//! print the same both ways.
//!
//! `AXOL_SEEDS=start..end` chooses the programs.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::{env, fs, io, panic};

use axol_gen::Options;
use axol_tests::batch::Builder;
use axol_tests::launch::{Launch, Outcome};
use axol_tests::linkage::Linkage;
use axol_tests::{generator, parallel_map};

const QUICK_SEEDS: Range<u64> = 0..120;
/// The programs that are built at a time, which bounds memory and the disk.
const CHUNK: usize = 100;
const MODES: [Options; 2] = [Options { optimize: true }, Options { optimize: false }];

#[test]
fn programs_behave_the_same_with_and_without_optimising() -> io::Result<()> {
    let seeds = env::var("AXOL_SEEDS").map_or(QUICK_SEEDS, |text| {
        parse_range(&text).expect("AXOL_SEEDS is a range such as 0..5000")
    });
    let builder = Builder::new(
        &Path::new(env!("CARGO_TARGET_TMPDIR")).join("random"),
        &Linkage::default(),
    )?;
    let (mut failed, mut ran_to_the_end) = (Vec::new(), 0);
    for start in seeds.clone().step_by(CHUNK) {
        let chunk = Vec::from_iter((start..seeds.end).take(CHUNK));
        for (&seed, verdict) in chunk.iter().zip(check(&builder, &chunk)?) {
            match verdict {
                Ok(outcome) => ran_to_the_end += usize::from(exit_code(&outcome) == Some(0)),
                Err(reason) => {
                    println!("seed {seed}:\n{}\n{reason}\n", generator::program(seed));
                    failed.push(seed);
                }
            }
        }
        let (done, failures) = (start + chunk.len() as u64 - seeds.start, failed.len());
        println!("{done} programs: {failures} failed, {ran_to_the_end} ran to their last line");
    }
    assert!(failed.is_empty(), "these seeds failed: {failed:?}");
    Ok(())
}

fn parse_range(text: &str) -> Option<Range<u64>> {
    let (start, end) = text.split_once("..")?;
    Some(start.parse().ok()?..end.parse().ok()?)
}

/// What the program of each seed did, or why it fails the test.
fn check(builder: &Builder, seeds: &[u64]) -> io::Result<Vec<Result<Outcome, String>>> {
    builder.keep_only(&[])?;
    let compiled = parallel_map(seeds, |&seed| compile(&generator::program(seed)));
    let files = compiled.iter().flatten().flatten().map(String::as_str);
    let mut built = builder.build(&Vec::from_iter(files))?.into_iter();
    let mut next = || built.next().expect("each file has a result");
    let executables: Vec<Result<[PathBuf; 2], String>> = (compiled.into_iter())
        .map(|files| {
            let [optimised, plain] = files?.map(|_| next());
            Ok([optimised?, plain?])
        })
        .collect();
    Ok(parallel_map(&executables, |both| compare(both.as_ref()?)))
}

/// The Rust of both modes.
fn compile(program: &str) -> Result<[String; 2], String> {
    let file = tempfile::NamedTempFile::new().map_err(|error| error.to_string())?;
    fs::write(&file, program).map_err(|error| error.to_string())?;
    let path = file.path();
    let [optimised, plain] = MODES.map(|options| {
        match panic::catch_unwind(|| axol_gen::compile_file_as(path, "app.axol", options)) {
            Ok(Ok(compiled)) => Ok(compiled.rust),
            Ok(Err(report)) => Err(format!("The compiler refused it:\n{report}")),
            Err(_) => Err(format!("The compiler panicked with {options:?}")),
        }
    });
    Ok([optimised?, plain?])
}

fn compare([optimised, plain]: &[PathBuf; 2]) -> Result<Outcome, String> {
    let (optimised, plain) = (run(optimised)?, run(plain)?);
    if optimised == plain && matches!(exit_code(&plain), Some(0 | 1)) {
        return Ok(plain);
    }
    let lines = [&optimised, &plain].map(|outcome| outcome.stdout.lines());
    let [left, right] = lines;
    let shared = left.zip(right).take_while(|(a, b)| a == b).count();
    Err(format!(
        "After {shared} equal lines, optimised: {}\nWith --no-opt: {}",
        describe(&optimised, shared),
        describe(&plain, shared)
    ))
}

fn run(executable: &Path) -> Result<Outcome, String> {
    let launch = Launch {
        executable,
        name: "app",
        arguments: &[],
        stdin: "",
    };
    launch.run().map_err(|error| error.to_string())
}

fn exit_code(outcome: &Outcome) -> Option<i32> {
    outcome.status?.code()
}

/// How it ended, and the start of what it printed after its first `skipped` lines.
fn describe(outcome: &Outcome, skipped: usize) -> String {
    let status = (outcome.status).map_or("out of time".into(), |status| status.to_string());
    let stdout = outcome.stdout.lines().skip(skipped).take(8);
    let lines = stdout.chain(outcome.stderr.lines().take(16));
    lines.fold(status, |text, line| format!("{text}\n    {line:.200}"))
}
