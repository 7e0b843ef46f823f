//! Each job is written as that library's own manual would have it, and must give the same answer in all.

mod in_axol;
mod in_lua;
mod in_rhai;
mod stopping;

use std::error::Error;

type Outcome<T = i64> = Result<T, Box<dyn Error>>;
/// Does something so many times, and gives a number that depends on all of it.
type Job = Box<dyn FnMut(i64) -> Outcome>;

const RUNS: usize = 5;
const CALLS: i64 = 500_000;
const STEPS: i64 = 1000;
/// How many entities wake in each step.
const AWAKE: i64 = 100;

/// The thread's CPU time, which other processes disturb less than the clock.
fn cpu_nanos() -> f64 {
    let mut time = libc::timespec {
        tv_sec: 0,
        tv_nsec: 0,
    };
    // SAFETY: it only fills in `time`.
    unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) };
    time.tv_sec as f64 * 1e9 + time.tv_nsec as f64
}

/// The median nanoseconds of one repetition of each job. They take turns.
fn measure(count: i64, jobs: &mut [Job]) -> Outcome<Vec<f64>> {
    let mut times = vec![Vec::new(); jobs.len()];
    for _ in 0..RUNS {
        let mut first = None;
        for (job, times) in jobs.iter_mut().zip(&mut times) {
            let start = cpu_nanos();
            let answer = job(count)?;
            times.push((cpu_nanos() - start) / count as f64);
            assert_eq!(answer, *first.get_or_insert(answer), "the answers differ");
        }
    }
    times.iter_mut().for_each(|it| it.sort_by(f64::total_cmp));
    Ok(times.iter().map(|it| it[RUNS / 2]).collect())
}

fn row(title: &str, count: i64, mut jobs: Vec<Job>) -> Outcome<()> {
    let times = measure(count, &mut jobs)?;
    let cells = Vec::from_iter(times.iter().map(|time| format!("{time:.1}")));
    println!("| {title} | {} |", cells.join(" | "));
    Ok(())
}

fn main() -> Outcome<()> {
    if std::env::args().any(|it| it == "stopping") {
        return stopping::report();
    }
    let lua = if cfg!(feature = "luajit") {
        "LuaJIT"
    } else {
        "Lua 5.4"
    };
    println!("| Nanoseconds | axol | {lua} | Rhai |\n|---|---:|---:|---:|");
    macro_rules! all {
        ($title:literal, $job:ident) => {
            row(
                $title,
                CALLS,
                vec![in_axol::$job()?, in_lua::$job()?, in_rhai::$job()?],
            )?
        };
    }
    all!("Rust calls the script", call_in);
    row(
        "The same, in a `Runtime`",
        CALLS,
        vec![in_axol::call_in_runtime()?],
    )?;
    all!("The script calls a closure", call_out);
    all!("The script calls a method", method);
    all!("The script reads and writes a field", field);
    for tasks in [1000, 10_000, 100_000] {
        let jobs = vec![in_axol::entities(tasks)?, in_lua::entities(tasks)?];
        row(
            &format!("A step of {tasks} tasks, of which {AWAKE} wake"),
            STEPS,
            jobs,
        )?;
    }
    Ok(())
}
