//! The order of the passes over the IR.

use crate::base::source::Sources;
use crate::ir::Ir;
use crate::resolve::program::Program;
use crate::{infer, lower, optimize, storage};

/// Lowers and optimises a program. `embedded` says that it runs inside a macro, any number of times.
pub fn build_ir(program: &Program, sources: &Sources, optimize: bool, embedded: bool) -> Ir {
    let mut ir = lower::lower(program, optimize, embedded);
    optimize::simplify(&mut ir);
    optimize::keep_only_truth(&mut ir);
    infer::infer(&mut ir, optimize, embedded);
    if !embedded {
        optimize::make_constants_once(&mut ir);
    }
    optimize::tidy(&mut ir);
    if optimize {
        optimize::find_mere_keys(&mut ir);
    }
    optimize::split_long_bodies(&mut ir, sources);
    storage::assign(&mut ir);
    ir
}
