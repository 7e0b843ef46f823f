//! Reads the rules.
//!
//! | Written | Means |
//! |---|---|
//! | `name: 2` | Starts a symbol. The number is its share of the budget of a rule that has it as a hole |
//! | `@name:` | Starts the definitions of a variable, of which a program that mentions it gets one |
//! | `  3?loop?f text` | A rule, with its weight and the flags that it needs |
//! | `  --` | The rules below grow: they are taken only while there is a budget, and spend one of it |
//! | `<name>` | A hole |
//! | `<name + a b>`, `<name = a b>` | A hole inside which these flags are set too, or only these |

use std::collections::{BTreeSet, HashMap};
use std::sync::LazyLock;

const FILES: [&str; 4] = [
    include_str!("rules/names.txt"),
    include_str!("rules/statements.txt"),
    include_str!("rules/expressions.txt"),
    include_str!("rules/layouts.txt"),
];

pub static GRAMMAR: LazyLock<Grammar> = LazyLock::new(Grammar::read);

pub type Flags = BTreeSet<&'static str>;

#[derive(Default)]
pub struct Grammar {
    symbols: HashMap<&'static str, Symbol>,
    /// The variables that have definitions, in the order written.
    pub names: Vec<&'static str>,
}

#[derive(Default)]
pub struct Symbol {
    pub share: u32,
    pub rules: Vec<Rule>,
}

pub struct Rule {
    pub weight: u32,
    pub needs: Flags,
    pub grows: bool,
    pub pieces: Vec<Piece>,
}

pub enum Piece {
    Text(&'static str),
    Hole(Hole),
}

pub struct Hole {
    pub symbol: &'static str,
    inherits: bool,
    sets: Flags,
}

impl Grammar {
    fn read() -> Self {
        let (mut grammar, mut current, mut grows) = (Self::default(), "", false);
        let lines = FILES.into_iter().flat_map(str::lines);
        for line in lines.filter(|line| !line.is_empty() && !line.starts_with('#')) {
            match line.strip_prefix("  ") {
                Some("--") => grows = true,
                Some(rule) => {
                    let symbol = grammar.symbols.entry(current).or_default();
                    symbol.rules.push(Rule::read(rule, grows));
                }
                None => {
                    let (name, share) = line.split_once(':').expect("a symbol ends with a colon");
                    (current, grows) = (name, false);
                    grammar.names.extend(name.strip_prefix('@'));
                    let symbol = grammar.symbols.entry(name).or_default();
                    symbol.share = share.trim().parse().unwrap_or(0);
                }
            }
        }
        grammar
    }

    pub fn symbol(&self, name: &str) -> &Symbol {
        let symbol = self.symbols.get(name);
        symbol.unwrap_or_else(|| panic!("no symbol is called `{name}`"))
    }
}

impl Rule {
    fn read(line: &'static str, grows: bool) -> Self {
        let (head, text) = line.split_once(' ').unwrap_or((line, ""));
        let mut head = head.split('?');
        let weight = head.next().and_then(|weight| weight.parse().ok());
        let piece = |(index, part)| match index % 2 {
            0 => Piece::Text(part),
            _ => Piece::Hole(Hole::read(part)),
        };
        Self {
            weight: weight.unwrap_or_else(|| panic!("`{line}` does not start with a weight")),
            needs: head.collect(),
            grows,
            pieces: text.split(['<', '>']).enumerate().map(piece).collect(),
        }
    }
}

impl Hole {
    fn read(text: &'static str) -> Self {
        let mut words = text.split(' ');
        Self {
            symbol: words.next().unwrap_or_default(),
            inherits: words.next() != Some("="),
            sets: words.collect(),
        }
    }

    /// The flags inside it.
    pub fn flags(&self, around: &Flags) -> Flags {
        match self.inherits {
            true => around | &self.sets,
            false => self.sets.clone(),
        }
    }
}
