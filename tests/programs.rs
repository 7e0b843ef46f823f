//! Runs every axol program of the corpus, the docs and the examples, with and without `--no-opt`.
//! Each executable runs a second time, collecting at every allocation.
//!
//! `cargo test --test programs -- FILTER` builds and runs only the tests whose names hold `FILTER`.
//! `AXOL_VALGRIND=1` runs a sample, also under valgrind; `AXOL_VALGRIND=all` runs them all so.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::{Arc, OnceLock};
use std::{env, io, panic};

use axol_gen::{Compiled, Options};
use axol_tests::batch::Builder;
use axol_tests::cases::{self, Case};
use axol_tests::launch::Launch;
use axol_tests::linkage::Linkage;
use axol_tests::{digest, parallel_map, python};
use libtest_mimic::{Arguments, Completion, Failed, Trial};

/// One test in this many is in the valgrind sample.
const SAMPLE: u64 = 50;

/// One case, compiled one way.
struct Test {
    name: String,
    case: Arc<Case>,
    options: Options,
    prepared: OnceLock<Prepared>,
}

#[derive(Clone)]
enum Prepared {
    Executable {
        path: PathBuf,
        has_python: bool,
    },
    /// There is nothing to run.
    Settled(Result<(), String>),
    LacksPython(String),
}

fn main() -> io::Result<ExitCode> {
    let arguments = Arguments::from_args();
    let valgrind = env::var("AXOL_VALGRIND").unwrap_or_default();
    let (is_sample, use_valgrind) = (valgrind == "1", valgrind == "1" || valgrind == "all");

    let scratch = tempfile::tempdir()?;
    let mut tests: Vec<_> = cases::all(scratch.path())?
        .into_iter()
        .flat_map(both_ways)
        .collect();
    let total = tests.len();
    tests.retain(|test| !is_sample || digest(&test.name).is_multiple_of(SAMPLE));
    let trials = tests
        .iter()
        .cloned()
        .map(|test| Trial::ignorable_test(test.name.clone(), move || test.run(use_valgrind)));
    let trials: Vec<_> = trials.collect();

    let is_chosen = |trial| !arguments.is_filtered_out(trial) && !arguments.is_ignored(trial);
    let chosen = tests
        .iter()
        .zip(&trials)
        .filter(|(_, trial)| is_chosen(trial));
    let chosen: Vec<_> = chosen.map(|(test, _)| &**test).collect();
    if !arguments.list {
        prepare(&chosen, chosen.len() == total)?;
    }
    Ok(libtest_mimic::run(&arguments, trials).exit_code())
}

fn both_ways(case: Case) -> [Arc<Test>; 2] {
    let case = Arc::new(case);
    [(true, ""), (false, "::no-opt")].map(|(optimize, suffix)| {
        Arc::new(Test {
            name: format!("{}{suffix}", case.name),
            case: case.clone(),
            options: Options { optimize },
            prepared: OnceLock::new(),
        })
    })
}

/// Compiles the tests and builds them together, before any runs.
fn prepare(tests: &[&Test], is_everything: bool) -> io::Result<()> {
    let compiled = parallel_map(tests, |test| Some((*test, test.compile()?)));
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for (test, compiled) in compiled.into_iter().flatten() {
        let has_rust = compiled.needs.unwinding || !compiled.needs.standard_modules.is_empty();
        let group = groups.entry((compiled.needs_python, has_rust));
        group.or_default().push((test, compiled));
    }
    for ((has_python, has_rust), group) in groups {
        let name = ["plain", "rust", "python", "python-rust"];
        let name = name[2 * usize::from(has_python) + usize::from(has_rust)];
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("programs");
        let modules = group.iter().flat_map(|it| &it.1.needs.standard_modules);
        let builder = has_python.then(python::find).transpose().map(|python| {
            let linkage = Linkage {
                python: python.as_ref(),
                standard_modules: modules.copied().collect(),
                unwinding: has_rust,
            };
            Builder::new(&folder.join(name), &linkage)
        });
        let unbuilt = match builder {
            Ok(Ok(builder)) => {
                build(&builder, &group, is_everything)?;
                continue;
            }
            Ok(Err(error)) => Prepared::Settled(Err(error.to_string())),
            Err(cause) => Prepared::LacksPython(cause),
        };
        for (test, _) in group {
            _ = test.prepared.set(unbuilt.clone());
        }
    }
    Ok(())
}

fn build(builder: &Builder, tests: &[(&Test, Compiled)], is_everything: bool) -> io::Result<()> {
    let files: Vec<_> = tests.iter().map(|(_, compiled)| &*compiled.rust).collect();
    if is_everything {
        builder.keep_only(&files)?;
    }
    for ((test, compiled), built) in tests.iter().zip(builder.build(&files)?) {
        let has_python = compiled.needs_python;
        match built {
            Ok(path) => _ = test.prepared.set(Prepared::Executable { path, has_python }),
            Err(complaint) => test.settle(Err(complaint)),
        }
    }
    Ok(())
}

impl Test {
    fn settle(&self, verdict: Result<(), String>) {
        _ = self.prepared.set(Prepared::Settled(verdict));
    }

    /// Gives `None`, and settles the test, if there is nothing to build.
    fn compile(&self) -> Option<Compiled> {
        let Case {
            path, shown, marks, ..
        } = &*self.case;
        let options = self.options;
        let checked = match panic::catch_unwind(|| axol_gen::compile_file_as(path, shown, options))
        {
            Ok(Ok(compiled)) => match marks.check_report(&compiled.warnings) {
                Ok(()) => return Some(compiled),
                unexpected => unexpected,
            },
            Ok(Err(errors)) => marks.check_report(&errors),
            Err(panic) => {
                let text = panic.downcast_ref::<String>().map(String::as_str);
                let text = text.or(panic.downcast_ref::<&str>().copied());
                Err(format!(
                    "the compiler panicked: {}",
                    text.unwrap_or_default()
                ))
            }
        };
        self.settle(checked);
        None
    }

    fn run(&self, use_valgrind: bool) -> Result<Completion, Failed> {
        let (executable, has_python) = match self.prepared.get().expect("chosen tests are prepared")
        {
            Prepared::Executable { path, has_python } => (path, *has_python),
            Prepared::Settled(Ok(())) => return Ok(Completion::Completed),
            Prepared::Settled(Err(fault)) => return Err(fault.into()),
            Prepared::LacksPython(cause) => return python::missing(cause),
        };
        let Case { shown, marks, .. } = &*self.case;
        let launch = Launch {
            executable,
            name: shown,
            arguments: &marks.arguments()?,
            stdin: &marks.stdin(),
        };
        marks.check_run(&launch.run()?)?;
        let stressed = launch.run_stressed()?;
        // The few programs that run out of time pass by not crashing in the part that ran.
        if stressed.status.is_some() {
            let verdict = marks.check_run(&stressed);
            verdict.map_err(|faults| format!("only under AXOL_STRESS: {faults}"))?;
        }
        // CPython's own allocator would drown valgrind's report.
        if use_valgrind && !has_python {
            let errors = launch.memory_errors()?;
            if !errors.is_empty() {
                return Err(errors.into());
            }
        }
        Ok(Completion::Completed)
    }
}
