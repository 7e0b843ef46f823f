//! The intermediate representation.
//!
//! The IR is structured like Rust, with branches, loops and labelled blocks, and every operand is an
//! [`Atom`]. It has no declarations and no captures: any function may mention any variable, and
//! the `storage` pass works out afterwards where each must live. That leaves the passes before it free to move
//! code between functions.

pub mod code;
pub mod signature;
pub mod storage;
pub mod types;

use self::code::{Block, Effects, FunctionId, PatternId, SiteId, Var};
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
    pub host_names: Vec<String>,
}

pub const MAIN: FunctionId = FunctionId(0);

#[derive(Debug)]
pub struct Function {
    pub name: Option<Text>,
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
    /// `None` if it is never called.
    pub body: Option<Block>,
    /// Whether it is called other than directly.
    pub is_called_indirectly: bool,
    pub result: Type,
    /// What a call of it may do.
    pub effects: Effects,
    pub layout: Layout,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Runs a file.
    File,
    /// A stretch of a long body. The site is that of the statement around it which traces stop at.
    Part(Option<SiteId>),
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
    pub ty: Type,
    /// Dropping it may close a file.
    pub may_own_resource: bool,
    /// It is given only boxes that nothing ever changes.
    pub is_read_only: bool,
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
            body: None,
            is_called_indirectly: false,
            result: Type::NOTHING,
            effects: Effects::empty(),
            layout: Layout::default(),
        }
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
    pub fn captures_of(&self, stmt: &code::Stmt) -> &[Var] {
        match stmt.op() {
            Some(code::Op::Closure(made)) => &self.functions[*made].layout.captures,
            _ => &[],
        }
    }

    pub fn type_of(&self, atom: &code::Atom) -> Type {
        match atom {
            code::Atom::Var(var) => self.variables[*var].ty,
            constant => Type::of_constant(constant),
        }
    }
}
