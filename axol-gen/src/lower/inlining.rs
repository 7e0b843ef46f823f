//! Decides which calls are inlined.
//!
//! LLVM inlines small functions well, and the structs that they pass. What it cannot do is turn a block into straight-line code, with
//! its jumps, so that is what inlining here is for: blocks, the functions that take them, and the
//! library's wrappers around primitives.

use super::arguments::{Arguments, Listed};
use super::calls::Context;
use super::{ClosureId, FrameId, Known, Lowerer, Region, Val};
use crate::resolve::program::{Literal, Program};

/// Sizes count expressions.
const SMALL: u32 = 24;
const SMALL_IN_LIBRARY: u32 = 48;
const LARGEST_THAT_TAKES_A_BLOCK: u32 = 200;
/// How much more code a block makes as a function, with the blocks inside it, than in line.
const COPY_COST: i64 = 4;
/// Deeper blocks become functions, so that the Rust nests no deeper than rustc likes.
const DEEPEST: u32 = 40;

/// Inlining may copy the program this many times over, which keeps the output linear in the input.
pub(super) fn fuel_for(program: &Program) -> i64 {
    let sizes = program.modules.iter().map(|m| program.scopes[m.scope].size);
    2_000 + 4 * sizes.map(i64::from).sum::<i64>()
}

impl Lowerer<'_> {
    pub(super) fn try_inline(
        &mut self,
        callee: &Val,
        arguments: &Listed,
        context: &Context,
    ) -> Option<Val> {
        let closure = match callee.known {
            Known::Closure(closure) | Known::Counter(closure) => closure,
            // Its `$call` calls that of its parent, which is not recursion.
            Known::Type(call) if self.spend(SMALL / 2) => {
                return Some(self.construct(callee, call, arguments, context));
            }
            _ => return None,
        };
        let is_counter = |val: &Val| matches!(val.known, Known::Counter(_));
        let must = self.at.must_inline || is_counter(callee) || arguments.values().any(is_counter);
        if self.keeps_its_yields(closure) {
            return None;
        }
        let reserve = COPY_COST * i64::from(self.size_of_blocks_given_to(closure, arguments));
        self.fuel -= reserve;
        let is_inlined = must || self.is_worth_inlining(closure, arguments);
        let result = is_inlined.then(|| self.inline(closure, arguments.clone(), context));
        self.fuel += reserve;
        result
    }

    /// Inlines the `$call` that a type was made with, for as long as it has that.
    fn construct(
        &mut self,
        of: &Val,
        call: ClosureId,
        arguments: &Listed,
        context: &Context,
    ) -> Val {
        let keeps_call = self.call_primitive("keepsCall", &[of]);
        self.branch(&keeps_call, |this, keeps_call| match keeps_call {
            true => this.inline(
                call,
                arguments.clone(),
                &Context::of(context.caller.clone()),
            ),
            false => this.general_call(of, arguments.clone(), context),
        })
    }

    /// A function of the program may call its blocks twice, which shows only once the first copy is
    /// made. So their size is held back from the fuel meanwhile.
    fn size_of_blocks_given_to(&self, callee: ClosureId, arguments: &Listed) -> u32 {
        let scope = |closure| &self.program.scopes[self.closures[closure].scope];
        let size = |arg: &Val| match arg.known {
            Known::Closure(block) if !scope(callee).is_library && self.is_fresh(block) => {
                scope(block).size
            }
            _ => 0,
        };
        arguments.values().map(size).sum()
    }

    pub(super) fn inline(
        &mut self,
        closure: ClosureId,
        arguments: Listed,
        context: &Context,
    ) -> Val {
        let inlined_for = self.origin(closure);
        self.closures[closure].is_spent = true;
        let frame = self.new_frame(
            closure,
            Arguments::Listed(arguments),
            context.caller.clone(),
        );
        self.frames[frame].inlined_for = inlined_for;
        self.frames[frame].is_inlined = true;
        self.run(frame, context.me.clone())
    }

    /// Whether a yield in it would suspend its own run, which then needs a frame.
    fn keeps_its_yields(&self, closure: ClosureId) -> bool {
        let closure = &self.closures[closure];
        let is_open = |region: &Region| match region {
            Region::Call(token) => Some(*token) == closure.mark,
            Region::Run { frame, .. } => {
                closure.mark.is_some() && self.frames[*frame].token == closure.mark
            }
            _ => false,
        };
        // Across a barrier it stays a function, so that the runtime sees the yield and refuses it.
        let regions = self.at.regions.iter().rev();
        let mut unbarred = regions.take_while(|region| !matches!(region, Region::Barrier));
        self.program.scopes[closure.scope].has_yield && !unbarred.any(is_open)
    }

    /// Whether it was made by a statement that is still running, as a block is.
    fn is_fresh(&self, closure: ClosureId) -> bool {
        let statement = self.closures[closure].statement;
        statement.is_some_and(|statement| self.at.statements.contains(&statement))
    }

    /// The frame on whose behalf it would be inlined. For a block that is where it is written, so
    /// that an `each` in the block of an `each` does not count as recursion.
    fn origin(&self, closure: ClosureId) -> Option<FrameId> {
        match self.is_fresh(closure) {
            true => self.closures[closure].env,
            false => Some(self.at.frame),
        }
    }

    fn is_worth_inlining(&mut self, id: ClosureId, arguments: &Listed) -> bool {
        let closure = &self.closures[id];
        let scope = &self.program.scopes[closure.scope];
        let mut chain = std::iter::successors(self.origin(id), |&f| self.frames[f].inlined_for);
        let is_running = |region: &Region| matches!(region, Region::Run { frame, .. } if self.frames[*frame].closure == Some(id));
        // Each copy of a maker would have methods of its own, and so another shape.
        if scope.is_recursive
            || (scope.is_maker && !scope.is_library)
            || chain.any(|frame| self.frames[frame].scope == closure.scope)
            || (self.is_fresh(id) && self.at.regions.iter().any(is_running))
        {
            return false;
        }
        let takes_block = arguments.values().any(|arg| match arg.known {
            Known::Closure(block) => self.is_fresh(block),
            _ => matches!(arg.literal(), Some(Literal::Builtin(_))),
        });
        if scope.is_library && !takes_block && scope.size <= SMALL_IN_LIBRARY {
            return true;
        }
        if self.at.depth >= DEEPEST {
            return false;
        }
        if self.is_fresh(id) && !closure.is_spent {
            return true;
        }
        let largest = match takes_block {
            true => LARGEST_THAT_TAKES_A_BLOCK,
            false if self.at.loop_depth > 0 || self.is_fresh(id) => SMALL,
            false => 0,
        };
        scope.size <= largest && (scope.is_library || self.spend(scope.size))
    }

    /// A block that was inlined, and now becomes a function too, is a copy like any other.
    pub(super) fn charge_for_second_copy(&mut self, closure: ClosureId) {
        let closure = &self.closures[closure];
        let scope = &self.program.scopes[closure.scope];
        if closure.is_spent && !closure.is_pending && !scope.is_library {
            self.fuel -= COPY_COST * i64::from(scope.size);
        }
    }

    fn spend(&mut self, cost: u32) -> bool {
        let is_affordable = i64::from(cost) <= self.fuel;
        if is_affordable {
            self.fuel -= i64::from(cost);
        }
        is_affordable
    }
}
