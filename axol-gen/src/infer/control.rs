//! Marks, unwinding returns and pauses.

use super::Analysis;
use super::impact::Impact;
use super::steps::MAY_THROW;
use crate::ir::code::{Atom, Effects, FunctionId, Op, Step, Var};
use crate::ir::facts::Fact;
use crate::ir::types::Type;

impl Analysis<'_> {
    pub(super) fn control(
        &mut self,
        owner: FunctionId,
        step: &Step,
        facts: &[Fact],
        impact: &mut Impact,
    ) -> Fact {
        let tokens_from = |index: usize| step.args[index..].iter().filter_map(Atom::var);
        match step.op {
            Op::OpenMark { .. } => {
                if self.may_be_sought(&facts[0]) {
                    self.need_marks(step.dest);
                }
                impact.add_effects(Effects::ACTS);
                Fact::of(Type::INT)
            }
            Op::IsOpen => {
                self.need_marks(tokens_from(0));
                Fact::of(Type::BOOL)
            }
            Op::Leave => {
                // With no `from` it leaves the first run. Any other matters only if its function is sought.
                if facts[1].ty.intersects(Type::NULL | Type::UNSET) {
                    self.need_marks(tokens_from(2).next());
                }
                self.flow_to(&facts[0], |this| &mut this.returned);
                self.seek(&facts[1]);
                impact.add_effects(MAY_THROW);
                Fact::default()
            }
            Op::EmptyGenerator => {
                self.leak(&facts[0]);
                Fact::boxed(self.generator_of(owner))
            }
            Op::Yield => {
                self.note_yield(owner, step, &facts[0], impact);
                impact.add_effects(MAY_THROW);
                self.note_pause(facts, impact);
                match step.args.len() {
                    1 => self.answer_to(owner),
                    _ => Fact::any(),
                }
            }
            Op::PauseWith { .. } | Op::Wait | Op::Turn => {
                if matches!(step.op, Op::PauseWith { .. }) {
                    self.note_yield(owner, step, &Fact::any(), impact);
                }
                impact.absorb(&Impact::waiting());
                self.note_pause(facts, impact);
                Fact::any()
            }
            _ => unreachable!("{:?} comes after inference", step.op),
        }
    }

    fn note_yield(&mut self, owner: FunctionId, step: &Step, message: &Fact, impact: &mut Impact) {
        let tokens = || step.args[1..].iter().filter_map(Atom::var);
        self.need_marks(tokens());
        impact.marks.extend(tokens());
        if tokens().next().is_some() {
            self.flow_to(message, |this| &mut this.passed_on);
        }
        self.yields_here(owner, message, impact);
    }

    fn note_pause(&mut self, facts: &[Fact], impact: &mut Impact) {
        // A task that is woken may have a jump from one of its children to throw.
        self.may_throw_jump(impact);
        facts.iter().for_each(|fact| self.leak(fact));
    }

    fn may_be_sought(&self, run: &Fact) -> bool {
        let is_sought = |&function: &FunctionId| {
            let summary = &self.functions[function];
            summary.is_sought || (summary.has_leaked && self.outside.is_sought)
        };
        run.functions.iter().any(is_sought) || (run.is_unknown_function && self.outside.is_sought)
    }

    /// Notes that a `return` names a function.
    fn seek(&mut self, from: &Fact) {
        let from = self.functions_behind(from);
        for &function in from.functions.iter() {
            self.raise(|this| &mut this.functions[function].is_sought);
        }
        if from.is_unknown_function {
            self.raise(|this| &mut this.outside.is_sought);
        }
    }

    fn need_marks(&mut self, tokens: impl IntoIterator<Item = Var>) {
        for token in tokens {
            let is_news = self.needed_marks.insert(token);
            self.note(is_news);
        }
    }
}
