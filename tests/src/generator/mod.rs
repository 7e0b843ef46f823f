//! Makes valid programs that end, one for each seed, from the rules in `rules/`.
//!
//! A rule is axol with holes. Expanding one shares a budget among its holes, and a hole with no budget
//! takes a rule that does not grow. Each program does without a random half of the growing rules, so that
//! the others meet more often.

mod grammar;

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;

use fastrand::Rng;

use self::grammar::{Flags, GRAMMAR, Piece, Rule};
use crate::digest;

const STATEMENTS: Range<usize> = 1..3;
/// One program in this many is long enough for the compiler to split its body.
const LONG_ONE_IN: u64 = 250;
const LONG_STATEMENTS: Range<usize> = 24..30;
const STATEMENT_BUDGET: Range<u32> = 1..5;
const DEFINITION_BUDGET: Range<u32> = 0..2;
/// The variables that a program prints at its end, if it has them.
const SHOWN: [&str; 18] = [
    "i", "j", "s", "a", "b", "xs", "ys", "r", "q", "notes", "ns", "ms", "fs", "bs", "grid", "p",
    "w", "things",
];

/// The program of this seed.
pub fn program(seed: u64) -> String {
    let mut generator = Generator {
        seed,
        rng: Rng::with_seed(digest(seed)),
    };
    let (symbol, count) = match seed.is_multiple_of(LONG_ONE_IN) {
        true => ("caught", LONG_STATEMENTS),
        false => ("top", STATEMENTS),
    };
    let mut lines: Vec<_> = (0..generator.rng.usize(count))
        .map(|_| generator.line(symbol, STATEMENT_BUDGET))
        .collect();
    let defined = generator.define_names(&mut lines);
    let shown = SHOWN.into_iter().filter(|name| defined.contains(name));
    lines.push(format!("print({})", Vec::from_iter(shown).join(" ")));
    let body = lines.join("\n");
    // A file's variables are stored differently from a function's.
    match generator.rng.bool() {
        true => format!("{body}\n"),
        false => format!("main={{\n{body}\n}}\nmain()\n"),
    }
}

struct Generator {
    seed: u64,
    rng: Rng,
}

impl Generator {
    fn line(&mut self, symbol: &str, budget: Range<u32>) -> String {
        let (mut line, budget) = (String::new(), self.rng.u32(budget));
        self.expand(symbol, budget, &Flags::new(), &mut line);
        line
    }

    /// Adds a definition of each name that is mentioned, and gives those names. Most come first.
    fn define_names(&mut self, lines: &mut Vec<String>) -> BTreeSet<&'static str> {
        let mut mentioned: HashSet<String> = lines.iter().flat_map(|line| words(line)).collect();
        let (statements, mut defined) = (lines.len(), BTreeSet::new());
        while let Some(name) = (GRAMMAR.names.iter().rev())
            .find(|&&name| mentioned.contains(name) && defined.insert(name))
        {
            let line = self.line(&format!("@{name}"), DEFINITION_BUDGET);
            mentioned.extend(words(&line));
            let place = match self.rng.u32(..24) {
                0 => self.rng.usize(..=lines.len() - statements + 1),
                _ => 0,
            };
            lines.insert(place, line);
        }
        defined
    }

    fn expand(&mut self, symbol: &str, budget: u32, flags: &Flags, text: &mut String) {
        let rule = self.choose(symbol, budget, flags);
        let shares: Vec<u32> = (rule.pieces.iter())
            .map(|piece| match piece {
                Piece::Hole(hole) => GRAMMAR.symbol(hole.symbol).share,
                Piece::Text(_) => 0,
            })
            .collect();
        let mut budgets = vec![0; shares.len()];
        for _ in u32::from(rule.grows)..budget {
            if let Some(index) = self.weighted(&shares) {
                budgets[index] += 1;
            }
        }
        for (piece, budget) in rule.pieces.iter().zip(budgets) {
            match piece {
                Piece::Text(piece) => text.push_str(piece),
                Piece::Hole(hole) => self.expand(hole.symbol, budget, &hole.flags(flags), text),
            }
        }
    }

    fn choose(&mut self, symbol: &str, budget: u32, flags: &Flags) -> &'static Rule {
        let (seed, rules) = (self.seed, &GRAMMAR.symbol(symbol).rules);
        let mut among = |grows: bool| {
            let weight = |(index, rule): (usize, &Rule)| {
                let is_left_out = grows && digest((seed, symbol, index)).is_multiple_of(2);
                let fits = rule.grows == grows && rule.needs.is_subset(flags) && !is_left_out;
                rule.weight * u32::from(fits)
            };
            self.weighted(&Vec::from_iter(rules.iter().enumerate().map(weight)))
        };
        let index = among(budget > 0).or_else(|| among(false));
        &rules[index.unwrap_or_else(|| panic!("no rule of `{symbol}` fits {flags:?}"))]
    }

    /// An index, as likely as its weight; `None` if there is no weight at all.
    fn weighted(&mut self, weights: &[u32]) -> Option<usize> {
        let total = Some(weights.iter().sum()).filter(|&total: &u32| total > 0)?;
        let (point, mut end) = (self.rng.u32(..total), 0);
        weights.iter().position(|weight| {
            end += weight;
            point < end
        })
    }
}

/// The names in some code, and its keys that do not follow a dot.
fn words(code: &str) -> impl Iterator<Item = String> {
    let paths = code.split(|c: char| !(c.is_alphanumeric() || ".$".contains(c)));
    paths.filter_map(|path| path.split('.').next().map(String::from))
}
