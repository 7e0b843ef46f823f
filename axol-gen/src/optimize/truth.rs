//! Where the value of an `and`, an `or` or an `if` is only tested, keeps only its truth.

use crate::base::table::Table;
use crate::ir::Ir;
use crate::ir::code::{Atom, Op, Step, Stmt, Var, walk};
use crate::resolve::program::Literal;

pub fn keep_only_truth(ir: &mut Ir) {
    let mut reads: Table<Var, u32> = ir.variables.parallel();
    for (_, function) in ir.functions.iter() {
        walk(function.statements(), &mut |stmt| {
            stmt.reads().for_each(|var| reads[var] += 1);
        });
    }
    for body in ir.bodies_mut() {
        visit(body, &reads);
    }
}

/// Goes backwards, since each change makes a new test of what comes before it.
fn visit(block: &mut [Stmt], reads: &Table<Var, u32>) {
    for index in (0..block.len()).rev() {
        let (before, [stmt, ..]) = block.split_at_mut(index) else {
            continue;
        };
        stmt.blocks_mut().for_each(|inner| visit(inner, reads));
        let is_test = matches!(stmt, Stmt::If(..)) || matches!(stmt.op(), Some(Op::IsTruth(_)));
        if let Some(tested) = stmt
            .reads()
            .next()
            .filter(|&var| is_test && reads[var] == 1)
        {
            set_to_truth(before, tested, None);
        }
    }
}

/// Changes the copies into `tested` that end a block. Nothing runs between them and the test, so
/// the truth is the same. `arm` is the test that leads here, and its outcome.
fn set_to_truth(block: &mut [Stmt], tested: Var, arm: Option<(&Atom, bool)>) {
    let known = arm.filter(|(cond, _)| only_passes_on(block, cond));
    match block.last_mut() {
        Some(Stmt::Do(step @ Step { op: Op::Copy, .. })) if step.dest == Some(tested) => {
            match known {
                Some((_, truth)) => step.args[0] = Atom::Literal(Literal::Bool(truth)),
                None if step.args[0].var().is_some() => step.op = Op::IsTruth(true),
                None => {}
            }
        }
        Some(Stmt::If(cond, then, otherwise)) => {
            set_to_truth(then, tested, Some((cond, true)));
            set_to_truth(otherwise, tested, Some((cond, false)));
        }
        Some(Stmt::Scope(body)) => set_to_truth(body, tested, None),
        _ => {}
    }
}

/// Whether a block does nothing but copy this value along.
fn only_passes_on(block: &[Stmt], value: &Atom) -> bool {
    let passed = block.iter().try_fold(value.var(), |held, stmt| {
        let is_copy = matches!(stmt.op(), Some(Op::Copy | Op::Narrow(_)));
        (is_copy && held.is_some() && stmt.reads().next() == held).then(|| stmt.dest())
    });
    passed.is_some()
}
