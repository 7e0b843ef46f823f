//! Rust identifiers for axol names.

use std::fmt::{self, Display, Write};
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, TokenStreamExt};

use crate::ir::Ir;
use crate::ir::code::{Op, Step};

const KEYWORDS: &str = "_ abstract as async await become box break const continue crate do dyn else \
    enum extern false final fn for gen if impl in let loop macro match mod move mut override priv pub \
    ref return self Self static struct super trait true try type typeof unsafe unsized use virtual \
    where while yield";

/// The names that generated code uses for itself.
const RESERVED: &str = "Option Some None Ok Err Value View Res Args rt primitives sites globals shapes structs at run hosts \
    this args frame state marks site outcome rescued result unwind drop";

/// Longer names are cut.
const LONGEST: usize = 48;

/// An identifier that, unlike an [`Ident`], threads can share.
#[derive(Clone)]
pub(super) struct Name(Arc<str>);

impl Display for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl ToTokens for Name {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.append(Ident::new(&self.0, Span::call_site()));
    }
}

/// Hands out identifiers that are all different.
#[derive(Default)]
pub(super) struct Namer<'outer> {
    /// Names that are visible here, and must not be hidden.
    outer: Option<&'outer Namer<'outer>>,
    taken: HashSet<Arc<str>>,
    next_suffix: HashMap<String, u32>,
}

impl<'outer> Namer<'outer> {
    pub fn new() -> Self {
        let words = [KEYWORDS, RESERVED].map(str::split_ascii_whitespace);
        Self {
            taken: words.into_iter().flatten().map(Arc::from).collect(),
            ..Self::default()
        }
    }

    /// For the members of one struct or module, which hide nothing.
    pub fn of_members() -> Self {
        Self {
            taken: KEYWORDS.split_ascii_whitespace().map(Arc::from).collect(),
            ..Self::default()
        }
    }

    /// A name that starts with a capital, and so is not that of a primitive type.
    pub fn type_name(&mut self, wanted: &str) -> Name {
        match wanted.starts_with(char::is_uppercase) {
            true => self.name(wanted),
            false => self.name(&format!("Type_{wanted}")),
        }
    }

    pub fn inside(outer: &'outer Namer) -> Self {
        Self {
            outer: Some(outer),
            ..Self::default()
        }
    }

    fn is_taken(&self, name: &str) -> bool {
        self.taken.contains(name) || self.outer.is_some_and(|outer| outer.is_taken(name))
    }

    /// The name itself if it is free, or else with a number.
    pub fn name(&mut self, wanted: &str) -> Name {
        self.distinct(sanitize(wanted))
    }

    /// The same, but a name that is taken first gets `fingerprint`, which unlike a number does not
    /// depend on what comes before.
    pub fn lasting_name(&mut self, wanted: &str, fingerprint: Option<u16>) -> Name {
        let base = sanitize(wanted);
        match fingerprint.filter(|_| self.is_taken(&base)) {
            Some(fingerprint) => self.distinct(format!("{base}_{fingerprint:04x}")),
            None => self.distinct(base),
        }
    }

    fn distinct(&mut self, base: String) -> Name {
        match self.is_taken(&base) {
            true => self.numbered(&format!("{base}_")),
            false => self.take(base),
        }
    }

    /// The prefix with the next free number.
    pub fn numbered(&mut self, prefix: &str) -> Name {
        loop {
            let suffix = self.next_suffix.entry(prefix.to_owned()).or_default();
            *suffix += 1;
            let name = format!("{prefix}{suffix}");
            if !self.is_taken(&name) {
                return self.take(name);
            }
        }
    }

    fn take(&mut self, name: String) -> Name {
        let name = Arc::from(name);
        self.taken.insert(Arc::clone(&name));
        Name(name)
    }
}

/// Keeps ASCII and Latin-1 letters. Others are spelt by number, because rustc warns of look-alike
/// identifiers in a way that only a whole crate can allow.
fn sanitize(name: &str) -> String {
    let mut clean = String::new();
    for character in name.chars().take(LONGEST) {
        match character {
            'a'..='z'
            | 'A'..='Z'
            | '_'
            | 'À'..='Å'
            | 'Ç'..='Ö'
            | 'Ø'..='å'
            | 'ç'..='ö'
            | 'ø'..='ÿ' => {
                clean.push(character);
            }
            '0'..='9' if !clean.is_empty() => clean.push(character),
            _ if character.is_ascii() => clean.push('_'),
            _ => _ = write!(clean, "u{:x}", u32::from(character)),
        }
    }
    if clean.is_empty() { "_".into() } else { clean }
}

/// `readLine` as `read_line`.
pub(super) fn snake_case(name: &str) -> Ident {
    let mut snake = String::new();
    for character in name.chars() {
        snake.extend(character.is_ascii_uppercase().then_some('_'));
        snake.push(character.to_ascii_lowercase());
    }
    match KEYWORDS.split_ascii_whitespace().any(|word| word == snake) {
        true => Ident::new_raw(&snake, Span::call_site()),
        false => Ident::new(&snake, Span::call_site()),
    }
}

/// What to call the result of a step.
pub(super) fn hint_for<'a>(ir: &'a Ir, step: &'a Step) -> Option<&'a str> {
    Some(match &step.op {
        Op::Field { key, .. } => key,
        Op::Member(member) => {
            let source = ir.variables[step.args[0].var()?].fact.unboxed?;
            &ir.structs[source.id].members[*member].name
        }
        Op::Primitive(primitive) => match primitive.name {
            "sub" => "difference",
            "mul" => "product",
            "div" | "idiv" => "quotient",
            "mod" => "remainder",
            "sqrt" => "root",
            "get" | "lookup" | "peek" => "item",
            "eq" | "lt" | "lte" | "gt" | "gte" => "holds",
            name => name,
        },
        Op::Position(_) => "item",
        Op::NewBox(_) | Op::NewStruct(_) | Op::Data(_) => "made",
        Op::Template => "text",
        Op::Call(_) | Op::CallBox { .. } => "returned",
        Op::Closure(_) => "closure",
        Op::IsTruth(_) | Op::IsUnset | Op::HasShape(_) | Op::IsFunction(_) => "holds",
        _ => return None,
    })
}
