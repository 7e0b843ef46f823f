//! How the cost of tasks grows with their number.

use std::process::Command;

use anyhow::Result;

use crate::workshop::{self, Workshop};
use crate::{measure, report};

const PROGRAMS: [(&str, [u32; 3]); 2] = [
    ("sleepers", [10_000, 100_000, 1_000_000]),
    ("listeners", [1_000, 10_000, 100_000]),
];

pub fn run(workshop: &Workshop, runs: usize) -> Result<()> {
    let header = ["program", "tasks", "ms", "times the row above", "peak MB"];
    let mut rows = vec![header.map(String::from).to_vec()];
    for (name, counts) in PROGRAMS {
        eprintln!("running {name}");
        let executable =
            workshop.build_axol(&workshop::sources().join(format!("scaling/{name}.axol")))?;
        let mut previous: Option<f64> = None;
        for count in counts {
            let cost = measure::repeatedly(runs, |_| {
                let mut command = Command::new(&executable);
                command.arg(count.to_string());
                Ok(command)
            })?;
            let growth = previous
                .replace(cost.milliseconds)
                .map(|before| cost.milliseconds / before);
            rows.push(vec![
                name.to_owned(),
                count.to_string(),
                format!("{:.1}", cost.milliseconds),
                growth
                    .map(|growth| format!("{growth:.1}"))
                    .unwrap_or_default(),
                format!("{:.1}", cost.megabytes),
            ]);
        }
    }
    print!(
        "Medians of {runs} runs of the whole process.\n\n{}",
        report::table(&rows)
    );
    Ok(())
}
