//! Finds the loop that walks a value, for the passes that put the value's source in that loop's place.

use crate::ir::code::{Atom, Block, Op, Rescue, Stmt, Try, Var};
use crate::library::primitives::Special;

/// The way from a block to a statement inside it: an index in each block, of statements that have one.
pub type Path = Vec<usize>;

pub fn at<'a>(block: &'a mut Block, path: &[usize]) -> (&'a mut Block, usize) {
    match path {
        [index, inner @ ..] if !inner.is_empty() => at(
            block[*index]
                .blocks_mut()
                .next()
                .expect("a path leads through blocks"),
            inner,
        ),
        _ => (block, path[0]),
    }
}

/// Whether a statement is this primitive, applied to `subject`.
pub fn applies(stmt: &Stmt, special: Special, subject: Var) -> bool {
    (stmt.step())
        .is_some_and(|step| step.special() == special && step.args[0] == Atom::Var(subject))
}

/// A search for the loop that surely runs next, but for code that `may_pass` allows.
pub struct Search<'a> {
    pub is_walk: &'a dyn Fn(&[Stmt]) -> bool,
    pub may_pass: &'a mut dyn FnMut(&Stmt) -> bool,
    /// Whether a hold with this operand will turn out to be needless.
    pub is_needless_hold: &'a dyn Fn(&Atom) -> bool,
}

impl Search<'_> {
    pub fn find(&mut self, block: &[Stmt], start: usize) -> Option<Path> {
        for (index, stmt) in block.iter().enumerate().skip(start) {
            let inner = match stmt {
                Stmt::Loop(body) if (self.is_walk)(body) => return Some(vec![index]),
                Stmt::Scope(body) | Stmt::Labeled(_, body) => Some(body),
                Stmt::Try(Try {
                    rescue: Rescue::Hold,
                    operand,
                    body,
                    ..
                }) if (self.is_needless_hold)(operand) => Some(body),
                _ => None,
            };
            if let Some(inner) = inner.filter(|inner| self.holds_walk(inner)) {
                return Some([vec![index], self.find(inner, 0)?].concat());
            }
            if !(self.may_pass)(stmt) {
                return None;
            }
        }
        None
    }

    fn holds_walk(&self, block: &[Stmt]) -> bool {
        crate::ir::code::holds(
            block,
            &|stmt| matches!(stmt, Stmt::Loop(body) if (self.is_walk)(body)),
        )
    }
}

/// The index of the guard by which a walk's loop ends, if only copies and tests come before it.
pub fn exit_of(body: &[Stmt]) -> Option<usize> {
    let is_plain = |stmt: &Stmt| {
        let is_step = |step: &crate::ir::code::Step| {
            matches!(step.op, Op::Copy)
                || matches!(
                    step.special(),
                    Special::WalkOn | Special::HasItem | Special::Eq
                )
        };
        stmt.step().is_some_and(is_step)
    };
    let index = body.iter().position(|stmt| !is_plain(stmt))?;
    let leaves = |arm: &Block| arm.last().is_some_and(Stmt::leaves);
    match &body[index] {
        Stmt::If(_, one, other)
            if (leaves(one) && other.is_empty()) || (one.is_empty() && leaves(other)) =>
        {
            Some(index)
        }
        _ => None,
    }
}

/// Takes a walk's loop out of its block. Gives what it does for each item, and what it does at the end.
pub fn take_apart(block: &mut Block, index: usize) -> (Block, Block) {
    let Stmt::Loop(mut round) = block.remove(index) else {
        unreachable!("a path leads to a loop")
    };
    match round.remove(exit_of(&round).expect("a walk has an exit")) {
        Stmt::If(_, one, other) => (round, [one, other].concat()),
        _ => unreachable!("an exit is a guard"),
    }
}
