//! Splits long bodies into functions, because LLVM's time grows faster than a function's length.
//!
//! The text of the statements picks the places, so an edit changes one part and rustc reuses the rest.

use foldhash::HashSet;

use crate::base::source::{Sources, Span};
use crate::ir::code::{
    Atom, Block, Call, Effects, FunctionId, Op, Rescue, SiteId, Step, Stmt, Try, step, walk,
};
use crate::ir::facts::Fact;
use crate::ir::types::Type;
use crate::ir::{Function, Ir, Role, Variable};

/// Weights count steps. A lighter block is left whole.
const HEAVIEST_BLOCK: usize = 300;
/// So is one of fewer statements: its weight is in what they hold, and they may share hot variables.
const FEWEST_STATEMENTS: usize = 24;
const LIGHTEST_PART: usize = 60;
const HEAVIEST_PART: usize = 240;
/// Between those, a part ends after about this much more.
const USUAL_EXCESS: usize = 50;
/// Every saved local meets every place that can pause, so those cost LLVM much more.
const PAUSE_WEIGHT: usize = 12;

pub fn split_long_bodies(ir: &mut Ir, sources: &Sources) {
    ir.rewrite_bodies(|ir, owner, body| _ = Splitter { ir, sources, owner }.block(body, None));
}

struct Splitter<'ir> {
    ir: &'ir mut Ir,
    sources: &'ir Sources,
    owner: FunctionId,
}

impl Splitter<'_> {
    /// Gives the weight that is left. `rescued_at` is the statement that a trace from here may stop at.
    fn block(&mut self, block: &mut Block, rescued_at: Option<SiteId>) -> usize {
        let weights = block
            .iter_mut()
            .map(|stmt| self.statement(stmt, rescued_at));
        let weights: Vec<usize> = weights.collect();
        let total = weights.iter().sum();
        if total <= HEAVIEST_BLOCK || block.len() < FEWEST_STATEMENTS {
            return total;
        }
        let (mut part, mut part_weight, mut left) = (Vec::new(), 0, 0);
        for (stmt, weight) in std::mem::take(block).into_iter().zip(weights) {
            if self.can_move(&stmt) {
                part.push(stmt);
                part_weight += weight;
                if part_weight >= HEAVIEST_PART
                    || (part_weight >= LIGHTEST_PART
                        && self.is_end(&part[part.len() - 1..], weight))
                {
                    block.extend(self.outline(std::mem::take(&mut part), rescued_at));
                    (part_weight, left) = (0, left + 1);
                }
            } else {
                block.extend(part.drain(..).chain([stmt]));
                (part_weight, left) = (0, left + part_weight + weight);
            }
        }
        block.extend(part);
        left + part_weight
    }

    fn is_end(&self, last: &[Stmt], weight: usize) -> bool {
        let fingerprint = self.start_of(last).map(|it| self.sources.fingerprint(it));
        fingerprint.is_some_and(|it| usize::from(it) % USUAL_EXCESS < weight)
    }

    fn start_of(&self, code: &[Stmt]) -> Option<Span> {
        let mut first = None;
        walk(code, &mut |stmt| {
            if let Stmt::Do(step) = stmt {
                first = first.or(step.site);
            }
        });
        first.map(|site| self.ir.sites[site].span)
    }

    fn statement(&mut self, stmt: &mut Stmt, rescued_at: Option<SiteId>) -> usize {
        let rescued_at = match stmt {
            Stmt::Do(step) if step.effects.contains(Effects::PAUSES) => return PAUSE_WEIGHT,
            Stmt::Do(step) if matches!(step.op, Op::Data(_)) => return 1 + step.args.len() / 4,
            Stmt::Do(step) => return usize::from(!matches!(step.op, Op::Copy | Op::Closure(_))),
            Stmt::Try(Try {
                rescue: Rescue::Catch | Rescue::Hold,
                site,
                ..
            }) => *site,
            _ => rescued_at,
        };
        stmt.blocks_mut()
            .map(|inner| self.block(inner, rescued_at))
            .sum()
    }

    /// Whether it neither leaves for a label outside itself, nor acts on the function that it is in.
    fn can_move(&self, stmt: &Stmt) -> bool {
        let in_file = self.ir.functions[self.owner].role == Role::File;
        let (mut labels, mut can_move) = (HashSet::default(), true);
        walk(std::slice::from_ref(stmt), &mut |stmt| {
            can_move &= stmt.jump().is_none_or(|label| labels.contains(&label));
            match stmt {
                Stmt::Labeled(label, _) => _ = labels.insert(*label),
                Stmt::Return(_) => can_move = false,
                Stmt::Try(Try {
                    rescue: Rescue::Mark { .. },
                    ..
                }) => can_move &= in_file,
                Stmt::Do(step) => match step.op {
                    Op::OpenMark { .. } | Op::PauseWith { .. } => can_move &= in_file,
                    Op::Yield | Op::EmptyGenerator => can_move = false,
                    _ => {}
                },
                _ => {}
            }
        });
        // A mark is closed by the frame that opened it, so the two stay together inside one statement.
        let is_half_a_mark = matches!(stmt.op(), Some(Op::OpenMark { .. }))
            || matches!(stmt, Stmt::Try(guarded) if matches!(guarded.rescue, Rescue::Mark { .. }));
        can_move && !is_half_a_mark
    }

    /// Makes a function of `body`, and gives the statements that call it.
    fn outline(&mut self, mut body: Block, rescued_at: Option<SiteId>) -> [Stmt; 2] {
        let mut effects = Effects::ACTS | body.iter().map(Stmt::effects).collect();
        walk(&body, &mut |stmt| {
            if matches!(stmt, Stmt::Try(_)) {
                effects |= Effects::FAILS;
            }
        });
        body.push(Stmt::Return(Atom::NULL));
        let owner = &self.ir.functions[self.owner];
        let name = format!("{}_part", owner.name.as_deref().unwrap_or("block"));
        let span = self.start_of(&body).unwrap_or(owner.span);
        let part = self.ir.functions.push(Function {
            body: Some(body),
            result: Fact::of(Type::NULL),
            effects,
            ..Function::new(Some(name.into()), span, Role::Part(rescued_at))
        });
        let closure = self.ir.variables.push(Variable {
            fact: Fact::function(part),
            ..Variable::default()
        });
        let call = Op::Call(Call {
            target: Some(part),
            ..Call::default()
        });
        let args = vec![Atom::Var(closure), Atom::Unset, Atom::NULL];
        let call = Step {
            effects,
            ..Step::action(call, args, rescued_at)
        };
        [
            step(closure, Op::Closure(part), Vec::new(), None),
            Stmt::Do(call),
        ]
    }
}
