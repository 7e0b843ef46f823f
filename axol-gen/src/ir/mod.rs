//! The intermediate representation.
//!
//! The IR is structured like Rust, with branches, loops and labelled blocks, and every operand is an
//! [`Atom`]. It has no declarations and no captures: any function may mention any variable, and
//! the `storage` pass works out afterwards where each must live. That leaves the passes before it free to move
//! code between functions.

pub mod code;
pub mod facts;
pub mod nesting;
pub mod print;
pub mod shape;
pub mod signature;
pub mod storage;
pub mod types;

use std::borrow::Cow;
use std::sync::Arc;

use self::code::{Atom, Block, Effects, FunctionId, Label, PatternId, SiteId, Step, Stmt, Var};
use self::facts::{Fact, Origin, OriginId};
use self::shape::{Shape, Struct, StructId};
use self::storage::{Layout, Storage};
use self::types::Type;
use crate::base::source::Span;
use crate::base::table::Table;
use crate::resolve::program::{Builtin, Key, Text};

#[derive(Debug, Default)]
pub struct Ir {
    /// The first is the program.
    pub functions: Table<FunctionId, Function>,
    pub variables: Table<Var, Variable>,
    pub sites: Table<SiteId, Site>,
    pub patterns: Table<PatternId, Pattern>,
    /// As the last inference left them.
    pub origins: Table<OriginId, Origin>,
    pub structs: Table<StructId, Struct>,
    pub host_names: Vec<String>,
    /// It runs inside a macro, any number of times.
    pub is_embedded: bool,
    pub last_label: u32,
}

pub const MAIN: FunctionId = FunctionId(0);

#[derive(Clone, Debug)]
pub struct Function {
    pub name: Option<Text>,
    /// What its Rust function is called, where that says more.
    pub title: Option<Text>,
    pub span: Span,
    /// The same, or for a function inside the library's, the program's statement that it was made for.
    pub origin: Span,
    pub role: Role,
    pub takes: Takes,
    pub params: Vec<Var>,
    pub me: Option<Var>,
    pub caller: Option<Var>,
    /// Whether reading it by key binds it.
    pub uses_me: bool,
    /// Whether a yield is written in it or in its blocks.
    pub yields: bool,
    /// Whether a walker gives it the item by position.
    pub takes_item: bool,
    /// Whether it is a generator from the start of each run, so that no `break` may leave it.
    pub is_generator: bool,
    /// Whether each evaluation of its literal must give a distinct function.
    pub is_distinct: bool,
    /// Whether anything may tell that.
    pub is_compared: bool,
    /// The function that this is a variant of: a copy for some of its direct calls, under the same closure.
    pub original: Option<FunctionId>,
    /// The variable that holds it from the start of the program, if it needs no closure.
    pub holder: Option<Var>,
    /// `None` if it is never called.
    pub body: Option<Block>,
    /// Whether it is called other than directly.
    pub is_called_indirectly: bool,
    pub result: Fact,
    /// What a call of it may do.
    pub effects: Effects,
    /// Its calls go only so deep that it need not check the stack.
    pub is_shallow: bool,
    /// It may be called from a loop, or by recursion.
    pub is_hot: bool,
    pub layout: Layout,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Runs a file.
    File,
    /// A stretch of a long body. The site is that of the statement around it which traces stop at.
    Part(Option<SiteId>),
    /// Picks the function for a call that may run several.
    Dispatcher,
    Literal,
    Empty,
    Placed(Builtin),
}

/// How a function's arguments become its parameters.
#[derive(Clone, Debug)]
pub enum Takes {
    /// One parameter for each key, which may be absent. Other arguments are ignored.
    Keys(Vec<Key>),
    /// One for each name of a pattern, which is written at this site.
    Pattern {
        pattern: PatternId,
        site: Option<SiteId>,
        /// One more, for the box of the positional arguments that are left.
        with_rest: bool,
    },
    /// One, the box of them all.
    Whole,
}

#[derive(Clone, Debug, Default)]
pub struct Variable {
    pub name: Option<Text>,
    /// It may be set again after it has been read.
    pub is_mutable: bool,
    /// It belongs to code that runs once, so it can be a global.
    pub is_lasting: bool,
    /// An `import` sets it, which may happen in the middle of any function.
    pub is_imported: bool,
    /// A module's box shares it.
    pub is_exposed: bool,
    /// How many loops are around the place where it was made.
    pub loop_depth: u32,
    pub fact: Fact,
    /// Dropping it may close a file.
    pub may_own_resource: bool,
    /// It is the result of a type's maker.
    pub becomes_instance: bool,
    /// It is only ever a key to look for, set or delete.
    pub is_mere_key: bool,
    pub storage: Storage,
}

/// A statement of the program, as a trace shows it.
#[derive(Clone, Debug)]
pub struct Site {
    pub span: Span,
    /// The statement that this one is inlined into.
    pub parent: Option<SiteId>,
    /// The `$caller.key` of a call.
    pub key: Option<Text>,
}

/// What the runtime needs of a pattern to match it and to report a mismatch.
#[derive(Debug)]
pub struct Pattern {
    pub function: Option<Text>,
    /// Each name, and whether it is required.
    pub pos: Vec<(Text, bool)>,
    pub kv: Vec<(Text, bool)>,
    pub more_pos: bool,
    pub more_kv: bool,
    pub pos_by_key: bool,
    pub pos_text: String,
    pub kv_text: String,
}

impl Function {
    pub fn new(name: Option<Text>, span: Span, role: Role) -> Self {
        Self {
            name,
            title: None,
            span,
            origin: span,
            role,
            takes: Takes::Keys(Vec::new()),
            params: Vec::new(),
            me: None,
            caller: None,
            uses_me: false,
            yields: false,
            takes_item: false,
            is_generator: false,
            is_distinct: false,
            is_compared: true,
            original: None,
            holder: None,
            body: None,
            is_called_indirectly: false,
            result: Fact::default(),
            effects: Effects::empty(),
            is_shallow: false,
            is_hot: false,
            layout: Layout::default(),
        }
    }

    pub fn statements(&self) -> &[Stmt] {
        self.body.as_deref().unwrap_or_default()
    }

    /// Every variable that a call sets.
    pub fn inputs(&self) -> impl Iterator<Item = Var> {
        self.params
            .iter()
            .copied()
            .chain(self.me)
            .chain(self.caller)
    }
}

impl Pattern {
    /// The index of the argument that each name takes, or `None` if the arguments do not fit.
    pub fn bind(&self, positional: usize, keys: &[Text]) -> Option<Vec<Option<usize>>> {
        let open = self.pos.iter().skip(positional).filter(|_| self.pos_by_key);
        let by_key = self.kv.iter().chain(open);
        let is_taken = |key: &Text| key.starts_with('$') || by_key.clone().any(|(k, _)| k == key);
        let keyed = |name| Some(positional + keys.iter().position(|key| key == name)?);
        let fits = (self.more_pos || positional <= self.pos.len())
            && (self.more_kv || keys.iter().all(is_taken));
        let pos = self
            .pos
            .iter()
            .enumerate()
            .map(|(index, (name, _))| match index < positional {
                true => Some(index),
                false => keyed(name).filter(|_| self.pos_by_key),
            });
        let kv = self.kv.iter().map(|(name, _)| keyed(name));
        let found: Vec<_> = pos.chain(kv).collect();
        let mut names = self.pos.iter().chain(&self.kv).zip(&found);
        (fits && names.all(|((_, required), found)| !required || found.is_some())).then_some(found)
    }
}

impl Ir {
    /// The index of the argument that each parameter takes in a call with `count` arguments, of
    /// which the last are under `keys`. `None` if such a call cannot be direct.
    pub fn bind(
        &self,
        function: FunctionId,
        count: usize,
        keys: &[Text],
    ) -> Option<Vec<Option<usize>>> {
        let positional = count - keys.len();
        let find = |wanted: &Key| match wanted {
            Key::Position(index) => Some(*index as usize).filter(|&index| index < positional),
            Key::Name(name) => Some(positional + keys.iter().position(|key| key == name)?),
        };
        match &self.functions[function].takes {
            Takes::Keys(wanted) => Some(wanted.iter().map(find).collect()),
            Takes::Pattern { pattern, .. } => self.patterns[*pattern].bind(positional, keys),
            Takes::Whole => None,
        }
    }

    /// How many positional arguments come before those of the last parameter, if that is a rest.
    pub fn rest_of(&self, function: FunctionId) -> Option<usize> {
        match self.functions[function].takes {
            Takes::Pattern {
                pattern,
                with_rest: true,
                ..
            } => Some(self.patterns[pattern].pos.len()),
            _ => None,
        }
    }

    /// What the closure that a statement makes captures.
    pub fn captures_of(&self, stmt: &Stmt) -> &[Var] {
        match stmt.op() {
            Some(code::Op::Closure(made)) => &self.functions[*made].layout.captures,
            _ => &[],
        }
    }

    pub fn original_of(&self, function: FunctionId) -> FunctionId {
        self.functions[function].original.unwrap_or(function)
    }

    /// How many steps it has.
    pub fn size(&self) -> usize {
        self.functions
            .iter()
            .map(|(_, it)| code::size(it.statements()))
            .sum()
    }

    /// Has a statement run before all of the program.
    pub fn add_to_prologue(&mut self, statements: Block) {
        self.functions[MAIN]
            .body
            .get_or_insert_default()
            .splice(..0, statements);
    }

    pub fn bodies_mut(&mut self) -> impl Iterator<Item = &mut Block> {
        self.functions
            .values_mut()
            .filter_map(|it| it.body.as_mut())
    }

    /// Lends each body in turn to a pass that needs the rest too.
    pub fn rewrite_bodies(&mut self, mut rewrite: impl FnMut(&mut Self, FunctionId, &mut Block)) {
        for id in self.functions.ids() {
            if let Some(mut body) = self.functions[id].body.take() {
                rewrite(self, id, &mut body);
                self.functions[id].body = Some(body);
            }
        }
    }

    pub fn new_label(&mut self) -> Label {
        self.last_label += 1;
        Label(self.last_label)
    }

    /// A variable for a pass's own use.
    pub fn new_temporary(&mut self, fact: Fact) -> Var {
        self.variables.push(Variable {
            fact,
            // It may be inside any loop, so no variable that outlives a round may stand for it.
            loop_depth: u32::MAX,
            ..Variable::default()
        })
    }

    pub fn fact_of(&self, atom: &Atom) -> Cow<'_, Fact> {
        match atom {
            Atom::Var(var) => Cow::Borrowed(&self.variables[*var].fact),
            constant => Cow::Owned(Fact::of_constant(constant)),
        }
    }

    /// What an argument of a step may be there.
    pub fn argument<'a>(&'a self, step: &'a Step, index: usize) -> Cow<'a, Fact> {
        match (&step.args[index], step.facts.get(index)) {
            (Atom::Var(_), Some(fact)) => Cow::Borrowed(fact),
            (atom, _) => self.fact_of(atom),
        }
    }

    pub fn origins_of<'a>(&'a self, fact: &'a Fact) -> impl Iterator<Item = &'a Origin> + Clone {
        fact.origins.iter().map(|&origin| &self.origins[origin])
    }

    /// What is the same for all the boxes that a value may be, if there are any.
    pub fn common<'a, T: PartialEq>(
        &'a self,
        fact: &Fact,
        mut aspect: impl FnMut(&'a Origin) -> Option<T>,
    ) -> Option<T> {
        let mut aspects = fact.origins.iter().map(|&it| aspect(&self.origins[it]));
        let first = aspects.next()??;
        aspects
            .all(|other| other.as_ref() == Some(&first))
            .then_some(first)
    }

    /// The shape of a value that is always a box of that shape.
    pub fn shape_of(&self, fact: &Fact) -> Option<&Arc<Shape>> {
        (self.common(fact, Origin::fixed_shape)).filter(|_| fact.ty == Type::BOX)
    }

    /// The kind of the items of a value that is `null` or a box which packs them.
    pub fn packing_of(&self, fact: &Fact) -> Option<Type> {
        (self.common(fact, |origin| origin.packing))
            .filter(|_| (Type::BOX | Type::NULL).contains(fact.ty))
    }
}
