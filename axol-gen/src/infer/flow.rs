//! Walks the statements that can be reached, and in the last walk drops the rest.

use super::Analysis;
use super::impact::Impact;
use crate::ir::code::{Atom, Block, Effects, FunctionId, Op, Rescue, Stmt, Try, take_to_rewrite};
use crate::ir::facts::Fact;
use crate::ir::types::Type;

/// What became of one statement.
struct Walked {
    /// Control may go on to the next.
    falls_through: bool,
    /// What stands for it, in the last walk.
    replacement: Option<Block>,
}

impl Analysis<'_> {
    /// Adds what a block may do to `impact`, and says whether control may reach its end.
    pub(super) fn block(
        &mut self,
        owner: FunctionId,
        block: &mut Block,
        impact: &mut Impact,
    ) -> bool {
        if !self.is_final {
            return (block.iter_mut())
                .all(|stmt| self.statement(owner, stmt, impact).falls_through);
        }
        for mut stmt in take_to_rewrite(block) {
            let walked = self.statement(owner, &mut stmt, impact);
            let needs_end = matches!(stmt, Stmt::Do(_));
            if let Stmt::Do(step) = &mut stmt {
                block.extend(self.finish_direct_call(step).map(Stmt::Do));
            }
            match walked.replacement {
                Some(replacement) => block.extend(replacement),
                None => block.push(stmt),
            }
            if !walked.falls_through {
                block.extend(needs_end.then_some(Stmt::Unreachable));
                return false;
            }
        }
        true
    }

    fn statement(&mut self, owner: FunctionId, stmt: &mut Stmt, impact: &mut Impact) -> Walked {
        let mut replacement = None;
        let falls_through = match stmt {
            Stmt::Do(step) => {
                let goes_on = self.step(owner, step, impact);
                let is_needless_mark = matches!(step.op, Op::OpenMark { .. })
                    && !step
                        .dest
                        .is_some_and(|token| self.needed_marks.contains(&token));
                replacement = is_needless_mark.then(Vec::new);
                goes_on
            }
            Stmt::Scope(body) => self.block(owner, body, impact),
            Stmt::If(cond, then, otherwise) => {
                let truth = self.truth(&self.fact(cond));
                let falls_through = self.branch(owner, cond, truth, [then, otherwise], impact);
                replacement = match truth {
                    _ if !self.is_final => None,
                    Type::BOOL => None,
                    Type::TRUE => Some(std::mem::take(then)),
                    Type::FALSE => Some(std::mem::take(otherwise)),
                    _ => Some(vec![Stmt::Unreachable]),
                };
                falls_through
            }
            Stmt::Loop(body) => {
                self.narrowing.enter_loop(body);
                self.until_stable(|this| _ = this.left_early(owner, body, impact));
                // It may never end, which must not be optimised away.
                impact.add_effects(Effects::ACTS);
                false
            }
            Stmt::Labeled(label, body) => {
                self.left_early(owner, body, impact) || self.reached_labels.contains(label)
            }
            Stmt::Jump(label) => {
                self.reached_labels.insert(*label);
                false
            }
            Stmt::Try(guarded) => return self.guarded(owner, guarded, impact),
            Stmt::Return(value) => {
                self.note_jump_value(value);
                self.flow_to(&self.fact(value), |this| &mut this.functions[owner].result);
                false
            }
            Stmt::Declare(_) | Stmt::For(_) => unreachable!("it comes after inference"),
            Stmt::Unreachable => false,
        };
        Walked {
            falls_through,
            replacement,
        }
    }

    /// Walks the arms that a condition of this truth may take, and says whether control may go on after them.
    fn branch(
        &mut self,
        owner: FunctionId,
        cond: &Atom,
        truth: Type,
        [then, otherwise]: [&mut Block; 2],
        impact: &mut Impact,
    ) -> bool {
        let arms = [(Type::TRUE, then), (Type::FALSE, otherwise)].map(|(outcome, arm)| {
            let mark = self.narrowing.mark();
            let falls_through = truth.contains(outcome) && {
                self.assume(cond, outcome == Type::TRUE);
                self.block(owner, arm, impact)
            };
            Some(self.narrowing.rewind(mark)).filter(|_| falls_through)
        });
        let falls_through = arms.iter().any(Option::is_some);
        self.narrowing.merge(arms);
        falls_through
    }

    /// As [`Self::block`], for one that may be left at any point, so that its tests show nothing after it.
    fn left_early(&mut self, owner: FunctionId, block: &mut Block, impact: &mut Impact) -> bool {
        let mark = self.narrowing.mark();
        let falls_through = self.block(owner, block, impact);
        self.narrowing.rewind(mark);
        falls_through
    }

    fn guarded(&mut self, owner: FunctionId, guarded: &mut Try, outer: &mut Impact) -> Walked {
        let mut impact = Impact::default();
        let falls_through = self.left_early(owner, &mut guarded.body, &mut impact);
        let may_fail = impact.effects().contains(Effects::FAILS);
        let (is_needed, rescued) = match guarded.rescue {
            Rescue::Hold if !self.fact(&guarded.operand).ty.contains(Type::TRUE) => (false, None),
            Rescue::Catch | Rescue::Hold => {
                impact.remove_effects(Effects::JUMPS);
                let rescued = match guarded.rescue {
                    Rescue::Catch => self.thrown.clone(),
                    _ => Fact::of(Type::OPAQUE),
                };
                (may_fail, may_fail.then_some(rescued))
            }
            Rescue::Iteration(broke) => {
                let may_jump = self.outside.has_jumps && impact.effects().contains(Effects::JUMPS);
                self.reached_labels.extend(may_jump.then_some(broke));
                (may_jump, may_jump.then(Fact::any))
            }
            Rescue::Mark { is_run } => {
                let token = guarded.operand.var();
                if token.is_some_and(|token| impact.close_mark(token)) {
                    self.yields_here(owner, &self.passed_on.clone(), &mut impact);
                }
                let is_needed = token.is_some_and(|token| self.needed_marks.contains(&token));
                let is_left = is_needed && is_run && may_fail;
                (is_needed, is_left.then(|| self.returned.clone()))
            }
        };
        if is_needed {
            impact.add_effects(Effects::FAILS | Effects::ACTS);
        }
        outer.absorb(&impact);
        if let (Some(dest), Some(rescued)) = (guarded.dest, &rescued) {
            self.narrowing.assign(dest);
            self.flow(dest, rescued);
        }
        Walked {
            falls_through: falls_through || rescued.is_some(),
            replacement: (self.is_final && !is_needed).then(|| std::mem::take(&mut guarded.body)),
        }
    }
}
