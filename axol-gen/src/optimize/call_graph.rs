//! Who calls whom, and so which code may run often.

use crate::base::table::Table;
use crate::ir::Ir;
use crate::ir::code::{FunctionId, Op, walk_loops};

pub struct CallGraph {
    pub callees: Table<FunctionId, Vec<FunctionId>>,
    /// The functions from which no cycle can be reached, each after those that it calls.
    pub bottom_up: Vec<FunctionId>,
    /// It may be called from a loop, or by recursion.
    pub is_hot: Table<FunctionId, bool>,
}

impl CallGraph {
    pub fn of(ir: &Ir) -> Self {
        let mut callees: Table<FunctionId, Vec<FunctionId>> = ir.functions.parallel();
        let mut callers: Table<FunctionId, Vec<FunctionId>> = ir.functions.parallel();
        let mut hot = Vec::new();
        for (id, function) in ir.functions.iter() {
            walk_loops(function.statements(), false, &mut |step, in_loop| {
                let called = match (&step.op, step.target()) {
                    (_, Some(target)) => vec![target],
                    (Op::Call(_) | Op::CallBox { .. }, _) => {
                        ir.argument(step, 0).functions.to_vec()
                    }
                    _ => return,
                };
                hot.extend(called.iter().filter(|_| in_loop));
                called.iter().for_each(|&callee| callers[callee].push(id));
                callees[id].extend(called);
            });
        }
        let bottom_up = peel(&callees, &callers);
        let mut is_on_no_cycle: Table<FunctionId, bool> = ir.functions.parallel();
        (bottom_up.iter().chain(&peel(&callers, &callees)))
            .for_each(|&it| is_on_no_cycle[it] = true);
        hot.extend(ir.functions.ids().filter(|&id| !is_on_no_cycle[id]));

        let mut is_hot: Table<FunctionId, bool> = ir.functions.parallel();
        while let Some(id) = hot.pop() {
            if !std::mem::replace(&mut is_hot[id], true) {
                hot.extend(&callees[id]);
            }
        }
        Self {
            callees,
            bottom_up,
            is_hot,
        }
    }
}

/// Kahn's topological sort: the nodes that lead to no cycle, each after those that it leads to.
fn peel(
    forward: &Table<FunctionId, Vec<FunctionId>>,
    back: &Table<FunctionId, Vec<FunctionId>>,
) -> Vec<FunctionId> {
    let mut left: Table<FunctionId, usize> = forward.iter().map(|(_, edges)| edges.len()).collect();
    let mut order: Vec<FunctionId> = forward.ids().filter(|&id| left[id] == 0).collect();
    let mut next = 0;
    while let Some(&id) = order.get(next) {
        for &before in &back[id] {
            left[before] -= 1;
            order.extend((left[before] == 0).then_some(before));
        }
        next += 1;
    }
    order
}
