//! Writes a step inside the expression that uses its result, where that changes nothing.

use super::function::Emitter;
use super::reps::Rep;
use crate::ir::code::{Atom, Effects, Op, Step, Stmt, Var};
use crate::ir::storage::Storage;
use crate::ir::types::Type;

/// How many statements an expression may be put off for.
pub(super) const FARTHEST: usize = 32;
/// In tokens. A longer expression is easier to read with a name.
const LONGEST: usize = 40;

impl Emitter<'_> {
    /// Says whether the step is now the code that stands for its result.
    pub(super) fn nest(&mut self, stmt: &Stmt, later: &[Stmt]) -> bool {
        let (Stmt::Do(step), Some(var)) = (stmt, stmt.dest()) else {
            return false;
        };
        let is_used_once =
            self.is_used_once(var) && !self.slot_uses.contains_key(&var) && !self.is_chained(step);
        let rep = self.rep_to_write(var);
        let nested = step
            .args
            .iter()
            .filter_map(|it| self.substitutes.get(&it.var()?));
        let length: usize = nested
            .map(|code| code.tokens.clone().into_iter().count())
            .sum();
        if !is_used_once
            || step.effects.contains(Effects::FAILS)
            || length > LONGEST
            || !self.can_wait(step, var, rep, later)
        {
            return false;
        }
        let value = self.value_of(step, rep);
        self.substitutes.insert(var, value);
        true
    }

    /// Whether a variable has no name of the program's, and is set and read at one place each.
    pub(super) fn is_used_once(&self, var: Var) -> bool {
        self.undeclared.contains(&var)
            && self.ir.variables[var].name.is_none()
            && (self.reads.get(&var), self.assignments.get(&var)) == (Some(&1), Some(&1))
    }

    fn can_wait(&self, step: &Step, var: Var, rep: Rep, later: &[Stmt]) -> bool {
        let mut later = later
            .iter()
            .filter(|it| !matches!(it, Stmt::Declare(_)))
            .take(FARTHEST)
            .peekable();
        let is_reader = |stmt: &Stmt| stmt.reads().any(|read| read == var);
        let is_whole_operand = match later.peek().filter(|next| is_reader(next)) {
            Some(Stmt::If(..)) => rep == Rep::Bool,
            Some(Stmt::Return(_)) => {
                self.ir.variables[var].fact.ty == self.function.result.ty || !rep.is_struct()
            }
            Some(Stmt::Do(user)) => matches!(user.op, Op::Copy) && user.dest.is_some(),
            _ => false,
        };
        if is_whole_operand {
            return true;
        }
        // Otherwise it may run late, so it must be pure, and nothing may change or move what it reads.
        let is_plain = rep.is_scalar()
            || rep == Rep::Num
            || (matches!(step.op, Op::Member(_)) && self.program.structs.is_copy(rep));
        if !(is_plain && step.effects.is_empty()) {
            return false;
        }
        match later.find(|stmt| is_reader(stmt) || !self.is_harmless(stmt)) {
            Some(stmt @ Stmt::Do(user)) => {
                is_reader(stmt)
                    && !self.moves_anything(user)
                    && !user.effects.contains(Effects::PAUSES)
            }
            Some(stmt @ Stmt::For(_)) => is_reader(stmt),
            _ => false,
        }
    }

    /// Whether a statement does nothing but declare a local, or fail.
    pub(super) fn is_harmless(&self, stmt: &Stmt) -> bool {
        let Stmt::Do(step) = stmt else { return false };
        let is_arithmetic = matches!(step.op, Op::Primitive(it) if !it.rows.iter().any(|row| row.acts()))
            && (0..step.args.len())
                .all(|index| Type::NUM.contains(self.ir.argument(step, index).ty));
        (step.effects.is_empty() || is_arithmetic)
            && step.dest.is_some_and(|dest| self.is_new(dest))
            && !self.moves_anything(step)
    }

    /// Whether a variable holds nothing before its one assignment, so that no earlier code can read it.
    fn is_new(&self, var: Var) -> bool {
        self.ir.variables[var].storage == Storage::Local
            && self.assignments.get(&var) == Some(&1)
            && !self.hoisted.contains(&var)
            && !self.locals.contains_key(&var)
            && self.function.inputs().all(|input| input != var)
    }

    fn moves_anything(&self, step: &Step) -> bool {
        let only_looks = matches!(step.op, Op::Field { .. } | Op::Position(_) | Op::Member(_));
        let given = step.args.iter().skip(usize::from(matches!(
            step.op,
            Op::SetField(_) | Op::SetMember(_)
        )));
        let mut last = given
            .filter_map(Atom::var)
            .filter(|it| step.last_uses.contains(it));
        !only_looks && last.any(|var| !self.program.structs.is_copy(self.local_rep(var)))
    }
}
