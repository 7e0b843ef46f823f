//! Finds the loops that count up by one, which become Rust's `for`.

use crate::ir::Ir;
use crate::ir::code::{Atom, Block, For, Op, Step, Stmt, Var, holds, rewrite, walk};
use crate::ir::nesting::Nesting;
use crate::ir::types::Type;
use crate::library::primitives::Special;
use crate::resolve::program::Literal;

const ONE: Atom = Atom::Literal(Literal::Int(1));

pub fn find_counted_loops(ir: &mut Ir) {
    let nesting = Nesting::of(ir);
    ir.rewrite_bodies(|ir, _, body| {
        rewrite(body, &mut |stmt, block| {
            let found = match (&stmt, block.last().and_then(Stmt::step)) {
                (Stmt::Loop(round), Some(start)) => counted(ir, &nesting, start, round),
                _ => None,
            };
            match found {
                Some((counted, ending)) => {
                    block.pop();
                    block.push(Stmt::For(counted.into()));
                    block.extend(ending);
                }
                None => block.push(stmt),
            }
        });
    });
}

/// Matches `i=first loop { if i < limit {} else { ending }  body  i=i+1 }`.
fn counted(ir: &Ir, nesting: &Nesting, start: &Step, round: &[Stmt]) -> Option<(For, Block)> {
    let [
        Stmt::Do(test),
        Stmt::If(goes_on, nothing, ending),
        body @ ..,
        Stmt::Do(sum),
        Stmt::Do(advance),
    ] = round
    else {
        return None;
    };
    let (counter, includes_limit) = (start.dest?, test.special() == Special::Lte);
    let (own, limit) = (Atom::Var(counter), test.args.get(1)?);
    let is_only_read_by = |step: &Step, reader: &Atom| {
        step.dest
            .is_some_and(|it| reader.var() == Some(it) && nesting.usage[it].reads == 1)
    };
    let is_counting = matches!(start.op, Op::Copy)
        && (includes_limit || test.special() == Special::Lt)
        && (test.args[0] == own && ir.fact_of(limit).ty == Type::INT)
        && (is_only_read_by(test, goes_on) && nothing.is_empty() && ending.last()?.leaves())
        && (sum.special() == Special::Sum && sum.args == [own.clone(), ONE])
        && (matches!(advance.op, Op::Copy) && advance.dest == Some(counter))
        && is_only_read_by(sum, &advance.args[0]);
    if !is_counting {
        return None;
    }
    // Only `from` goes up to its limit, and it stops by itself at the last whole number.
    let body = match (body, includes_limit) {
        ([body @ .., Stmt::Do(last), Stmt::If(is_last, stop, nothing)], true)
            if last.special() == Special::StepsOut
                && last.args == [own, ONE, limit.clone()]
                && (is_only_read_by(last, is_last) && nothing.is_empty())
                && matches!((&stop[..], &ending[..]), ([Stmt::Jump(one)], [Stmt::Jump(other)]) if one == other) =>
        {
            body
        }
        (_, true) => return None,
        (body, false) => body,
    };
    let (usage, mut reads) = (&nesting.usage[counter], 0);
    walk(round, &mut |stmt| {
        reads += stmt.reads().filter(|&it| it == counter).count()
    });
    let is_own = (usage.assignments, usage.reads as usize) == (2, reads) && !usage.is_shared();
    let stays = |var: Var| {
        let usage = &nesting.usage[var];
        var != counter
            && !ir.variables[var].is_exposed
            && (usage.assignments == 1 || !usage.is_shared())
            && !holds(body, &|stmt| stmt.dest() == Some(var))
    };
    let can_pause = body
        .iter()
        .any(|it| it.effects().contains(crate::ir::code::Effects::PAUSES));
    let reads_counter = holds(ending, &|stmt| stmt.reads().any(|it| it == counter));
    let fits =
        is_own && ir.variables[counter].fact.ty == Type::INT && limit.var().is_none_or(stays);
    (fits && !can_pause && !reads_counter).then(|| {
        let bounds = [start.args[0].clone(), limit.clone()];
        (
            For {
                counter,
                bounds,
                includes_limit,
                body: body.to_vec(),
            },
            ending.clone(),
        )
    })
}
