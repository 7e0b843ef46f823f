//! Spares the stack check of functions whose calls go only a few deep. Without it, many cannot fail at all.

use super::call_graph::CallGraph;
use crate::base::table::Table;
use crate::ir::Ir;
use crate::ir::code::{Block, Effects, FunctionId, Stmt, holds, walk_steps_mut};

/// The runtime leaves room on the stack for this many frames between two checks.
const DEEPEST: u32 = 6;

pub fn spare_stack_checks(ir: &mut Ir) {
    let graph = CallGraph::of(ir);
    let mut heights: Table<FunctionId, u32> = ir.functions.parallel();
    for &id in &graph.bottom_up {
        let Some(mut body) = ir.functions[id].body.take() else {
            continue;
        };
        spare_calls(ir, &mut body);
        let callees = graph.callees[id].iter();
        heights[id] = 1 + callees.map(|&it| heights[it]).max().unwrap_or(0);
        let goes_deep = |stmt: &Stmt| {
            let calls = stmt
                .step()
                .filter(|step| step.effects.contains(Effects::CALLS));
            calls.is_some_and(|step| step.target().is_none_or(|it| !ir.functions[it].is_shallow))
        };
        let is_shallow = heights[id] <= DEEPEST && !holds(&body, &goes_deep);
        let fails = |stmt: &Stmt| match stmt {
            Stmt::Do(step) => step.effects.contains(Effects::FAILS),
            other => matches!(other, Stmt::Try(_)),
        };
        let function = &mut ir.functions[id];
        function.is_shallow = is_shallow;
        if is_shallow && !holds(&body, &fails) {
            function.effects -= Effects::FAILS;
        }
        function.body = Some(body);
    }
    ir.rewrite_bodies(|ir, id, body| {
        ir.functions[id].is_hot = graph.is_hot[id];
        spare_calls(ir, body);
    });
}

fn spare_calls(ir: &Ir, body: &mut Block) {
    walk_steps_mut(body, &mut |step| {
        if (step.target()).is_some_and(|it| !ir.functions[it].effects.contains(Effects::FAILS)) {
            step.effects -= Effects::FAILS;
        }
    });
}
