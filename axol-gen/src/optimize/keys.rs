//! Finds the variables that are only ever used as keys, so that `[x y]` needs no box.

use crate::ir::Ir;
use crate::ir::code::{Op, walk};
use crate::library::primitives::Param;

pub fn find_mere_keys(ir: &mut Ir) {
    for variable in ir.variables.values_mut() {
        variable.is_mere_key = !variable.is_exposed;
    }
    for (_, function) in ir.functions.iter() {
        walk(function.statements(), &mut |stmt| {
            let params = match stmt.op() {
                Some(Op::Primitive(primitive)) => primitive.params(),
                _ => &[],
            };
            for (index, operand) in stmt.operands().iter().enumerate() {
                if let Some(var) = operand.var() {
                    ir.variables[var].is_mere_key &= params.get(index) == Some(&Param::Key);
                }
            }
        });
    }
}
