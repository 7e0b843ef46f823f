//! The runtime's primitives, read from their declarations. `stdlib/primitives/README.md` has the format.

use std::sync::{LazyLock, Mutex, PoisonError};

use bitflags::bitflags;
use foldhash::HashMap;

/// One primitive.
#[derive(Debug)]
pub struct Primitive {
    pub name: &'static str,
    /// The Rust module whose glue it is, unless it is the runtime's.
    pub module: Option<&'static str>,
    pub rows: Vec<Row>,
    pub special: Special,
}

/// The primitives of which some pass knows more than their rows say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Special {
    None,
    Broadcast,
    Del,
    Divide,
    Eq,
    Get,
    Gte,
    HasItem,
    HeldError,
    Instance,
    Is,
    IsBox,
    IsFunc,
    IsNumber,
    IsSameFunction,
    IsText,
    Item,
    Len,
    Lookup,
    Lt,
    Lte,
    Mul,
    NewType,
    Peek,
    Pow,
    Push,
    Resume,
    Set,
    StepsOut,
    Str,
    Sub,
    Sum,
    TakesItem,
    Throw,
    Truthy,
    WalkKey,
    WalkOn,
    WalkStart,
    WalkVal,
}

const SPECIAL: &[(&str, Special)] = &[
    ("broadcast", Special::Broadcast),
    ("del", Special::Del),
    ("div", Special::Divide),
    ("idiv", Special::Divide),
    ("mod", Special::Divide),
    ("eq", Special::Eq),
    ("get", Special::Get),
    ("gte", Special::Gte),
    ("hasItem", Special::HasItem),
    ("heldError", Special::HeldError),
    ("instance", Special::Instance),
    ("is", Special::Is),
    ("isBox", Special::IsBox),
    ("isFunc", Special::IsFunc),
    ("isNumber", Special::IsNumber),
    ("isSameFunction", Special::IsSameFunction),
    ("isText", Special::IsText),
    ("item", Special::Item),
    ("len", Special::Len),
    ("lookup", Special::Lookup),
    ("lt", Special::Lt),
    ("lte", Special::Lte),
    ("mul", Special::Mul),
    ("newType", Special::NewType),
    ("peek", Special::Peek),
    ("pow", Special::Pow),
    ("push", Special::Push),
    ("resume", Special::Resume),
    ("set", Special::Set),
    ("stepsOut", Special::StepsOut),
    ("str", Special::Str),
    ("sub", Special::Sub),
    ("sum", Special::Sum),
    ("takesItem", Special::TakesItem),
    ("throw", Special::Throw),
    ("truthy", Special::Truthy),
    ("walkKey", Special::WalkKey),
    ("walkOn", Special::WalkOn),
    ("walkStart", Special::WalkStart),
    ("walkVal", Special::WalkVal),
];

/// What a primitive does for some types of arguments.
#[derive(Debug)]
pub struct Row {
    pub params: Vec<Param>,
    pub results: Vec<Outcome>,
    pub traits: Traits,
    /// The Rust function to call where this row is proved to apply.
    pub typed_function: Option<&'static str>,
    /// The same, where the item that it gives or replaces needs no reference count.
    pub uncounted_function: Option<&'static str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Param {
    Int,
    Float,
    Num,
    Mixed,
    Bool,
    Null,
    Str,
    Box,
    Func,
    Foreign,
    Any,
    Key,
    Value,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Int,
    Float,
    Bool,
    True,
    False,
    Null,
    Str,
    Bytes,
    Absent,
    Any,
    Never,
    Item,
    Key,
    Items,
    List,
    Keys,
    Strs,
    Data,
    Cursor,
    WalkedKey,
    WalkedVal,
    Type,
    KeepsCall,
    TakesItem,
    Instance,
}

bitflags! {
    /// The effects that a row declares.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Traits: u16 {
        const FAILS = 1;
        const ACTS = 1 << 1;
        const SHOWS = 1 << 2;
        const KEEPS = 1 << 3;
        const CALLS = 1 << 4;
        const WAITS = 1 << 5;
        const BINDS = 1 << 6;
        const STORES = 1 << 7;
        const PUSHES = 1 << 8;
        const MERGES = 1 << 9;
        const REMOVES = 1 << 10;
        const MISSES = 1 << 11;
        const CHANGES = 1 << 12;
        const MEDDLES = 1 << 13;
    }
}

impl Row {
    /// Whether its Rust function gives a `Res`.
    pub fn is_fallible(&self) -> bool {
        let fallible = Traits::FAILS | Traits::SHOWS | Traits::CALLS | Traits::WAITS;
        self.traits.intersects(fallible) || self.never_returns()
    }

    pub fn never_returns(&self) -> bool {
        self.results == [Outcome::Never]
    }

    /// Whether it does anything but give a result or throw.
    pub fn acts(&self) -> bool {
        !(self.traits - Traits::FAILS - Traits::BINDS - Traits::SHOWS - Traits::MISSES).is_empty()
    }
}

static ALL: LazyLock<HashMap<&str, Primitive>> = LazyLock::new(declarations);

impl Primitive {
    /// The primitive of this name, if it is declared.
    pub fn find(name: &str) -> Option<&'static Self> {
        ALL.get(name)
    }

    /// All that are declared, in no order.
    pub fn all() -> impl Iterator<Item = &'static Self> {
        ALL.values()
    }

    /// A primitive that the compiler itself relies on.
    pub fn named(name: &str) -> &'static Self {
        Self::find(name).unwrap_or_else(|| panic!("`{name}` is not a declared primitive"))
    }

    /// The primitive of a Rust module that has this one row. It is made once, however often the process
    /// compiles that module.
    pub fn of_module(module: &str, row: &str) -> &'static Self {
        static MADE: LazyLock<Mutex<HashMap<&str, &Primitive>>> = LazyLock::new(Mutex::default);
        let mut made = MADE.lock().unwrap_or_else(PoisonError::into_inner);
        let line = format!("{module} {row}");
        if let Some(primitive) = made.get(line.as_str()) {
            return primitive;
        }
        let line = &*line.leak();
        let (module, row) = line.split_at(module.len());
        let (name, row) = parse_row(row.trim()).unwrap_or_else(|| panic!("bad row: {line}"));
        let primitive = Primitive {
            name,
            module: Some(module),
            rows: vec![row],
            special: Special::None,
        };
        made.entry(line).or_insert(Box::leak(Box::new(primitive)))
    }

    /// The parameters of the general function.
    pub fn params(&self) -> &[Param] {
        &self.rows[self.rows.len() - 1].params
    }
}

fn declarations() -> HashMap<&'static str, Primitive> {
    let mut primitives = HashMap::<_, Primitive>::default();
    for file in axol_stdlib::PRIMITIVES {
        let lines = file.text.lines().map(str::trim);
        for line in lines.filter(|line| !line.is_empty() && !line.starts_with('#')) {
            let (name, row) = parse_row(line)
                .unwrap_or_else(|| panic!("bad declaration in primitives/{}: {line}", file.name));
            let primitive = primitives.entry(name).or_insert(Primitive {
                name,
                module: None,
                rows: Vec::new(),
                special: Special::None,
            });
            primitive.rows.push(row);
        }
    }
    for &(name, special) in SPECIAL {
        let primitive = primitives.get_mut(name);
        primitive
            .unwrap_or_else(|| panic!("`{name}` is not declared"))
            .special = special;
    }
    primitives
}

fn parse_row(line: &'static str) -> Option<(&'static str, Row)> {
    let (name, rest) = line.split_once('(')?;
    let (params, rest) = rest.split_once(") ->")?;
    let (words, functions) = rest.split_once('=').unwrap_or((rest, ""));
    let (mut words, mut functions) = (words.split_whitespace(), functions.split_whitespace());
    let results = words.next()?.split('|').map(parse_outcome);
    let traits = words.map(|word| Traits::from_name(&word.to_uppercase()));
    let params = params.split_whitespace().map(parse_param);
    let row = Row {
        params: params.collect::<Option<_>>()?,
        results: results.collect::<Option<_>>()?,
        traits: traits.collect::<Option<_>>()?,
        typed_function: functions.next(),
        uncounted_function: functions.next(),
    };
    Some((name, row))
}

fn parse_param(word: &str) -> Option<Param> {
    Some(match word {
        "int" => Param::Int,
        "float" => Param::Float,
        "num" => Param::Num,
        "mixed" => Param::Mixed,
        "bool" => Param::Bool,
        "null" => Param::Null,
        "str" => Param::Str,
        "box" => Param::Box,
        "func" => Param::Func,
        "foreign" => Param::Foreign,
        "any" => Param::Any,
        "key" => Param::Key,
        "value" => Param::Value,
        _ => return None,
    })
}

fn parse_outcome(word: &str) -> Option<Outcome> {
    Some(match word {
        "int" => Outcome::Int,
        "float" => Outcome::Float,
        "bool" => Outcome::Bool,
        "true" => Outcome::True,
        "false" => Outcome::False,
        "null" => Outcome::Null,
        "str" => Outcome::Str,
        "bytes" => Outcome::Bytes,
        "absent" => Outcome::Absent,
        "any" => Outcome::Any,
        "never" => Outcome::Never,
        "item" => Outcome::Item,
        "key" => Outcome::Key,
        "items" => Outcome::Items,
        "list" => Outcome::List,
        "keys" => Outcome::Keys,
        "strs" => Outcome::Strs,
        "data" => Outcome::Data,
        "cursor" => Outcome::Cursor,
        "walkedKey" => Outcome::WalkedKey,
        "walkedVal" => Outcome::WalkedVal,
        "type" => Outcome::Type,
        "keepsCall" => Outcome::KeepsCall,
        "takesItem" => Outcome::TakesItem,
        "instance" => Outcome::Instance,
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_row_of_each_primitive_takes_anything() {
        for (name, primitive) in declarations() {
            let general = primitive.params();
            let is_general =
                |param: &Param| matches!(param, Param::Any | Param::Key | Param::Value);
            assert!(general.iter().all(is_general), "{name}");
            let same_arity = |row: &Row| row.params.len() == general.len();
            assert!(primitive.rows.iter().all(same_arity), "{name}");
        }
    }
}
