//! The order of the passes over the IR.

use crate::base::source::Sources;
use crate::ir::Ir;
use crate::resolve::program::Program;
use crate::{infer, lower, optimize, storage};

/// A program gets as many rounds as go over about this many steps in all, within these bounds.
const WORK: usize = 60_000;
const ROUNDS: (usize, usize) = (3, 10);
/// Variants may add this many steps, and a share of the program's own.
const SPARE_STEPS: usize = 1_200;
const VARIANTS_SHARE: usize = 5;

/// Lowers and optimises a program. `embedded` says that it runs inside a macro, any number of times.
pub fn build_ir(program: &Program, sources: &Sources, optimize: bool, embedded: bool) -> Ir {
    let mut ir = lower::lower(program, optimize, embedded);
    optimize::simplify(&mut ir);
    optimize::keep_only_truth(&mut ir);
    if optimize {
        sharpen(&mut ir);
        settle(&mut ir, sources);
    } else {
        infer::infer(&mut ir, false);
        optimize::tidy(&mut ir);
        optimize::split_long_bodies(&mut ir, sources);
    }
    storage::assign(&mut ir);
    ir
}

/// Takes turns at inference, and at the passes that use its facts to give it more to go on.
fn sharpen(ir: &mut Ir) {
    optimize::hoist_closed_functions(ir);
    infer::infer(ir, true);
    optimize::tidy(ir);
    let size = ir.size();
    let mut budget = SPARE_STEPS + size / VARIANTS_SHARE;
    for rounds_left in (0..(WORK / size.max(1)).clamp(ROUNDS.0, ROUNDS.1)).rev() {
        // Instances wait for the methods that have just found a place in a shape, and calls for those shapes.
        let has_new_shapes =
            optimize::hoist_closed_functions(ir) || optimize::lay_out_instances(ir);
        let has_changed = has_new_shapes
            | (optimize::fuse_generators(ir) || optimize::fuse_pipelines(ir))
            | ((!has_new_shapes || rounds_left < 2) && optimize::dispatch(ir))
            | optimize::make_variants(ir, &mut budget);
        if !has_changed {
            return;
        }
        infer::infer(ir, true);
        optimize::tidy(ir);
    }
}

/// The passes that need the final facts.
fn settle(ir: &mut Ir, sources: &Sources) {
    optimize::spare_stack_checks(ir);
    optimize::split_long_bodies(ir, sources);
    optimize::unbox_structs(ir);
    if !ir.is_embedded {
        optimize::make_constants_once(ir);
    }
    optimize::tidy(ir);
    optimize::find_counted_loops(ir);
    optimize::tidy(ir);
    optimize::lend_to_loops(ir);
    optimize::find_mere_keys(ir);
}
