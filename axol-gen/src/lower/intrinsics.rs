//! The primitives of control, from which the library builds its loops and handlers.

use super::arguments::Listed;
use super::calls::Context;
use super::{Known, Lowerer, Region, Val};
use crate::ir::code::{Atom, Rescue, Stmt, Try};
use crate::resolve::program::{Expr, Intrinsic};

impl<'p> Lowerer<'p> {
    pub(super) fn intrinsic(&mut self, intrinsic: Intrinsic, operands: &'p [Expr]) -> Val {
        let operands: Vec<Val> = operands.iter().map(|e| self.expression(e)).collect();
        match intrinsic {
            Intrinsic::Absent => Val::plain(Atom::Unset),
            Intrinsic::Undefined => Val::UNDEFINED,
            Intrinsic::IsAbsent => self.is_unset(&operands[0]),
            Intrinsic::Present => self.present(operands[0].clone()),
            Intrinsic::Optional => operands[0].clone().optional(true),
            Intrinsic::IsCounter => Val::bool(matches!(operands[0].known, Known::Counter(_))),
            Intrinsic::Repeat => {
                self.at.loop_depth += 1;
                let body = self.build_nested(|this| {
                    this.check_stop();
                    this.run_block(&operands[0], Vec::new())
                });
                self.at.loop_depth -= 1;
                self.push(Stmt::Loop(body.block));
                self.at.is_dead = true;
                Val::UNDEFINED
            }
            Intrinsic::Iteration => self.iteration(&operands[0], &operands[1], &operands[2]),
            Intrinsic::Catch => {
                let caller = self.frame().caller.clone();
                self.rescue(Rescue::Catch, caller, |this| {
                    this.run_block(&operands[0], Vec::new());
                })
            }
            Intrinsic::Attempt => self.rescue(Rescue::Hold, Atom::TRUE, |this| {
                this.run_block(&operands[0], Vec::new());
            }),
            Intrinsic::CallOfMaker => self.call_of_maker(&operands[0], &operands[1]),
            Intrinsic::Walks { .. } => Val::NULL,
            Intrinsic::Barred => {
                self.within(Region::Barrier, |this| {
                    this.run_block(&operands[0], Vec::new())
                })
                .0
            }
        }
    }

    /// Every loop is a `repeat`, so with a check there and in each function, nothing runs for ever unchecked.
    pub(super) fn check_stop(&mut self) {
        if self.program.is_stoppable {
            self.call_primitive("checkStop", &[]);
        }
    }

    fn run_block(&mut self, block: &Val, arguments: Vec<Val>) -> Val {
        let Known::Closure(closure) = block.known else {
            return Val::UNDEFINED;
        };
        let context = Context::of(self.frame().caller.clone());
        self.inline(closure, Listed::of(arguments), &context)
    }

    /// Runs `body`, and gives what is rescued from it, or null.
    pub(super) fn rescue(
        &mut self,
        rescue: Rescue,
        operand: Atom,
        body: impl FnOnce(&mut Self),
    ) -> Val {
        let region = match rescue {
            Rescue::Catch => Region::Catch,
            _ => Region::Hold,
        };
        let dest = self.new_var();
        self.copy(dest, Atom::NULL);
        let body = self.build_nested(|this| this.within(region, body));
        self.push(Stmt::Try(Try {
            rescue,
            operand,
            dest: Some(dest),
            site: self.at.site,
            body: body.block,
        }));
        Val::var(dest)
    }

    /// `'next: { 'broke: { round; jump 'next } on_break(value) }`
    fn iteration(&mut self, body: &Val, round: &Val, on_break: &Val) -> Val {
        let (next, broke) = (self.new_exit(), self.new_exit());
        let region = Region::Iteration {
            body: body.known,
            next,
            broke,
        };
        // The body is only compared here, so a block that is inlined need not be made whole.
        let operand = match body.known {
            Known::Module(_) => self.atom(body),
            _ => body.atom.clone(),
        };
        let round =
            self.build_nested(|this| this.within(region, |t| t.run_block(round, Vec::new())));
        let guarded = Stmt::Try(Try {
            rescue: Rescue::Iteration(broke.label),
            operand,
            dest: Some(broke.result),
            site: self.at.site,
            body: round.block,
        });
        let whole = self.build(|this| {
            this.push(Stmt::Labeled(
                broke.label,
                vec![guarded, Stmt::Jump(next.label)],
            ));
            this.run_block(on_break, vec![Val::var(broke.result)]);
        });
        self.push(Stmt::Labeled(next.label, whole.block));
        Val::NULL
    }
}
