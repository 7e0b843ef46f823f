//! Holds small boxes by value, as Rust structs, where nothing can tell.
//!
//! A box that never changes and whose identity nothing asks for is just its values. So a variable, a
//! parameter, a result or a member of another struct can hold those directly, and LLVM then keeps them in
//! registers. Where code needs the real box, say to print it, one is made there and then. A record that does
//! change can be a struct too, if it never leaves the variable that it was made for.
//!
//! [`classes`] finds the boxes that qualify, [`choice`] weighs where a struct saves more allocations than it
//! costs, and [`rewriting`] puts in the conversions.

mod choice;
mod classes;
mod rewriting;

use std::sync::Arc;

use self::classes::Classes;
use crate::ir::Ir;
use crate::ir::code::{Atom, CALL_VALUES, FunctionId, Op, Step, Var};
use crate::ir::facts::OriginId;
use crate::ir::nesting::Nesting;
use crate::ir::shape::Shape;
use crate::ir::types::Type;
use crate::library::primitives::Special;

/// Something that may hold a struct.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Holder {
    Variable(Var),
    Result(FunctionId),
    /// One of the values of a class, by its index.
    Member(OriginId, usize),
}

pub fn unbox_structs(ir: &mut Ir) {
    let nesting = Nesting::of(ir);
    let classes = Classes::of(ir, &nesting);
    let chosen = choice::choose(ir, &nesting, &classes);
    if !chosen.is_empty() {
        rewriting::rewrite(ir, &classes, &chosen);
    }
}

/// The index of the value that a step reads or sets in its first argument, if it would do so in a struct.
fn member_index(ir: &Ir, step: &Step) -> Option<usize> {
    let target = ir.argument(step, 0);
    let (shape, length): (&Arc<Shape>, _) =
        ir.common(&target, |it| Some((it.shape.as_ref()?, it.least.length)))?;
    let is_bound = step.dest.is_some_and(|it| {
        ir.variables[it].fact.is_bound || ir.variables[it].fact.is_unknown_function
    });
    match &step.op {
        _ if target.ty != Type::BOX => None,
        Op::Field { binds: true, .. } if is_bound => None,
        Op::Field { key, .. } | Op::SetField(key) => Some(length + shape.slot_of(key)?),
        Op::Position(position) => usize::try_from(*position).ok().filter(|&it| it < length),
        _ => None,
    }
}

fn is_access(step: &Step) -> bool {
    matches!(
        step.op,
        Op::Field { .. } | Op::SetField(_) | Op::Position(_)
    )
}

/// The operand that a step compares with `null`.
fn compared_with_null(step: &Step) -> Option<&Atom> {
    match (step.special(), &step.args[..]) {
        (Special::Eq, [value, Atom::NULL] | [Atom::NULL, value]) => Some(value),
        _ => None,
    }
}

/// For each argument of a direct call, the input that takes it as it is.
fn inputs_for(ir: &Ir, step: &Step) -> Vec<Option<Var>> {
    let mut inputs = vec![None; step.args.len()];
    if let (Op::Call(call), Some(target)) = (&step.op, step.target()) {
        let found = ir.bind(target, step.args.len() - CALL_VALUES, &call.keys);
        inputs[1] = ir.functions[target].me;
        for (&param, index) in ir.functions[target]
            .params
            .iter()
            .zip(found.unwrap_or_default())
        {
            index
                .into_iter()
                .for_each(|index| inputs[CALL_VALUES + index] = Some(param));
        }
    }
    inputs
}
