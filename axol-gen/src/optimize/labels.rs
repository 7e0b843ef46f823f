//! Straightens control flow: removes jumps to the next statement, labels that nothing jumps to, and `else`.

use foldhash::{HashMap, HashSet};

use crate::ir::Ir;
use crate::ir::code::{Atom, Block, Label, Stmt, Var, take_to_rewrite, walk};

type JumpCounts = HashMap<Label, u32>;

pub fn remove_needless(ir: &mut Ir) {
    for body in ir.bodies_mut() {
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
    for mut stmt in take_to_rewrite(block) {
        stmt.blocks_mut().for_each(|inner| clean(inner, jumps));
        if let Stmt::Labeled(label, body) = &mut stmt {
            let count = jumps.entry(*label).or_default();
            *count -= remove_final_jumps(body, *label);
            if *count == 0 {
                block.append(body);
                continue;
            }
        }
        match stmt {
            // An arm that always leaves becomes a guard, and the other goes on in line.
            Stmt::If(cond, then, otherwise)
                if otherwise.last().is_some_and(Stmt::leaves) && !then.is_empty() =>
            {
                block.push(Stmt::If(cond, Vec::new(), otherwise));
                block.extend(then);
            }
            stmt => block.push(stmt),
        }
    }
    remove_placeholders(block);
}

/// A variable needs no placeholder to tie it to a block in which it is set anyway.
fn remove_placeholders(block: &mut Block) {
    let is_placeholder = |stmt: &Stmt| stmt.operands() == [Atom::Undefined];
    if !block.iter().any(is_placeholder) {
        return;
    }
    let is_step = |stmt: &&Stmt| matches!(stmt, Stmt::Do(_));
    let settings = block
        .iter()
        .filter(is_step)
        .filter(|stmt| !is_placeholder(stmt));
    let set: HashSet<Var> = settings.filter_map(Stmt::dest).collect();
    block.retain(|stmt| {
        !(is_placeholder(stmt) && stmt.dest().is_some_and(|var| set.contains(&var)))
    });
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
