//! Checks once, before an inner loop, what it would check in each round.
//!
//! The loop gets a second copy, in which the rows that it reads have been fetched already, and packed lists
//! are borrowed as slices that are known to cover its indices. LLVM can keep those in registers, and often
//! vectorise. If any check fails the first copy runs, and so fails just where it would have.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use super::probing::{Retreat, probe};
use crate::ir::Ir;
use crate::ir::code::{
    Atom, Block, Effects, For, Label, Op, Step, Stmt, Var, copy, holds, rewrite, size, step, walk,
    walk_mut, walk_steps, walk_steps_mut,
};
use crate::ir::facts::{Fact, Origin, OriginId, UNKNOWN};
use crate::ir::nesting::Nesting;
use crate::ir::signature::Rows;
use crate::ir::types::Type;
use crate::library::primitives::{Primitive, Row, Special, Traits};
use crate::resolve::program::{Literal, Text};

/// In steps. In a longer loop the checks are a small part, and a copy would cost rustc much.
const LARGEST: usize = 64;
/// A loop that is known to have fewer rounds does not repay the checks.
const FEWEST_ROUNDS: i64 = 12;

pub fn lend_to_loops(ir: &mut Ir) {
    let nesting = Nesting::of(ir);
    ir.rewrite_bodies(|ir, id, body| visit(ir, &nesting, body, ir.functions[id].is_hot));
}

fn visit(ir: &mut Ir, nesting: &Nesting, block: &mut Block, is_hot: bool) {
    for stmt in block {
        let quick = match stmt {
            Stmt::For(counted) if is_hot && is_simple(counted) => {
                Lender::new(ir, nesting, counted).and_then(|lender| lender.finish(counted))
            }
            _ => None,
        };
        match quick {
            Some(both) => *stmt = both,
            None => {
                let is_hot = is_hot || stmt.is_loop();
                (stmt.blocks_mut()).for_each(|inner| visit(ir, nesting, inner, is_hot));
            }
        }
    }
}

fn is_simple(counted: &For) -> bool {
    let is_short = match counted.bounds {
        [
            Atom::Literal(Literal::Int(first)),
            Atom::Literal(Literal::Int(limit)),
        ] => limit.saturating_sub(first) < FEWEST_ROUNDS,
        _ => false,
    };
    let is_complex = |stmt: &Stmt| {
        stmt.is_loop() || matches!(stmt, Stmt::Try(_)) || matches!(stmt.op(), Some(Op::Closure(_)))
    };
    !is_short && size(&counted.body) <= LARGEST && !holds(&counted.body, &is_complex)
}

/// An index: the counter, plus or minus something that does not change.
#[derive(Clone, PartialEq)]
struct Offset(Special, Atom);

/// What a loop changes.
#[derive(Default)]
struct Changes {
    variables: HashSet<Var>,
    items: HashSet<OriginId>,
    keys: HashSet<Text>,
}

struct Lender<'a> {
    ir: &'a mut Ir,
    /// The copy, with variables of its own.
    quick: For,
    /// Those of them that it sets once.
    own: HashSet<Var>,
    changes: Changes,
    checks: Block,
    refused: Label,
    offsets: HashMap<Var, Offset>,
    is_worth_it: bool,
}

impl<'a> Lender<'a> {
    fn new(ir: &'a mut Ir, nesting: &Nesting, counted: &For) -> Option<Self> {
        let mut changes = changes_in(ir, &counted.body)?;
        let mut quick = Stmt::For(counted.clone().into());
        let own = rename(ir, nesting, &mut quick);
        walk(std::slice::from_ref(&quick), &mut |stmt| {
            changes.variables.extend(stmt.dest())
        });
        let Stmt::For(quick) = quick else { return None };
        let offsets = HashMap::from_iter([(quick.counter, Offset(Special::Sum, Atom::ZERO))]);
        let (quick, checks, refused) = (*quick, Vec::new(), ir.new_label());
        Some(Self {
            ir,
            quick,
            own,
            changes,
            checks,
            refused,
            offsets,
            is_worth_it: false,
        })
    }

    /// The checks, the copy, and the general loop for where those give up.
    fn finish(mut self, general: &For) -> Option<Stmt> {
        let mut body = std::mem::take(&mut self.quick.body);
        rewrite(&mut body, &mut |stmt, block| {
            if stmt.step().is_none_or(|step| self.hoist(step).is_none()) {
                block.push(stmt);
            }
        });
        self.lend(&mut body);
        self.quick.body = body;
        let bounds = [(); 2].map(|()| self.ir.new_temporary(Fact::of(Type::INT)));
        self.ir.variables[bounds[0]].name = Some("next_round".into());
        let retreat = Retreat {
            label: self.refused,
            round: bounds[0],
        };
        (probe(self.ir, &mut self.quick, &self.own, retreat) || self.is_worth_it).then_some(())?;

        let (mut general, mut both) = (general.clone(), Vec::new());
        if holds(&self.quick.body, &|it| {
            matches!(it.op(), Some(Op::Probe(_)))
        }) {
            let given = std::mem::replace(&mut general.bounds, bounds.map(Atom::Var));
            both.extend(std::iter::zip(bounds, given).map(|(var, bound)| copy(var, bound)));
        }
        let done = self.ir.new_label();
        (self.checks).extend([Stmt::For(self.quick.into()), Stmt::Jump(done)]);
        both.extend([
            Stmt::Labeled(self.refused, self.checks),
            Stmt::For(general.into()),
        ]);
        Some(Stmt::Labeled(done, both))
    }

    fn stays(&self, atom: &Atom) -> bool {
        atom.var()
            .is_none_or(|var| !self.changes.variables.contains(&var))
    }

    /// Whether an operand has this type everywhere, and not only where the loop uses it.
    fn is_always(&self, atom: &Atom, ty: Type) -> bool {
        self.ir.fact_of(atom).ty == ty
    }

    /// Moves a step before the loop, if it gives the same in each round.
    fn hoist(&mut self, step: &Step) -> Option<()> {
        let dest = step.dest.filter(|it| self.own.contains(it))?;
        let is_whole = |index: usize| self.is_always(&step.args[index], Type::INT);
        if !step.args.iter().all(|arg| self.stays(arg)) {
            let offset = match (step.special(), &step.args[..]) {
                (Special::Sum | Special::Sub, [counter, other])
                    if *counter == Atom::Var(self.quick.counter) && is_whole(1) =>
                {
                    other
                }
                (Special::Sum, [other, counter])
                    if *counter == Atom::Var(self.quick.counter) && is_whole(0) =>
                {
                    other
                }
                _ => return None,
            };
            self.offsets.extend(
                self.stays(offset)
                    .then(|| (dest, Offset(step.special(), offset.clone()))),
            );
            return None;
        }
        let target = self.ir.fact_of(step.args.first()?).into_owned();
        let is_known_box = target.ty == Type::BOX && !target.origins.contains(&UNKNOWN);
        let keeps_items = is_known_box
            && target
                .origins
                .iter()
                .all(|it| !self.changes.items.contains(it));
        let fact = self.ir.variables[dest].fact.clone();
        let value = match (&step.op, step.special()) {
            (Op::Field { key, .. }, _)
                if is_known_box && step.effects.is_empty() && !self.changes.keys.contains(key) =>
            {
                // What a test in the loop has shown of the box or its field may not hold yet.
                let is_covered = |it: &Origin| {
                    it.surely_has(key)
                        && it.entries.ty.is_empty()
                        && !fact.clone().add(&it.fields[key])
                };
                (self.ir.origins_of(&target).all(is_covered) && !fact.ty.contains(Type::FUNC))
                    .then_some(())?;
                (step.facts.first()?.origins == target.origins).then_some(())?;
                self.checks.push(Stmt::Do(step.clone()));
                self.changes.variables.remove(&dest);
                return Some(());
            }
            (_, Special::Get)
                if keeps_items && is_whole(1) && step.facts.first()?.origins == target.origins =>
            {
                self.is_worth_it = true;
                self.checked("peek", step.args.clone(), fact)
            }
            (_, special @ (Special::Sum | Special::Sub | Special::Mul))
                if is_whole(0) && is_whole(1) =>
            {
                self.checked(if_it_fits(special), step.args.clone(), fact)
            }
            _ => return None,
        };
        self.checks.push(copy(dest, value));
        self.changes.variables.remove(&dest);
        Some(())
    }

    /// The result of a primitive that gives `absent` where the check fails.
    fn checked(&mut self, primitive: &str, args: Vec<Atom>, fact: Fact) -> Atom {
        let (value, is_absent) = (
            self.ir.new_temporary(fact.or(Type::UNSET)),
            self.ir.new_temporary(Fact::of(Type::BOOL)),
        );
        self.checks.extend([
            step(
                value,
                Op::Primitive(Primitive::named(primitive)),
                args,
                None,
            ),
            step(is_absent, Op::IsUnset, vec![Atom::Var(value)], None),
            Stmt::If(
                Atom::Var(is_absent),
                vec![Stmt::Jump(self.refused)],
                Vec::new(),
            ),
        ]);
        Atom::Var(value)
    }

    /// The packed list and the index of a `get` or a `set`, if a slice could serve it.
    fn access(&self, step: &Step) -> Option<(Var, Offset)> {
        let (Special::Get | Special::Set, [list, index, value @ ..]) =
            (step.special(), &step.args[..])
        else {
            return None;
        };
        let kind = self.ir.packing_of(&self.ir.fact_of(list))?;
        let fits = value.is_empty() || kind.contains(self.ir.argument(step, 2).ty);
        let list = list
            .var()
            .filter(|_| fits && self.stays(list) && self.is_always(list, Type::BOX))?;
        Some((list, self.offsets.get(&index.var()?)?.clone()))
    }

    fn lend(&mut self, body: &mut Block) {
        // Any other change may move a list's items, even a `set`, which adds one at the end.
        let mut may_move = HashSet::<OriginId>::default();
        loop {
            let known = may_move.len();
            walk_steps(body, &mut |step| {
                let stays = |(list, _): (Var, Offset)| {
                    self.ir.variables[list]
                        .fact
                        .origins
                        .iter()
                        .all(|it| !may_move.contains(it))
                };
                if changes_items(step) && !self.access(step).is_some_and(stays) {
                    may_move.extend(self.ir.argument(step, 0).origins.iter());
                }
            });
            if may_move.len() == known {
                break;
            }
        }
        let (mut lent, mut covered) = (HashMap::<Var, Var>::default(), Vec::new());
        let mut indices = HashSet::default();
        walk_steps_mut(body, &mut |step| {
            let stays = |(list, _): &(Var, Offset)| {
                self.ir.variables[*list]
                    .fact
                    .origins
                    .iter()
                    .all(|it| !may_move.contains(it))
            };
            let Some((list, offset)) = self.access(step).filter(stays) else {
                return;
            };
            let kind = self
                .ir
                .packing_of(&self.ir.variables[list].fact)
                .unwrap_or_default();
            let slice = *lent.entry(list).or_insert_with(|| self.borrow(list, kind));
            if !covered.contains(&(list, offset.clone())) {
                self.check_cover(slice, &offset);
                covered.push((list, offset));
            }
            indices.extend(step.args[1].var());
            step.op = if step.special() == Special::Get {
                Op::LentItem(kind)
            } else {
                Op::SetLentItem(kind)
            };
            (step.args[0], step.effects) = (Atom::Var(slice), step.op.worst_effects());
            self.is_worth_it = true;
        });
        // An index within a list has not overflowed.
        walk_steps_mut(body, &mut |step| {
            if step.dest.is_some_and(|it| indices.contains(&it)) {
                step.effects = Effects::empty();
            }
        });
    }

    fn borrow(&mut self, list: Var, kind: Type) -> Var {
        let slice = self.ir.new_temporary(Fact::of(Type::OPAQUE));
        self.ir.variables[slice].name =
            (self.ir.variables[list].name.as_ref()).map(|it| format!("{it}_items").into());
        self.checks
            .push(step(slice, Op::Lend(kind), vec![Atom::Var(list)], None));
        slice
    }

    fn check_cover(&mut self, slice: Var, Offset(operation, offset): &Offset) {
        let [first, limit] = self.quick.bounds.clone().map(|bound| match *offset {
            Atom::ZERO => bound,
            _ => self.checked(
                if_it_fits(*operation),
                vec![bound, offset.clone()],
                Fact::of(Type::INT),
            ),
        });
        let (covers, includes_limit) = (
            self.ir.new_temporary(Fact::of(Type::BOOL)),
            self.quick.includes_limit,
        );
        self.checks.extend([
            step(
                covers,
                Op::Covers { includes_limit },
                vec![Atom::Var(slice), first, limit],
                None,
            ),
            Stmt::If(
                Atom::Var(covers),
                Vec::new(),
                vec![Stmt::Jump(self.refused)],
            ),
        ]);
    }
}

fn if_it_fits(operation: Special) -> &'static str {
    match operation {
        Special::Sum => "sumIfItFits",
        Special::Sub => "subIfItFits",
        _ => "mulIfItFits",
    }
}

fn changes_items(step: &Step) -> bool {
    matches!(step.special(), Special::Set | Special::Push | Special::Del)
}

/// `None` if a loop may change what cannot be told.
fn changes_in(ir: &Ir, body: &[Stmt]) -> Option<Changes> {
    fn visit(ir: &Ir, block: &[Stmt], changes: &mut Changes) -> Option<()> {
        for stmt in block {
            (stmt.blocks()).try_for_each(|inner| visit(ir, inner, changes))?;
            let Some(step) = stmt.step() else { continue };
            let types: Vec<Type> = (0..step.args.len())
                .map(|it| ir.argument(step, it).ty)
                .collect();
            let is_opaque = types.iter().any(|ty| ty.contains(Type::FOREIGN));
            match &step.op {
                _ if is_opaque || step.effects.contains(Effects::CALLS) => return None,
                Op::SetField(key) => _ = changes.keys.insert(key.clone()),
                _ if changes_items(step)
                    && (step.special() == Special::Push || Type::NUM.contains(types[1])) =>
                {
                    let target = ir.argument(step, 0);
                    (!target.origins.contains(&UNKNOWN)).then_some(())?;
                    changes.items.extend(target.origins.iter());
                }
                Op::Primitive(primitive) => {
                    let may_run_code = |row: &Row| {
                        row.traits.contains(Traits::SHOWS)
                            && types.iter().any(|ty| ty.contains(Type::BOX))
                    };
                    let mut rows = Rows::selected(primitive, &types).iter();
                    rows.all(|row| row.never_returns() || !(row.acts() || may_run_code(row)))
                        .then_some(())?;
                }
                Op::Field { .. }
                | Op::Position(_)
                | Op::SetMember(_)
                | Op::Check(_)
                | Op::ExpectMethod(..) => {}
                Op::Template if !types.iter().any(|ty| ty.contains(Type::BOX)) => {}
                other => other.worst_effects().is_empty().then_some(())?,
            }
        }
        Some(())
    }
    let mut changes = Changes::default();
    visit(ir, body, &mut changes).map(|()| changes)
}

/// Gives the copy of a loop its own labels, and its own variables for those that only the loop mentions.
/// Of those, it returns the ones that are set once.
fn rename(ir: &mut Ir, nesting: &Nesting, copy: &mut Stmt) -> HashSet<Var> {
    let (mut mentions, mut labels) = (BTreeMap::<Var, u32>::new(), HashMap::default());
    walk(std::slice::from_ref(copy), &mut |stmt| {
        stmt.reads()
            .chain(stmt.dest())
            .for_each(|var| *mentions.entry(var).or_default() += 1);
        if let Stmt::Labeled(label, _) = stmt {
            labels.insert(*label, ir.new_label());
        }
    });
    mentions.retain(|&var, count| {
        nesting
            .usage
            .get(var)
            .is_some_and(|it| it.reads + it.assignments == *count)
    });
    let renamed: HashMap<Var, Var> = mentions
        .keys()
        .map(|&var| (var, ir.variables.push(ir.variables[var].clone())))
        .collect();
    let rename = |var: &mut Var| *var = renamed.get(var).copied().unwrap_or(*var);
    walk_mut(std::slice::from_mut(copy), &mut |stmt| {
        for operand in stmt.operands_mut() {
            if let Atom::Var(var) = operand {
                rename(var);
            }
        }
        match stmt {
            Stmt::Do(step) => step.dest.iter_mut().for_each(rename),
            Stmt::For(counted) => rename(&mut counted.counter),
            Stmt::Labeled(label, _) | Stmt::Jump(label) => {
                *label = labels.get(label).copied().unwrap_or(*label)
            }
            _ => {}
        }
    });
    renamed
        .iter()
        .filter(|(old, _)| nesting.usage[**old].assignments == 1)
        .map(|(_, new)| *new)
        .collect()
}
