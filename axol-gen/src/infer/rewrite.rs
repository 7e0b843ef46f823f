//! Writes what is known into a step, in the last walk, and makes the step as plain as that allows.

use super::Analysis;
use super::heap::Birthplace;
use super::steps::MAY_THROW;
use crate::ir::code::{Atom, Call, Effects, Op, Step};
use crate::ir::facts::Fact;
use crate::ir::types::Type;
use crate::library::primitives::Special;
use crate::resolve::program::Literal;

impl Analysis<'_> {
    pub(super) fn rewrite(&mut self, step: &mut Step, facts: Vec<Fact>, result: &Fact) {
        let may_make = matches!(
            step.op,
            Op::NewBox(_) | Op::Data(_) | Op::Primitive(_) | Op::Surplus { .. }
        );
        let birthplace = step
            .dest
            .filter(|_| may_make)
            .map(|dest| Birthplace::For(dest, 0));
        step.makes = birthplace.and_then(|place| self.origins.get(&place).copied());
        step.facts = facts;
        self.note_meeting(step);
        self.read_sure_key(step, result);
        if step.special() == Special::Divide && divides_safely(step) {
            step.effects = Effects::empty();
        }
        if let Some(constant) = self.constant_result(step, result) {
            return step.become_copy(constant);
        }
        let first = step.facts.first().map_or(Type::NOTHING, |fact| fact.ty);
        let changes_nothing = match step.op {
            Op::Narrow(_) | Op::OrNull | Op::Opened => result.ty == first,
            Op::IsTruth(true) => Type::BOOL.contains(first),
            _ => step.special() == Special::Str && first == Type::STR,
        };
        if changes_nothing {
            (step.op, step.effects) = (Op::Copy, Effects::empty());
        }
        match step.op {
            Op::Yield | Op::PauseWith { .. } => step.effects |= Effects::PAUSES,
            Op::Module(_) => return,
            Op::IsSoleGenerator => {
                return keep_arguments(step, 1, |_, it| it.ty.contains(Type::BOX));
            }
            Op::Leave => keep_arguments(step, 2, |run, _| {
                run.var().is_some_and(|it| self.needed_marks.contains(&it))
            }),
            _ => {}
        }
        for (arg, fact) in step.args.iter_mut().zip(&step.facts) {
            if let Some(constant) = self.constant(fact) {
                *arg = constant;
            }
        }
    }

    /// What can stand for a value anywhere, if it is always the same.
    fn constant(&self, fact: &Fact) -> Option<Atom> {
        let holder = || self.ir.functions[fact.only_function()?].holder;
        fact.ty.only_value().or_else(|| holder().map(Atom::Var))
    }

    fn constant_result(&self, step: &Step, result: &Fact) -> Option<Atom> {
        if step.special() == Special::WalkStart {
            let items = &step.facts[0];
            let is_plain = (Type::BOX | Type::STR | Type::NULL).contains(items.ty);
            return (is_plain && !self.may_be_generator(items)).then_some(Atom::ZERO);
        }
        let is_needed = step.effects.contains(Effects::ACTS) || matches!(step.op, Op::Closure(_));
        self.constant(result).filter(|_| !is_needed)
    }

    /// Turns a `get` of a key that is always there into a read that cannot fail.
    fn read_sure_key(&self, step: &mut Step, result: &Fact) {
        let is_read = matches!(
            step.special(),
            Special::Get | Special::Lookup | Special::Peek
        );
        if !is_read
            || result.is_bound
            || result.is_unknown_function
            || !self.surely_has(&step.facts[0], &step.facts[1])
        {
            return;
        }
        step.op = match step.facts[1].only_constant() {
            Some(&Literal::Int(position)) => Op::Position(position),
            Some(Literal::Str(key)) => Op::Field {
                key: key.clone(),
                binds: false,
            },
            _ => return,
        };
        step.effects = Effects::empty();
        keep_arguments(step, 1, |_, _| false);
    }

    fn note_meeting(&mut self, step: &Step) {
        let indexes = matches!(
            step.special(),
            Special::Get | Special::Item | Special::Set | Special::Push
        );
        let met = match (step.makes, &step.op) {
            (Some(made), Op::Primitive(_)) => {
                step.facts.iter().fold(Fact::boxed(made), Fact::union)
            }
            _ if indexes => step.facts[0].clone(),
            _ => return,
        };
        self.meetings
            .extend((met.origins.len() > 1).then_some(met.origins));
    }

    /// Drops the `$me` of a direct call that needs none, and gives the step that must come before it
    /// if its method may be missing.
    pub(super) fn finish_direct_call(&self, step: &mut Step) -> Option<Step> {
        let Op::Call(Call {
            target: Some(target),
            method,
            ..
        }) = &step.op
        else {
            return None;
        };
        let guard = method.clone().filter(|_| step.facts[0].ty != Type::FUNC);
        let guard = guard.map(|(key, in_prelude)| Step {
            effects: MAY_THROW,
            ..Step::action(
                Op::ExpectMethod(key, in_prelude),
                step.args[..2].to_vec(),
                step.site,
            )
        });
        if !self.functions[*target]
            .impact
            .effects()
            .contains(Effects::FAILS)
        {
            step.effects -= Effects::FAILS;
        }
        if self.ir.functions[*target].me.is_none() {
            step.args[1] = Atom::Unset;
        }
        guard
    }
}

fn divides_safely(step: &Step) -> bool {
    let is_positive = match step.args[1] {
        Atom::Literal(Literal::Int(divisor)) => divisor > 0,
        Atom::Literal(Literal::Float(divisor)) => divisor > 0.0,
        _ => false,
    };
    is_positive && Type::NUM.contains(step.facts[0].ty)
}

/// Drops the arguments, after the first few, that fail a test.
fn keep_arguments(step: &mut Step, first: usize, keep: impl Fn(&Atom, &Fact) -> bool) {
    let later = step
        .args
        .split_off(first)
        .into_iter()
        .zip(step.facts.split_off(first));
    for (arg, fact) in later.filter(|(arg, fact)| keep(arg, fact)) {
        step.args.push(arg);
        step.facts.push(fact);
    }
}
