//! What a hot loop loses to a small change elsewhere in its program.
//!
//! A file in `cliffs` is the calm program, and its comments spell the provoked ones: `# if NAME: CODE`
//! is a line that only the provocation `NAME` has, and `CODE # unless NAME...` one that it lacks.

use std::fs;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::measure::{self, Cost};
use crate::report;
use crate::workshop::{self, Workshop};

/// Measures the cliffs whose program or provocation is named, or all of them if no name is given.
pub fn run(workshop: &Workshop, names: &[String], runs: usize) -> Result<()> {
    let programs = programs()?;
    let known = |name: &String| {
        let has = |(program, text): &(String, String)| {
            program == name || provocations(text).contains(&name.as_str())
        };
        programs.iter().any(has)
    };
    for name in names {
        ensure!(
            known(name),
            "no program or provocation in `cliffs` is called `{name}`"
        );
    }
    let wanted = |name: &str| names.is_empty() || names.iter().any(|given| given == name);

    let header = ["cliff", "calm", "provoked", "ratio"];
    let mut rows = vec![header.map(String::from).to_vec()];
    for (program, text) in &programs {
        let mut chosen = provocations(text);
        chosen.retain(|provocation| wanted(program) || wanted(provocation));
        if chosen.is_empty() {
            continue;
        }
        eprintln!("running {program}");
        let mut calm = build(workshop, &format!("{program}-calm"), text)?;
        for provocation in chosen {
            let name = format!("{program}-{provocation}");
            let mut provoked = build(workshop, &name, &provoke(text, provocation))?;
            let [calm, provoked] =
                race(&mut calm, &mut provoked, runs).with_context(|| format!("{name} failed"))?;
            rows.push(vec![
                name,
                format!("{calm:.0}"),
                format!("{provoked:.0}"),
                format!("{:.2}", provoked / calm),
            ]);
        }
    }
    print!(
        "Medians of {runs} runs of the whole process, in ms.\n\n{}",
        report::table(&rows)
    );
    Ok(())
}

/// The name and the text of each program.
fn programs() -> Result<Vec<(String, String)>> {
    let mut programs = Vec::new();
    for entry in fs::read_dir(workshop::sources().join("cliffs"))? {
        let path = entry?.path();
        if path
            .extension()
            .is_some_and(|extension| extension == "axol")
        {
            let name = path.file_stem().unwrap_or_default().to_string_lossy();
            programs.push((name.into_owned(), fs::read_to_string(&path)?));
        }
    }
    programs.sort();
    Ok(programs)
}

/// The source stays beside the executable, for whoever wants to know why it is slow.
fn build(workshop: &Workshop, name: &str, text: &str) -> Result<Command> {
    let source = workshop.path(&format!("{name}.axol"));
    fs::write(&source, text)?;
    Ok(Command::new(workshop.build_axol(&source)?))
}

/// The median time of each. They take turns, so that a busy spell of the machine slows both alike.
fn race(calm: &mut Command, provoked: &mut Command, runs: usize) -> Result<[f64; 2]> {
    let (mut calm_costs, mut provoked_costs) = (Vec::new(), Vec::new());
    for _ in 0..runs {
        let (calm_cost, expected) = measure::once(calm, None)?;
        let (provoked_cost, output) = measure::once(provoked, None)?;
        ensure!(
            output == expected,
            "the outputs differ\ncalm:\n{expected}provoked:\n{output}"
        );
        calm_costs.push(calm_cost);
        provoked_costs.push(provoked_cost);
    }
    Ok([calm_costs, provoked_costs].map(|costs| Cost::median(&costs).milliseconds))
}

/// The provocation and the code of an `# if` line.
fn addition(line: &str) -> Option<(&str, &str)> {
    line.trim_start().strip_prefix("# if ")?.split_once(": ")
}

fn provocations(text: &str) -> Vec<&str> {
    let mut names: Vec<_> = text
        .lines()
        .filter_map(addition)
        .map(|(name, _)| name)
        .collect();
    names.sort_unstable();
    names.dedup();
    names
}

/// The provoked program. Every line keeps its number.
fn provoke(text: &str, provocation: &str) -> String {
    let is_dropped = |line: &str| {
        line.split_once("# unless ")
            .is_some_and(|(_, names)| names.split(' ').any(|name| name == provocation))
    };
    let lines = text.lines().map(|line| match addition(line) {
        Some((name, code)) if name == provocation => code,
        _ if is_dropped(line) => "",
        _ => line,
    });
    lines.flat_map(|line| [line, "\n"]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "a=1 # unless read\n# if read: a=input()\n  # if shown: print(a)\n";

    #[test]
    fn comments_name_the_provocations() {
        assert_eq!(provocations(TEXT), ["read", "shown"]);
    }

    #[test]
    fn a_provocation_adds_and_drops_only_its_own_lines() {
        assert_eq!(
            provoke(TEXT, "read"),
            "\na=input()\n  # if shown: print(a)\n"
        );
        assert_eq!(
            provoke(TEXT, "shown"),
            "a=1 # unless read\n# if read: a=input()\nprint(a)\n"
        );
    }
}
