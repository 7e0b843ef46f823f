//! Which functions yield, and which of those give a generator even when they do not.

use super::Resolver;
use super::program::{Expr, Item, Lookup, Position, ScopeId, VariableId};
use crate::library;
use crate::syntax::ast::{self, ExprKind};

/// A block that yields, given to a variable that may turn out to be another name for a prelude function.
pub(super) struct YieldingBlock<'a> {
    block: ScopeId,
    callee: VariableId,
    args: &'a [ast::Item],
    index: usize,
}

impl<'a> Resolver<'a> {
    pub(super) fn pause(&mut self, args: &'a [ast::Item]) -> Expr {
        let given = spread_out(args);
        let is_spread = |arg: &&ast::Item| matches!(arg, ast::Item::Spread(_));
        let is_message = |arg: &&ast::Item| {
            let key = arg.key().and_then(ast::Expr::as_str);
            !is_spread(arg) && !matches!(key, Some("seconds" | "handles"))
        };
        let is_sure = given.is_empty() || given.iter().any(is_message);
        if is_sure || given.iter().any(is_spread) {
            let scope = self.scope_here();
            (scope.has_yield, scope.is_generator) = (true, true);
            scope.has_sure_yield |= is_sure;
        }
        let args = args.iter().map(|arg| self.item(arg, Position::Elsewhere));
        Expr::Pause(args.collect())
    }

    pub(super) fn note_yielding_blocks(
        &mut self,
        callee: &Lookup,
        args: &'a [ast::Item],
        resolved: &[Item],
    ) {
        let &[callee] = &callee.candidates[..] else {
            return;
        };
        for (index, arg) in resolved.iter().enumerate() {
            if let &Expr::Func(block) = arg.value()
                && self.program.scopes[block].has_yield
            {
                self.yielding_blocks.push(YieldingBlock {
                    block,
                    callee,
                    args,
                    index,
                });
            }
        }
    }

    /// A yield in a block of a flow or walking function makes a generator, under whatever name that is called.
    pub(super) fn settle_generators(&mut self) {
        let program = &mut self.program;
        for given in &self.yielding_blocks {
            let callee = &program.variables[given.callee];
            let is_run = (callee.alias_of.filter(|_| callee.is_fixed())).is_some_and(|meant| {
                library::runs_block(&program.definitions[meant].name, given.args, given.index)
            });
            let block = &program.scopes[given.block];
            let mut next = block.parent.filter(|_| is_run && block.has_sure_yield);
            while let Some(around) = next.map(|id| &mut program.scopes[id]) {
                (around.is_generator, around.has_sure_yield) = (true, true);
                next = around.parent.filter(|_| around.position.runs_at_once());
            }
        }
    }
}

/// The items, with those of each box literal that is spread in place of it.
fn spread_out(items: &[ast::Item]) -> Vec<&ast::Item> {
    let each = items.iter().map(|item| match (item, &item.value().kind) {
        (ast::Item::Spread(_), ExprKind::Box(inner)) => spread_out(inner),
        _ => vec![item],
    });
    each.flatten().collect()
}
