//! A program whose names are resolved.

use std::sync::Arc;

use foldhash::HashMap;

use crate::base::source::Span;
use crate::base::table::{Table, ids};
use crate::library::primitives::Primitive;
use crate::link::ModuleId;

ids! {
    ScopeId
    VariableId
    DefinitionId
}

pub type Text = Arc<str>;

#[derive(Debug, Default)]
pub struct Program {
    pub scopes: Table<ScopeId, Scope>,
    pub variables: Table<VariableId, Variable>,
    pub definitions: Table<DefinitionId, Definition>,
    pub prelude: HashMap<Text, DefinitionId>,
    /// By [`ModuleId`]; the program's own file is first.
    pub modules: Vec<Module>,
    /// The `@names` of a macro.
    pub host_names: Vec<String>,
    /// Whether each loop and function starts by asking whether the host has stopped it.
    pub is_stoppable: bool,
    /// Whether any scope is a box.
    pub has_scope_boxes: bool,
    /// Whether any function looks at the scope of its caller.
    pub reads_caller_box: bool,
    /// Whether showing a box may run a function of the program.
    pub defines_str: bool,
}

impl Program {
    /// The literal that defines a name of the prelude, if it is a function.
    pub fn function_of(&self, id: DefinitionId) -> Option<ScopeId> {
        match self.scopes[self.definitions[id].scope].body.first()?.kind {
            StmtKind::Expr(Expr::Func(literal)) => Some(literal),
            _ => None,
        }
    }

    /// The name of the prelude that `expr` means, itself or through a variable, unless it is shadowed by then.
    pub fn definition_meant(&self, expr: &Expr) -> Option<DefinitionId> {
        match expr {
            Expr::Prelude(id) => Some(*id),
            Expr::Name(lookup) if lookup.is_certain && lookup.candidates.len() == 1 => {
                let variable = &self.variables[lookup.candidates[0]];
                variable.alias_of.filter(|_| variable.is_fixed())
            }
            Expr::Name(lookup) => self.definition_meant(lookup.fallback.as_ref()?),
            _ => None,
        }
    }
}

/// A name of the prelude. Its value is that of a scope with one statement.
#[derive(Debug)]
pub struct Definition {
    pub name: Text,
    pub scope: ScopeId,
}

#[derive(Debug)]
pub struct Module {
    pub scope: ScopeId,
    /// Whether an importer may see it before all its statements have run.
    pub may_be_unfinished: bool,
    /// Whether its box may reach code that writes to it.
    pub is_exposed: bool,
    /// It is a Rust module, none of whose names can be set.
    pub is_sealed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    File,
    Function,
    /// `return`, `pause` or `up` as a value: a function that acts for the place where it is written.
    Placed(Builtin),
}

/// A file or a function literal.
#[derive(Debug)]
pub struct Scope {
    pub span: Span,
    pub kind: Kind,
    pub name: Option<Text>,
    pub is_library: bool,
    pub parent: Option<ScopeId>,
    pub position: Position,
    pub body: Vec<Stmt>,
    pub variables: Vec<VariableId>,
    pub arguments: ArgumentUse,
    /// The number of expressions in it, nested literals included.
    pub size: u32,
    pub uses_me: bool,
    pub uses_caller_box: bool,
    pub makes_calls: bool,
    /// Its variables live in a box.
    pub is_box: bool,
    /// A `return` in another literal, or a placed `pause`, may act for it.
    pub is_acted_for: bool,
    /// It is the library's, and the program names it in the `from=` of a `return`.
    pub is_left_by_program: bool,
    /// A yield is written in it, or in a block that may pass the yield on to it.
    pub has_yield: bool,
    /// It gives a generator even when it does not yield.
    pub is_generator: bool,
    /// One of the pauses that make it so is a yield whatever its spreads hold.
    pub has_sure_yield: bool,
    pub is_recursive: bool,
    /// It is given to `type`.
    pub is_maker: bool,
    /// It uses something of a function around it, so each evaluation gives a distinct function.
    pub captures: bool,
}

/// Where a function literal is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    Elsewhere,
    KeyedItem,
    /// An argument of a call.
    Block,
    /// A block that a walking function or `with` runs before it returns.
    WalkBlock,
    /// A block that a flow function runs, which shares the `$` around it.
    FlowBlock,
}

impl Position {
    pub fn is_block(self) -> bool {
        self == Self::Block || self.runs_at_once()
    }

    pub fn runs_at_once(self) -> bool {
        matches!(self, Self::WalkBlock | Self::FlowBlock)
    }
}

/// What a function does with `$`.
#[derive(Debug, Default)]
pub struct ArgumentUse {
    /// `$.0` and `$.key`.
    pub reads: Vec<Key>,
    /// How often it is unboxed or spread.
    pub openings: u32,
    /// Whether it is needed as a box.
    pub as_value: bool,
}

impl Scope {
    pub fn new(span: Span, kind: Kind, name: Option<Text>, is_library: bool) -> Self {
        Self {
            span,
            kind,
            name,
            is_library,
            parent: None,
            position: Position::Elsewhere,
            body: Vec::new(),
            variables: Vec::new(),
            arguments: ArgumentUse::default(),
            size: 0,
            uses_me: false,
            uses_caller_box: false,
            makes_calls: false,
            is_box: false,
            is_acted_for: false,
            is_left_by_program: false,
            has_yield: false,
            is_generator: false,
            has_sure_yield: false,
            is_recursive: false,
            is_maker: false,
            captures: false,
        }
    }

    /// The pattern by which its first statement unboxes `$`.
    pub fn signature(&self) -> Option<&Pattern> {
        match &self.body.first()?.kind {
            StmtKind::Unbox(pattern, Expr::Arguments(_)) => Some(pattern),
            _ => None,
        }
    }
}

#[derive(Debug)]
pub struct Variable {
    pub name: Text,
    pub scope: ScopeId,
    pub assignments: u32,
    /// `up`, or a box, may change it.
    pub is_updated: bool,
    /// It may be looked up before it is set.
    pub may_be_unset: bool,
    pub is_read: bool,
    /// The function literal that is assigned to it.
    pub literal: Option<ScopeId>,
    /// The name of the prelude that is assigned to it.
    pub alias_of: Option<DefinitionId>,
}

impl Variable {
    /// Whether it keeps the first value that it is given.
    pub fn is_fixed(&self) -> bool {
        self.assignments == 1 && !self.is_updated
    }

    /// The function literal that it always holds.
    pub fn function(&self) -> Option<ScopeId> {
        self.literal.filter(|_| self.is_fixed())
    }
}

#[derive(Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum StmtKind {
    Expr(Expr),
    Assign(VariableId, Expr),
    SetKey { target: Expr, key: Key, value: Expr },
    Unbox(Pattern, Expr),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Key {
    Name(Text),
    Position(i64),
}

#[derive(Debug)]
pub struct Pattern {
    pub pos: Vec<Binding>,
    pub kv: Vec<Binding>,
    pub surplus: Vec<Surplus>,
    pub pos_by_key: bool,
    pub pos_text: String,
    pub kv_text: String,
}

#[derive(Debug)]
pub struct Binding {
    pub variable: VariableId,
    pub default: Option<Expr>,
}

/// A variable that takes what a pattern leaves, of one kind or both.
#[derive(Debug)]
pub struct Surplus {
    pub variable: VariableId,
    pub takes_pos: bool,
    pub takes_kv: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
    Str(Text),
    Builtin(Builtin),
}

/// The functions whose identity the runtime knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    Break,
    Continue,
    RootType,
    Pause,
    Return,
    Up,
}

#[derive(Debug)]
pub enum Expr {
    Literal(Literal),
    Template(Vec<Expr>),
    Name(Lookup),
    Prelude(DefinitionId),
    /// The `$` of this scope.
    Arguments(ScopeId),
    Me,
    /// The box of the current scope.
    ScopeBox,
    Here,
    Outer,
    Caller,
    CallerKey,
    Host(usize),
    Box(Vec<Item>),
    Func(ScopeId),
    Read(Box<Expr>, Key),
    Call(Box<Call>),
    Primitive(&'static Primitive, Vec<Expr>),
    Intrinsic(Intrinsic, Vec<Expr>),
    /// `and` stops at the first false operand, and `or` at the first true one.
    Logic {
        stops_at: bool,
        operands: Vec<Expr>,
    },
    Up(Vec<(Lookup, Expr)>),
    /// Leaves the current scope, or for a placed `return` the one around it; or the run of `from`.
    Return {
        value: Box<Expr>,
        from: Box<Expr>,
    },
    Pause(Vec<Item>),
    Import(ModuleId),
}

/// A name that may mean a variable.
#[derive(Debug)]
pub struct Lookup {
    pub name: Text,
    /// The variables that may be set by then, innermost first.
    pub candidates: Vec<VariableId>,
    /// Whether the last of them is sure to be.
    pub is_certain: bool,
    /// What the prelude has under this name.
    pub fallback: Option<Box<Expr>>,
}

#[derive(Debug)]
pub struct Call {
    pub callee: Expr,
    pub args: Vec<Item>,
    /// The first argument is evaluated before the callee.
    pub is_piped: bool,
    /// The key that the result is set under.
    pub key: Option<Text>,
}

#[derive(Debug)]
pub enum Item {
    Positional(Expr),
    Keyed(Expr, Expr),
    Spread(Expr),
}

impl Item {
    pub fn value(&self) -> &Expr {
        match self {
            Self::Positional(value) | Self::Keyed(_, value) | Self::Spread(value) => value,
        }
    }

    /// The key, if it is a constant string.
    pub fn name(&self) -> Option<&Text> {
        match self {
            Self::Keyed(Expr::Literal(Literal::Str(name)), _) => Some(name),
            _ => None,
        }
    }
}

/// The primitives that the compiler expands itself. `stdlib/primitives/README.md` describes them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intrinsic {
    Absent,
    IsAbsent,
    Present,
    Optional,
    Undefined,
    IsCounter,
    Repeat,
    Iteration,
    Catch,
    Attempt,
    Barred,
    CallOfMaker,
    Walks { if_alone: bool },
}
