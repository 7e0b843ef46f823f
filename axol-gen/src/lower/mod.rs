//! Lowers a resolved program to IR, inlining as it goes.
//!
//! This is a partial evaluator. It walks the program as an interpreter would, with a [`Frame`] for each
//! run of a scope, but its values are [`Val`]s: operands, with what is known of them. When it meets a call
//! of a known function it may walk into the body, so `each` from the library, the walker that `each`
//! calls and the user's block all land in one loop, and `break` finds that loop on a stack of [`Region`]s.
//! Nothing about `each` is built in.
//!
//! A function literal is lowered on its own only if its value is needed at run time. That happens after the
//! code around it, when all that it can see is known.

mod arguments;
mod branches;
mod builder;
mod calls;
mod expressions;
mod functions;
mod inlining;
mod intrinsics;
mod jumps;
mod literals;
mod modules;
mod patterns;
mod pauses;
mod statements;
mod variables;
mod walkers;

use std::collections::{BTreeMap, VecDeque};

use foldhash::{HashMap, HashSet};

use self::arguments::Arguments;
use self::builder::Builder;
use crate::base::table::{Table, ids};
use crate::ir::Ir;
use crate::ir::code::{Atom, Block, FunctionId, Label, SiteId, Var};
use crate::link::ModuleId;
use crate::resolve::program::{DefinitionId, Literal, Program, Scope, ScopeId};

ids! {
    FrameId
    ClosureId
}

pub fn lower(program: &Program, optimize: bool, embedded: bool) -> Ir {
    let mut lowerer = Lowerer {
        program,
        optimize,
        ir: Ir {
            host_names: program.host_names.clone(),
            is_embedded: embedded,
            ..Ir::default()
        },
        at: Builder::default(),
        frames: Table::default(),
        closures: Table::default(),
        pending: VecDeque::new(),
        definitions: BTreeMap::new(),
        modules: HashMap::default(),
        prologue: Vec::new(),
        passed: HashSet::default(),
        serial: 0,
        fuel: inlining::fuel_for(program),
    };
    lowerer.program();
    lowerer.ir
}

struct Lowerer<'p> {
    program: &'p Program,
    optimize: bool,
    ir: Ir,
    at: Builder,
    frames: Table<FrameId, Frame>,
    closures: Table<ClosureId, Closure>,
    /// What is needed at run time, and not lowered yet.
    pending: VecDeque<Known>,
    definitions: BTreeMap<DefinitionId, modules::Definition>,
    modules: HashMap<ModuleId, modules::Module>,
    /// What runs before the program: it makes the functions of the prelude and of modules.
    prologue: Block,
    /// What the program itself passes to functions, which is never absent.
    passed: HashSet<Var>,
    /// Numbers statements.
    serial: u32,
    /// How much more code may be copied by inlining.
    fuel: i64,
}

/// A value, when compiling.
#[derive(Clone, Debug)]
struct Val {
    /// Never changes once it is set. Take it with [`Lowerer::atom`] to use it at run time.
    atom: Atom,
    known: Known,
    /// It is an argument that may be absent.
    is_optional: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Known {
    Nothing,
    Closure(ClosureId),
    /// A function that counts for a walker, in place of a generator.
    Counter(ClosureId),
    /// A type, with its `$call`.
    Type(ClosureId),
    Module(ModuleId),
}

/// One evaluation of a function literal.
struct Closure {
    scope: ScopeId,
    env: Option<FrameId>,
    var: Var,
    function: FunctionId,
    /// The statement that made it.
    statement: Option<u32>,
    /// The token that is open while its yields pass to the function around it.
    mark: Option<Var>,
    /// Whether its body has been, or will be, lowered somewhere.
    is_spent: bool,
    is_pending: bool,
}

/// One run of a scope.
struct Frame {
    scope: ScopeId,
    parent: Option<FrameId>,
    closure: Option<ClosureId>,
    /// The frame that this one was inlined for. Following these finds recursion.
    inlined_for: Option<FrameId>,
    is_inlined: bool,
    slots: Vec<Slot>,
    arguments: Arguments,
    me: Val,
    caller: Atom,
    scope_box: Option<Var>,
    /// The token of the mark that stands for this run.
    token: Option<Var>,
    /// Whether a pause has run, in a function whose pauses may all turn out to be waits.
    has_paused: Option<Var>,
}

/// A variable of a frame.
#[derive(Clone, Default)]
struct Slot {
    /// Where it is kept, if it can change or be unset.
    var: Option<Var>,
    /// Its value, if it is set once and that has been lowered.
    fixed: Option<Val>,
}

/// Something that is running at the current place, in the current IR function.
enum Region {
    Run {
        frame: FrameId,
        end: Exit,
    },
    Iteration {
        body: Known,
        next: Exit,
        broke: Exit,
    },
    /// A call that was given a yielding block.
    Call(Var),
    Catch,
    Hold,
    /// Code that no pause may leave.
    Barrier,
}

/// A place that can be jumped to with a value.
#[derive(Clone, Copy)]
struct Exit {
    label: Label,
    result: Var,
    is_taken: bool,
}

impl Val {
    const NULL: Self = Self::plain(Atom::NULL);
    const UNDEFINED: Self = Self::plain(Atom::Undefined);

    const fn plain(atom: Atom) -> Self {
        Self {
            atom,
            known: Known::Nothing,
            is_optional: false,
        }
    }

    fn var(var: Var) -> Self {
        Self::plain(Atom::Var(var))
    }

    fn bool(truth: bool) -> Self {
        Self::plain(Atom::Literal(Literal::Bool(truth)))
    }

    fn optional(self, is_optional: bool) -> Self {
        Self {
            is_optional,
            ..self
        }
    }

    fn literal(&self) -> Option<&Literal> {
        match &self.atom {
            Atom::Literal(literal) => Some(literal),
            _ => None,
        }
    }
}

impl<'p> Lowerer<'p> {
    fn frame(&self) -> &Frame {
        &self.frames[self.at.frame]
    }

    /// The scope of the current frame.
    fn scope(&self) -> &'p Scope {
        &self.program.scopes[self.frame().scope]
    }

    /// The current frame, then those that it is written inside.
    fn lexical_frames(&self) -> impl Iterator<Item = FrameId> {
        std::iter::successors(Some(self.at.frame), |&frame| self.frames[frame].parent)
    }

    fn frame_of(&self, scope: ScopeId) -> FrameId {
        let mut frames = self.lexical_frames();
        let found = frames.find(|&frame| self.frames[frame].scope == scope);
        found.expect("a name is resolved to a scope around it")
    }

    /// Whether shortcuts are taken here. The library always takes them.
    fn is_optimizing(&self) -> bool {
        self.optimize || self.scope().is_library
    }

    /// The operand for a use at run time, which makes sure that the value will be whole.
    fn atom(&mut self, val: &Val) -> Atom {
        let is_pending = match val.known {
            Known::Closure(closure) | Known::Counter(closure) => {
                self.charge_for_second_copy(closure);
                self.closures[closure].is_spent = true;
                &mut self.closures[closure].is_pending
            }
            Known::Module(module) => &mut self.module_mut(module).is_pending,
            Known::Type(_) | Known::Nothing => &mut true,
        };
        if !std::mem::replace(is_pending, true) {
            self.pending.push_back(val.known);
        }
        val.atom.clone()
    }

    fn new_site(&mut self, site: crate::ir::Site) -> SiteId {
        self.ir.sites.push(site)
    }
}
