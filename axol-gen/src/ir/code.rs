//! Statements and operations.

use std::sync::Arc;

use bitflags::bitflags;

use super::types::Type;
use crate::base::table::ids;
use crate::library::primitives::Primitive;
use crate::resolve::program::{Literal, Text};

ids! {
    Var
    FunctionId
    SiteId
    PatternId
    Label
}

/// An operand.
#[derive(Clone, Debug, PartialEq)]
pub enum Atom {
    Var(Var),
    Literal(Literal),
    /// An absent argument, or a variable that is not set yet.
    Unset,
    /// A value that is never looked at.
    Undefined,
    /// A `caller` that is only a place.
    Site(SiteId),
}

impl Atom {
    pub const NULL: Self = Self::Literal(Literal::Null);
    pub const TRUE: Self = Self::Literal(Literal::Bool(true));
    pub const ZERO: Self = Self::Literal(Literal::Int(0));

    pub fn text(text: &Text) -> Self {
        Self::Literal(Literal::Str(text.clone()))
    }

    pub fn var(&self) -> Option<Var> {
        match self {
            Self::Var(var) => Some(*var),
            _ => None,
        }
    }
}

pub type Block = Vec<Stmt>;

#[derive(Debug)]
pub enum Stmt {
    /// Added last, by [`super::storage`].
    Declare(Var),
    Do(Step),
    /// What is used only inside is dropped at its end.
    Scope(Block),
    /// Tests the truth of any value.
    If(Atom, Block, Block),
    Loop(Block),
    Labeled(Label, Block),
    /// Goes to the end of a labelled block.
    Jump(Label),
    Try(Try),
    Return(Atom),
    Unreachable,
}

/// One operation, and where its result goes.
#[derive(Debug)]
pub struct Step {
    pub dest: Option<Var>,
    pub op: Op,
    pub args: Vec<Atom>,
    pub site: Option<SiteId>,
    pub effects: Effects,
    /// The item that it stores over, if any, needs no freeing.
    pub replaces_plain: bool,
    /// The keys of the box whose field it reads or sets, if only one literal's keys reach here.
    pub shape: Option<Arc<[Text]>>,
    /// The arguments that are used here for the last time.
    pub last_uses: Vec<Var>,
}

/// Each takes the arguments that its comment lists.
#[derive(Clone, Debug)]
pub enum Op {
    /// `value`
    Copy,
    /// `value`, which is known to have one of these types.
    Narrow(Type),
    /// `value`
    IsUnset,
    /// `value`: null if it is unset.
    OrNull,
    /// `value`: whether its truth is this.
    IsTruth(bool),
    Primitive(&'static Primitive),
    /// `parts...`
    Template,
    /// `items...`, of which the last are under these keys.
    NewBox(Vec<Text>),
    /// `holes...`
    Data(Arc<Data>),
    /// `into from`
    Spread,
    /// `source`: a box of what its spread gives, which may be itself.
    Opened,
    /// `target`
    Field {
        key: Text,
        binds: bool,
    },
    /// `target value`
    SetField(Text),
    /// `target`
    Position(i64),
    /// `source`: throws unless it fits.
    Check(PatternId),
    /// `source`
    Surplus {
        pattern: PatternId,
        takes_pos: bool,
        takes_kv: bool,
    },
    Closure(FunctionId),
    /// `callee me caller values...`
    Call(Call),
    /// `callee me`: throws as the call of a method that is missing does.
    ExpectMethod(Text, bool),
    /// `callee me caller arguments`
    CallBox {
        is_method: bool,
    },
    /// `outer key caller`
    NewScope,
    /// `scope site`
    CallerIn,
    /// `caller`
    CallerKey,
    /// `caller`
    CallerBox,
    /// `variables...`, each under its key, with whether it is frozen.
    Module(Vec<(Text, bool)>),
    /// `function`: gives the token that a [`Rescue::Mark`] closes.
    OpenMark {
        in_file: bool,
    },
    /// `token`
    IsOpen,
    /// `value from tokens...`
    Leave,
    /// `seconds handles`
    Wait,
    /// `message`
    Turn,
    /// `message tokens...`
    Yield,
    /// `arguments tokens...`
    PauseWith {
        in_file: bool,
    },
    /// `result`
    EmptyGenerator,
    /// `value variables...`: whether it is a generator that nothing else holds, nor any of these.
    IsSoleGenerator,
}

#[derive(Clone, Debug, Default)]
pub struct Call {
    /// The keys of the last values.
    pub keys: Vec<Text>,
    /// The key that the callee was read under from `me`, and whether the prelude has that name.
    pub method: Option<(Text, bool)>,
    /// The only function that the callee can be, if the arguments fit it.
    pub target: Option<FunctionId>,
}

/// The index of the first value among the arguments of a call.
pub const CALL_VALUES: usize = 3;

/// What a big literal is built from at run time.
#[derive(Debug)]
pub enum Data {
    Literal(Literal),
    /// The argument at this index.
    Hole(usize),
    Box(Vec<Data>, Vec<(Text, Data)>),
}

/// A block, and what happens when an unwinding leaves it.
#[derive(Debug)]
pub struct Try {
    pub rescue: Rescue,
    pub operand: Atom,
    /// Set only if the unwinding is stopped.
    pub dest: Option<Var>,
    pub site: Option<SiteId>,
    pub body: Block,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rescue {
    /// Stops a throw. The operand is the `caller` of `catch`.
    Catch,
    /// Stops anything but a pause. It need not if the operand is false.
    Hold,
    /// Stops a `continue`, and jumps here on a `break`. The operand is the loop's body.
    Iteration(Label),
    /// Closes the mark whose token is the operand. That of a run stops a `return` to it.
    Mark { is_run: bool },
}

bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Effects: u8 {
        /// It may unwind.
        const FAILS = 1;
        /// It may throw `break` or `continue`.
        const JUMPS = 1 << 1;
        const PAUSES = 1 << 2;
        /// It must run even if its result is unused.
        const ACTS = 1 << 3;
        /// It may run a function of the program.
        const CALLS = 1 << 4;
    }
}

impl Step {
    /// One whose result is not kept.
    pub fn action(op: Op, args: Vec<Atom>, site: Option<SiteId>) -> Self {
        Self {
            dest: None,
            effects: op.worst_effects(),
            op,
            args,
            site,
            replaces_plain: false,
            shape: None,
            last_uses: Vec::new(),
        }
    }
}

/// A statement of one operation.
pub fn step(dest: Var, op: Op, args: Vec<Atom>, site: Option<SiteId>) -> Stmt {
    Stmt::Do(Step {
        dest: Some(dest),
        ..Step::action(op, args, site)
    })
}

impl Op {
    /// What it may do, whatever its arguments are.
    pub fn worst_effects(&self) -> Effects {
        match self {
            Self::Copy
            | Self::Narrow(_)
            | Self::IsUnset
            | Self::OrNull
            | Self::IsTruth(_)
            | Self::NewBox(_)
            | Self::Data(_)
            | Self::Surplus { .. }
            | Self::Closure(_)
            | Self::NewScope
            | Self::CallerIn
            | Self::CallerKey
            | Self::CallerBox
            | Self::Module(_)
            | Self::IsOpen
            | Self::IsSoleGenerator
            | Self::EmptyGenerator => Effects::empty(),
            Self::Primitive(primitive)
                if !primitive.rows.iter().any(|r| r.is_fallible() || r.acts()) =>
            {
                Effects::empty()
            }
            _ => Effects::all(),
        }
    }
}

impl Stmt {
    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        let (first, second) = match self {
            Self::If(_, then, otherwise) => (Some(then), Some(otherwise)),
            Self::Scope(body)
            | Self::Loop(body)
            | Self::Labeled(_, body)
            | Self::Try(Try { body, .. }) => (Some(body), None),
            _ => (None, None),
        };
        first.into_iter().chain(second)
    }

    pub fn blocks_mut(&mut self) -> impl Iterator<Item = &mut Block> {
        let (first, second) = match self {
            Self::If(_, then, otherwise) => (Some(then), Some(otherwise)),
            Self::Scope(body)
            | Self::Loop(body)
            | Self::Labeled(_, body)
            | Self::Try(Try { body, .. }) => (Some(body), None),
            _ => (None, None),
        };
        first.into_iter().chain(second)
    }

    /// What it reads itself, outside its blocks.
    pub fn operands(&self) -> &[Atom] {
        match self {
            Self::Do(step) => &step.args,
            Self::If(operand, ..) | Self::Return(operand) | Self::Try(Try { operand, .. }) => {
                std::slice::from_ref(operand)
            }
            _ => &[],
        }
    }

    pub fn operands_mut(&mut self) -> &mut [Atom] {
        match self {
            Self::Do(step) => &mut step.args,
            Self::If(operand, ..) | Self::Return(operand) | Self::Try(Try { operand, .. }) => {
                std::slice::from_mut(operand)
            }
            _ => &mut [],
        }
    }

    pub fn reads(&self) -> impl Iterator<Item = Var> {
        self.operands().iter().filter_map(Atom::var)
    }

    pub fn dest(&self) -> Option<Var> {
        match self {
            Self::Do(Step { dest, .. }) | Self::Try(Try { dest, .. }) => *dest,
            _ => None,
        }
    }

    pub fn op(&self) -> Option<&Op> {
        match self {
            Self::Do(step) => Some(&step.op),
            _ => None,
        }
    }

    /// Whether control plainly never goes on to the next statement.
    pub fn leaves(&self) -> bool {
        matches!(self, Self::Jump(_) | Self::Return(_) | Self::Unreachable)
    }

    /// The label that it may jump to.
    pub fn jump(&self) -> Option<Label> {
        match self {
            Self::Jump(label)
            | Self::Try(Try {
                rescue: Rescue::Iteration(label),
                ..
            }) => Some(*label),
            _ => None,
        }
    }

    /// What the steps in it may do.
    pub fn effects(&self) -> Effects {
        match self {
            Self::Do(step) => step.effects,
            _ => self.blocks().flatten().map(Self::effects).collect(),
        }
    }
}

/// Visits each statement, before those inside it.
pub fn walk<'a>(block: &'a [Stmt], visit: &mut impl FnMut(&'a Stmt)) {
    for stmt in block {
        visit(stmt);
        for inner in stmt.blocks() {
            walk(inner, visit);
        }
    }
}

pub fn walk_mut(block: &mut [Stmt], visit: &mut impl FnMut(&mut Stmt)) {
    for stmt in block {
        visit(stmt);
        stmt.blocks_mut().for_each(|inner| walk_mut(inner, visit));
    }
}

/// Empties a block, and leaves room in it for as many statements.
pub fn take_to_rewrite(block: &mut Block) -> Block {
    let room = Vec::with_capacity(block.len());
    std::mem::replace(block, room)
}
