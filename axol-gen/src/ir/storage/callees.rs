//! A direct call needs its callee only for what that captures, so most methods need not be read at all.

use foldhash::HashSet;

use super::Storage;
use crate::ir::Ir;
use crate::ir::code::{Atom, Block, Call, FunctionId, Op, Step, Stmt, Var, walk, walk_mut};

pub(super) fn drop_needless(ir: &mut Ir, id: FunctionId) {
    let Some(mut body) = ir.functions[id].body.take() else {
        return;
    };
    let mut unread = HashSet::default();
    walk_mut(&mut body, &mut |stmt| {
        if let Stmt::Do(Step {
            op:
                Op::Call(Call {
                    target: Some(target),
                    method: Some(_),
                    ..
                }),
            args,
            ..
        }) = stmt
            && !ir.functions[*target].layout.needs_this()
        {
            let callee = std::mem::replace(&mut args[0], Atom::Unset).var();
            unread.extend(callee.filter(|&var| ir.variables[var].storage == Storage::Local));
        }
    });
    if !unread.is_empty() {
        walk(&body, &mut |stmt| {
            let captures = ir.captures_of(stmt).iter().copied();
            stmt.reads()
                .chain(captures)
                .for_each(|var| _ = unread.remove(&var));
        });
        sweep(&mut body, &unread);
    }
    ir.functions[id].body = Some(body);
}

fn sweep(block: &mut Block, unread: &HashSet<Var>) {
    block.retain_mut(|stmt| {
        stmt.blocks_mut().for_each(|inner| sweep(inner, unread));
        !(stmt.dest().is_some_and(|dest| unread.contains(&dest)) && stmt.effects().is_empty())
    });
}
