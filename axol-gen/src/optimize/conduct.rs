//! What a piece of code reads and changes, for the passes that reorder code.

use foldhash::HashSet;

use super::call_graph::CallGraph;
use crate::base::table::Table;
use crate::ir::Ir;
use crate::ir::code::{Effects, FunctionId, Op, Step, Stmt, Var, walk};
use crate::ir::nesting::Nesting;
use crate::ir::signature::Rows;
use crate::ir::types::Type;
use crate::library::primitives::{Special, Traits};

#[derive(Default)]
pub struct Conduct {
    pub reads: HashSet<Var>,
    pub writes: HashSet<Var>,
    /// It may change a box, the world or a variable that other functions see.
    pub acts: bool,
    /// It may look at one of those.
    pub looks: bool,
    pub fails: bool,
    /// It may leave for a label outside itself, return or pause.
    pub leaves: bool,
}

impl Conduct {
    /// Whether it may trade places with any code that keeps clear of its variables.
    pub fn is_inert(&self) -> bool {
        !(self.acts || self.looks || self.fails || self.leaves)
    }

    pub fn shares_variables_with(&self, other: &Self) -> bool {
        !(self.writes.is_disjoint(&other.reads)
            && self.writes.is_disjoint(&other.writes)
            && self.reads.is_disjoint(&other.writes))
    }
}

pub struct Observer<'a> {
    nesting: &'a Nesting,
    /// Whether each function leaves all outside itself as it was.
    is_pure: Table<FunctionId, bool>,
}

impl<'a> Observer<'a> {
    pub fn new(ir: &Ir, nesting: &'a Nesting) -> Self {
        let is_pure = ir.functions.parallel();
        let mut observer = Self { nesting, is_pure };
        for id in CallGraph::of(ir).bottom_up {
            observer.is_pure[id] = !observer
                .conduct(ir, ir.functions[id].statements(), &[])
                .acts;
        }
        observer
    }

    /// `own_lists` are boxes that only these variables hold, so that changing one is as setting its variable.
    pub fn conduct(&self, ir: &Ir, code: &[Stmt], own_lists: &[Var]) -> Conduct {
        let (mut conduct, mut labels) = (Conduct::default(), HashSet::default());
        let is_seen_to_change = |var: Var| {
            let usage = self.nesting.usage.get(var);
            ir.variables[var].is_exposed
                || usage.is_some_and(|it| it.is_shared() && it.assignments > 1)
        };
        walk(code, &mut |stmt| {
            conduct.reads.extend(stmt.reads());
            conduct.writes.extend(stmt.dest());
            conduct.looks |= stmt.reads().any(is_seen_to_change);
            conduct.acts |= stmt.dest().is_some_and(is_seen_to_change);
            conduct.leaves |= stmt.jump().is_some_and(|label| !labels.contains(&label));
            match stmt {
                Stmt::Labeled(label, _) => _ = labels.insert(*label),
                Stmt::Return(_) => conduct.leaves = true,
                Stmt::If(cond, ..) => {
                    conduct.looks |= !Type::PLAIN.contains(ir.fact_of(cond).ty - Type::OPAQUE)
                }
                Stmt::Do(step) => self.step(ir, step, own_lists, &mut conduct),
                _ => {}
            }
        });
        conduct
    }

    fn step(&self, ir: &Ir, step: &Step, own_lists: &[Var], conduct: &mut Conduct) {
        conduct.fails |= step.effects.contains(Effects::FAILS);
        conduct.leaves |= step.effects.intersects(Effects::PAUSES | Effects::JUMPS);
        let first = step.args.first().and_then(|arg| arg.var());
        if let Some(list) = first.filter(|it| own_lists.contains(it)) {
            return conduct
                .writes
                .extend((step.special() == Special::Push).then_some(list));
        }
        let types: Vec<Type> = (0..step.args.len())
            .map(|it| ir.argument(step, it).ty)
            .collect();
        let takes = |kinds: Type| types.iter().any(|ty| ty.intersects(kinds));
        let is_closed_book = matches!(
            step.op,
            Op::Copy | Op::Narrow(_) | Op::NewBox(_) | Op::Closure(_)
        );
        conduct.looks |=
            step.target().is_some() || (!is_closed_book && takes(Type::BOX | Type::FOREIGN));
        conduct.acts |= match (&step.op, step.target()) {
            (_, Some(target)) => !self.is_pure.get(target).is_some_and(|&it| it),
            _ if is_closed_book || step.special() == Special::Resume => false,
            (Op::Primitive(primitive), _) => {
                // To show a box is to run its `$str`. A throw changes nothing but the box that it makes.
                let shows = |traits: Traits| traits.contains(Traits::SHOWS) && takes(Type::BOX);
                let mut rows = Rows::selected(primitive, &types).iter();
                takes(Type::FOREIGN)
                    || step.effects.contains(Effects::CALLS)
                    || rows.any(|row| {
                        (row.acts() && primitive.special != Special::Throw) || shows(row.traits)
                    })
            }
            (Op::Template, _) => takes(Type::BOX | Type::FOREIGN),
            (Op::Field { .. } | Op::Position(_) | Op::Check(_) | Op::ExpectMethod(..), _) => {
                takes(Type::FOREIGN)
            }
            (op, _) => !op.worst_effects().is_empty(),
        };
    }
}
