//! Decides where each variable lives.
//!
//! [`sharing`] looks across functions: it makes statics of functions that capture nothing, globals of what a
//! file sets once, cells of what closures must share, and lists what each closure captures. [`placement`]
//! then looks inside each function: it declares each local in the smallest block that holds its uses.

mod callees;
mod placement;
mod sharing;

use crate::ir::Ir;

/// Each round frees one more level of overrides from its `super`.
const DEEPEST_OVERRIDE: usize = 6;

pub fn assign(ir: &mut Ir) {
    let mut owners = sharing::analyse(ir);
    for _ in 0..DEEPEST_OVERRIDE {
        let functions = ir.functions.ids();
        if !functions.fold(false, |any, id| callees::drop_needless(ir, id) | any) {
            break;
        }
        owners = sharing::analyse(ir);
    }
    for function in ir.functions.ids() {
        placement::place(ir, function, &owners);
    }
}
