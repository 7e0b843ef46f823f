//! Removes jumps to the next statement, and labels that nothing jumps to.

use foldhash::HashMap;

use crate::ir::Ir;
use crate::ir::code::{Block, Label, Stmt, walk};

type JumpCounts = HashMap<Label, u32>;

pub fn remove_needless(ir: &mut Ir) {
    for body in ir.functions.values_mut().filter_map(|f| f.body.as_mut()) {
        let mut jumps = JumpCounts::default();
        walk(body, &mut |stmt| {
            if let Some(label) = stmt.jump() {
                *jumps.entry(label).or_default() += 1;
            }
        });
        clean(body, &mut jumps);
    }
}

fn clean(block: &mut Block, jumps: &mut JumpCounts) {
    for mut stmt in std::mem::take(block) {
        stmt.blocks_mut().for_each(|inner| clean(inner, jumps));
        if let Stmt::Labeled(label, body) = &mut stmt {
            let count = jumps.entry(*label).or_default();
            *count -= remove_final_jumps(body, *label);
            if *count == 0 {
                block.append(body);
                continue;
            }
        }
        block.push(stmt);
    }
}

/// Removes the jumps to `label` that end a block which ends there anyway, and counts them.
fn remove_final_jumps(block: &mut Block, label: Label) -> u32 {
    match block.last_mut() {
        Some(Stmt::Jump(target)) if *target == label => {
            block.pop();
            1 + remove_final_jumps(block, label)
        }
        Some(last @ (Stmt::Scope(_) | Stmt::If(..) | Stmt::Labeled(..))) => last
            .blocks_mut()
            .map(|inner| remove_final_jumps(inner, label))
            .sum(),
        _ => 0,
    }
}
