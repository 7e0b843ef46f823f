//! A direct call needs its callee only for what that captures, so most methods need not be read at all.
//!
//! An override that uses `super` only to call such methods then no longer holds its parent instance.

use foldhash::HashSet;

use crate::ir::Ir;
use crate::ir::code::{Atom, Block, FunctionId, Op, Stmt, Var, walk, walk_mut};
use crate::ir::storage::Storage;

/// Tells whether the function now captures less.
pub(super) fn drop_needless(ir: &mut Ir, id: FunctionId) -> bool {
    let Some(mut body) = ir.functions[id].body.take() else {
        return false;
    };
    let (mut unread, mut captures_less) = (HashSet::default(), false);
    walk_mut(&mut body, &mut |stmt| {
        if let Stmt::Do(step) = stmt
            && let Op::Call(call) = &step.op
            && (call.target).is_some_and(|target| !ir.functions[target].layout.needs_this())
        {
            unread.extend(std::mem::replace(&mut step.args[0], Atom::Unset).var());
        }
    });
    loop {
        unread.retain(|&var| {
            let variable = &ir.variables[var];
            variable.storage == Storage::Local && !variable.may_own_resource
        });
        if unread.is_empty() {
            break;
        }
        walk(&body, &mut |stmt| {
            let captures = ir.captures_of(stmt).iter().copied();
            stmt.reads()
                .chain(captures)
                .for_each(|var| _ = unread.remove(&var));
        });
        captures_less |= (ir.functions[id].layout.captures.iter()).any(|var| unread.contains(var));
        sweep(&mut body, &std::mem::take(&mut unread), &mut unread);
    }
    ir.functions[id].body = Some(body);
    captures_less
}

/// Removes the reads of fields that only set an `unread` variable, and collects their `operands`.
fn sweep(block: &mut Block, unread: &HashSet<Var>, operands: &mut HashSet<Var>) {
    block.retain_mut(|stmt| {
        stmt.blocks_mut()
            .for_each(|inner| sweep(inner, unread, operands));
        let is_needless = matches!(stmt.op(), Some(Op::Field { .. } | Op::Copy | Op::Narrow(_)))
            && stmt.dest().is_some_and(|dest| unread.contains(&dest))
            && stmt.effects().is_empty();
        operands.extend(stmt.reads().filter(|_| is_needless));
        !is_needless
    });
}
