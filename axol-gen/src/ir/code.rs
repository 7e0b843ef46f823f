//! Statements and operations.

use std::sync::Arc;

use bitflags::bitflags;

use super::facts::{Fact, OriginId};
use super::shape::{Shape, StructId};
use super::types::Type;
use crate::base::table::ids;
use crate::library::primitives::{Primitive, Special};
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
    pub const FALSE: Self = Self::Literal(Literal::Bool(false));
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

#[derive(Clone, Debug)]
pub enum Stmt {
    /// Added last, by [`super::storage`].
    Declare(Var),
    Do(Step),
    /// What is used only inside is dropped at its end.
    Scope(Block),
    /// Tests the truth of any value.
    If(Atom, Block, Block),
    Loop(Block),
    For(Box<For>),
    Labeled(Label, Block),
    /// Goes to the end of a labelled block.
    Jump(Label),
    Try(Try),
    Return(Atom),
    Unreachable,
}

/// A loop over whole numbers, which its body does not change.
#[derive(Clone, Debug)]
pub struct For {
    pub counter: Var,
    /// The first number and the limit, which are read once.
    pub bounds: [Atom; 2],
    pub includes_limit: bool,
    pub body: Block,
}

/// One operation, and where its result goes.
#[derive(Clone, Debug)]
pub struct Step {
    pub dest: Option<Var>,
    pub op: Op,
    pub args: Vec<Atom>,
    pub site: Option<SiteId>,
    pub effects: Effects,
    /// What each argument may be here, which can be less than its variable may be elsewhere.
    pub facts: Vec<Fact>,
    /// The origin of the box that it makes.
    pub makes: Option<OriginId>,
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
    /// `items... values...`
    NewBox(Arc<Shape>),
    /// `value`: whether it is a box of one of these shapes.
    HasShape(Vec<Arc<Shape>>),
    /// `value`: whether it is this function, unbound.
    IsFunction(FunctionId),
    /// `members...`
    NewStruct(StructId),
    /// `struct`
    Member(usize),
    /// `struct value`
    SetMember(usize),
    /// `box`: its packed items of this kind, to which nothing is added while the result lives.
    Lend(Type),
    /// `lent first limit`: whether it has all these positions.
    Covers {
        includes_limit: bool,
    },
    /// `lent position`, which it covers.
    LentItem(Type),
    /// `lent position value`
    SetLentItem(Type),
    /// `box positions...`: the plain item at the end of one or two, or unset if it is not found at once.
    /// The last box is expected to have this packing.
    Probe(Option<Type>),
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
    /// The only function that the callee can be, or a variant of that, if the arguments fit it.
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
#[derive(Clone, Debug)]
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
        /// It may throw `break`, `continue` or the end of a generator.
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
            facts: Vec::new(),
            makes: None,
            last_uses: Vec::new(),
        }
    }

    /// What is special about its primitive.
    pub fn special(&self) -> Special {
        match self.op {
            Op::Primitive(primitive) => primitive.special,
            _ => Special::None,
        }
    }

    /// The function that it calls directly.
    pub fn target(&self) -> Option<FunctionId> {
        match self.op {
            Op::Call(Call { target, .. }) => target,
            _ => None,
        }
    }

    /// Makes it a copy of `value`.
    pub fn become_copy(&mut self, value: Atom) {
        *self = Self {
            dest: self.dest,
            ..Self::action(Op::Copy, vec![value], self.site)
        };
    }
}

pub fn copy(dest: Var, value: Atom) -> Stmt {
    step(dest, Op::Copy, vec![value], None)
}

/// A statement of one operation.
pub fn step(dest: Var, op: Op, args: Vec<Atom>, site: Option<SiteId>) -> Stmt {
    Stmt::Do(Step {
        dest: Some(dest),
        ..Step::action(op, args, site)
    })
}

impl Op {
    /// The shapes that it makes or tests for.
    pub fn shapes(&self) -> impl Iterator<Item = &Arc<Shape>> {
        let own = match self {
            Self::NewBox(shape) => std::slice::from_ref(shape),
            Self::HasShape(shapes) => shapes,
            _ => &[],
        };
        own.iter().flat_map(Shape::lineage)
    }

    /// What it may do, whatever its arguments are.
    pub fn worst_effects(&self) -> Effects {
        match self {
            Self::Copy
            | Self::Narrow(_)
            | Self::IsUnset
            | Self::OrNull
            | Self::IsTruth(_)
            | Self::NewBox(_)
            | Self::HasShape(_)
            | Self::IsFunction(_)
            | Self::NewStruct(_)
            | Self::Member(_)
            | Self::Lend(_)
            | Self::Covers { .. }
            | Self::LentItem(_)
            | Self::Probe(_)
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
            Self::SetMember(_) | Self::SetLentItem(_) => Effects::ACTS,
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
            Self::For(counted) => (Some(&counted.body), None),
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
            Self::For(counted) => (Some(&mut counted.body), None),
            _ => (None, None),
        };
        first.into_iter().chain(second)
    }

    /// What it reads itself, outside its blocks.
    pub fn operands(&self) -> &[Atom] {
        match self {
            Self::Do(step) => &step.args,
            Self::For(counted) => &counted.bounds,
            Self::If(operand, ..) | Self::Return(operand) | Self::Try(Try { operand, .. }) => {
                std::slice::from_ref(operand)
            }
            _ => &[],
        }
    }

    pub fn operands_mut(&mut self) -> &mut [Atom] {
        match self {
            Self::Do(step) => &mut step.args,
            Self::For(counted) => &mut counted.bounds,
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
            Self::For(counted) => Some(counted.counter),
            _ => None,
        }
    }

    pub fn step(&self) -> Option<&Step> {
        match self {
            Self::Do(step) => Some(step),
            _ => None,
        }
    }

    pub fn is_loop(&self) -> bool {
        matches!(self, Self::Loop(_) | Self::For(_))
    }

    pub fn op(&self) -> Option<&Op> {
        self.step().map(|step| &step.op)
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

/// Visits each step.
pub fn walk_steps<'a>(block: &'a [Stmt], visit: &mut impl FnMut(&'a Step)) {
    walk(block, &mut |stmt| {
        stmt.step().into_iter().for_each(&mut *visit)
    });
}

/// Visits each step, and says whether it is in a loop.
pub fn walk_loops<'a>(block: &'a [Stmt], in_loop: bool, visit: &mut impl FnMut(&'a Step, bool)) {
    for stmt in block {
        stmt.step()
            .into_iter()
            .for_each(|step| visit(step, in_loop));
        stmt.blocks()
            .for_each(|inner| walk_loops(inner, in_loop || stmt.is_loop(), visit));
    }
}

pub fn walk_steps_mut(block: &mut [Stmt], visit: &mut impl FnMut(&mut Step)) {
    walk_mut(block, &mut |stmt| {
        if let Stmt::Do(step) = stmt {
            visit(step);
        }
    });
}

/// How many steps a block has.
pub fn size(block: &[Stmt]) -> usize {
    let mut steps = 0;
    walk_steps(block, &mut |_| steps += 1);
    steps
}

/// Gives each statement to `rewrite`, after those inside it, to be put in the block or replaced.
pub fn rewrite(block: &mut Block, rewrite: &mut impl FnMut(Stmt, &mut Block)) {
    for mut stmt in take_to_rewrite(block) {
        stmt.blocks_mut()
            .for_each(|inner| self::rewrite(inner, rewrite));
        rewrite(stmt, block);
    }
}

/// Whether any statement in a block passes a test.
pub fn holds(block: &[Stmt], test: &impl Fn(&Stmt) -> bool) -> bool {
    (block.iter()).any(|stmt| test(stmt) || stmt.blocks().any(|inner| holds(inner, test)))
}

/// Empties a block, and leaves room in it for as many statements.
pub fn take_to_rewrite(block: &mut Block) -> Block {
    let room = Vec::with_capacity(block.len());
    std::mem::replace(block, room)
}
