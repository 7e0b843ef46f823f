//! What `#![stoppable]` costs on programs of the main suite, and how soon an interrupt is heeded.

use std::thread;
use std::time::{Duration, Instant};

use axol_macros::{axol, include_axol};
use axol_rt::Runtime;

use crate::{Job, Outcome, RUNS, measure};

macro_rules! both_ways {
    ($($path:literal),*) => {
        [$(($path, [
            Box::new(|_| Ok(include_axol!($path).map(|_| 0_i64)?)) as Job,
            Box::new(|_| Ok(include_axol!(#![stoppable] $path).map(|_| 0_i64)?)),
        ])),*]
    };
}

pub fn report() -> Outcome<()> {
    let programs = both_ways!(
        "../../programs/fib/fib.axol",
        "../../programs/nbody/nbody.axol",
        "../../programs/sieve/sieve.axol",
        "../../programs/shapes/shapes.axol",
        "../../programs/spectral/spectral.axol",
        "../../programs/trees/trees.axol"
    );
    // The programs have stdout.
    eprintln!("| Program | Plain, ms | Stoppable, ms | Ratio |\n|---|---:|---:|---:|");
    for (path, mut jobs) in programs {
        let times = measure(1, &mut jobs)?;
        let (plain, stoppable) = (times[0] / 1e6, times[1] / 1e6);
        let name = path.rsplit('/').nth(1).unwrap_or(path);
        eprintln!(
            "| {name} | {plain:.0} | {stoppable:.0} | {:.2} |",
            stoppable / plain
        );
    }
    let spin = axol! { #![stoppable] {finally({loop({})} {loop({})})} }?;
    let runtime = Runtime::new();
    let mut delays = Vec::from_iter((0..RUNS).map(|_| {
        let interrupter = runtime.interrupter();
        let watchdog = thread::spawn(move || {
            thread::sleep(Duration::from_millis(20));
            let start = Instant::now();
            interrupter.interrupt();
            start
        });
        assert!(runtime.call(&spin, ()).is_err());
        let end = Instant::now();
        end - watchdog.join().expect("it only sleeps")
    }));
    delays.sort();
    eprintln!(
        "An endless loop with an endless clean-up stops in {:?}",
        delays[RUNS / 2]
    );
    Ok(())
}
