//! Finds the functions that need no closure, and makes each once, when the program starts.
//!
//! Any code may then name such a function, a copy of its maker shares it, and a shape can hold it for all
//! the instances that have it as a method.

use std::sync::Arc;

use crate::ir::code::{Op, Step, Var, rewrite, walk_steps_mut};
use crate::ir::nesting::Nesting;
use crate::ir::{Ir, Role};

/// Says whether a shape has got a method.
pub fn hoist_closed_functions(ir: &mut Ir) -> bool {
    let nesting = Nesting::of(ir);
    let needs_identity = |id| {
        let function = &ir.functions[id];
        function.role == Role::File || (function.is_distinct && function.is_compared)
    };
    let is_global = |var: Var| ir.variables[var].is_lasting && !ir.variables[var].is_exposed;
    let is_closed = nesting.closed_functions(ir, needs_identity, is_global);
    let mut prologue = Vec::new();
    ir.rewrite_bodies(|ir, _, body| {
        rewrite(body, &mut |stmt, block| {
            let made = stmt
                .dest()
                .and_then(|var| Some((var, nesting.closure_in(ir, var)?)));
            match made.filter(|&(_, it)| is_closed[it] && ir.functions[it].holder.is_none()) {
                Some((var, function)) => {
                    ir.functions[function].holder = Some(var);
                    ir.functions[function].is_distinct = false;
                    let holder = &mut ir.variables[var];
                    (holder.is_lasting, holder.loop_depth) = (!ir.is_embedded, 0);
                    holder.is_imported = false;
                    prologue.push(stmt);
                }
                None => block.push(stmt),
            }
        });
    });
    ir.add_to_prologue(prologue);

    let mut has_changed = false;
    ir.rewrite_bodies(|ir, _, body| {
        walk_steps_mut(body, &mut |step| {
            has_changed |= share_methods(ir, &nesting, step)
        });
    });
    has_changed
}

/// Only a maker's literal puts methods in its shape. A table of functions would else have a shape for each row.
fn share_methods(ir: &Ir, nesting: &Nesting, literal: &mut Step) -> bool {
    let (Some(dest), Op::NewBox(shape)) = (literal.dest, &mut literal.op) else {
        return false;
    };
    let length = literal.args.len() - shape.value_count();
    if !ir.variables[dest].becomes_instance
        || shape.instance.is_some()
        || !shape.fits_a_block(length)
    {
        return false;
    }
    let stored = Vec::from_iter((0..shape.keys.len()).filter(|it| !shape.methods.contains_key(it)));
    let values = literal.args.split_off(length);
    let count = values.len();
    for (index, value) in stored.into_iter().zip(values) {
        let function = value.var().and_then(|var| nesting.closure_in(ir, var));
        match function.filter(|&it| ir.functions[it].holder.is_some()) {
            Some(method) => _ = Arc::make_mut(shape).methods.insert(index, method),
            None => literal.args.push(value),
        }
    }
    let has_changed = shape.value_count() < count;
    if has_changed {
        literal.facts.clear();
    }
    has_changed
}
