//! Lets the quick copy of a loop give up on a round, which the general copy then runs from its start.
//!
//! A `get` keeps a call for the items that it cannot find at once, and a call in a loop, however rare,
//! makes LLVM reload every header and spill every float. A probe has none: it finds a plain item, or it
//! misses. That is only right while the round has changed nothing.

use foldhash::HashSet;

use crate::ir::Ir;
use crate::ir::code::{Atom, Block, Effects, For, Label, Op, Step, Stmt, Var, copy, step, walk};
use crate::ir::facts::Fact;
use crate::ir::types::Type;
use crate::library::primitives::Special;

/// Where a miss goes, and the variable that tells the general copy which round that was.
pub(super) struct Retreat {
    pub label: Label,
    pub round: Var,
}

struct Prober<'a> {
    ir: &'a mut Ir,
    own: &'a HashSet<Var>,
    reads: Vec<Var>,
    give_up: Block,
    is_deep: bool,
}

/// `own` has the variables that are set once and last for one round. Says whether a probe goes through
/// two boxes, which alone repays a copy.
pub(super) fn probe(ir: &mut Ir, quick: &mut For, own: &HashSet<Var>, to: Retreat) -> bool {
    let mut reads = Vec::new();
    walk(&quick.body, &mut |stmt| reads.extend(stmt.reads()));
    let give_up = vec![
        copy(to.round, Atom::Var(quick.counter)),
        Stmt::Jump(to.label),
    ];
    let mut prober = Prober {
        ir,
        own,
        reads,
        give_up,
        is_deep: false,
    };
    prober.block(&mut quick.body);
    prober.is_deep
}

impl Prober<'_> {
    /// Says whether the whole block changes nothing.
    fn block(&mut self, block: &mut Block) -> bool {
        let mut rest = std::mem::take(block).into_iter().peekable();
        let mut is_unchanged = true;
        while let Some(mut stmt) = rest.next_if(|_| is_unchanged) {
            is_unchanged = match &mut stmt {
                Stmt::Scope(inner) => self.block(inner),
                other => self.changes_nothing(other),
            };
            let Some((first, item)) = stmt.step().and_then(|it| Some((it, self.item_of(it)?)))
            else {
                block.push(stmt);
                continue;
            };
            if let Some(Stmt::Do(second)) = rest.next_if(|next| self.goes_on_from(item, next)) {
                self.replace(
                    &second,
                    [&first.args[..], &second.args[1..]].concat(),
                    block,
                );
                self.is_deep = true;
            } else if self.is_plain(item) {
                self.replace(first, first.args.clone(), block);
            } else {
                block.push(stmt);
            }
        }
        block.extend(rest);
        is_unchanged
    }

    /// Whether a statement gets a plain item of `row`, and is its only use.
    fn goes_on_from(&self, row: Var, next: &Stmt) -> bool {
        let next = next
            .step()
            .filter(|it| it.args.first() == Some(&Atom::Var(row)));
        next.and_then(|it| self.item_of(it))
            .is_some_and(|it| self.is_plain(it))
            && self.reads.iter().filter(|&&it| it == row).count() == 1
    }

    fn changes_nothing(&self, stmt: &Stmt) -> bool {
        stmt.step().is_some_and(|step| {
            let only_fails = matches!(
                step.special(),
                Special::Get | Special::Sum | Special::Sub | Special::Mul
            );
            step.dest.is_some_and(|it| self.own.contains(&it))
                && (only_fails || !step.effects.contains(Effects::ACTS))
        })
    }

    /// The variable that a step sets, if it gets an item of a box by position.
    fn item_of(&self, step: &Step) -> Option<Var> {
        let is = |index, ty| self.ir.argument(step, index).ty == ty;
        let is_item = step.special() == Special::Get && is(0, Type::BOX) && is(1, Type::INT);
        step.dest.filter(|it| is_item && self.own.contains(it))
    }

    fn is_plain(&self, var: Var) -> bool {
        (Type::NUM | Type::BOOL | Type::NULL).contains(self.ir.variables[var].fact.ty)
    }

    /// Adds the probe that stands for `get`, and for the `get` before it if `path` has two positions.
    fn replace(&mut self, get: &Step, path: Vec<Atom>, block: &mut Block) {
        let dest = get.dest.expect("`item_of` has found one");
        let packing = self.ir.packing_of(&self.ir.argument(get, 0));
        let found = self
            .ir
            .new_temporary(self.ir.variables[dest].fact.clone().or(Type::UNSET));
        self.ir.variables[found].name = Some("probed".into());
        let has_missed = self.ir.new_temporary(Fact::of(Type::BOOL));
        block.extend([
            step(found, Op::Probe(packing), path, None),
            step(has_missed, Op::IsUnset, vec![Atom::Var(found)], None),
            Stmt::If(Atom::Var(has_missed), self.give_up.clone(), Vec::new()),
            copy(dest, Atom::Var(found)),
        ]);
    }
}
