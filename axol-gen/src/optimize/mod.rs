//! Passes over the IR, each with its reasons at its top. The driver has their order.

mod call_graph;
mod closures;
mod conduct;
mod constants;
mod copier;
mod copies;
mod counting;
mod dead_code;
mod dispatch;
mod generators;
mod instances;
mod keys;
mod labels;
mod lending;
mod pipelines;
mod probing;
mod shallow;
mod split;
mod structs;
mod truth;
mod variants;
mod walks;

pub use self::closures::hoist_closed_functions;
pub use self::constants::make_constants_once;
pub use self::counting::find_counted_loops;
pub use self::dispatch::dispatch;
pub use self::generators::fuse_generators;
pub use self::instances::lay_out_instances;
pub use self::keys::find_mere_keys;
pub use self::lending::lend_to_loops;
pub use self::pipelines::fuse_pipelines;
pub use self::shallow::spare_stack_checks;
pub use self::split::split_long_bodies;
pub use self::structs::unbox_structs;
pub use self::truth::keep_only_truth;
pub use self::variants::make_variants;
use crate::ir::Ir;

/// Clears away the dead code, needless labels and copies that inlining and inference leave.
pub fn simplify(ir: &mut Ir) {
    dead_code::remove(ir);
    labels::remove_needless(ir);
    copies::propagate(ir);
}

/// As [`simplify`], and leaves nothing unused for rustc.
pub fn tidy(ir: &mut Ir) {
    simplify(ir);
    // The test of a branch that has gone may leave more unused.
    if dead_code::remove(ir).took_branch {
        simplify(ir);
        dead_code::remove(ir);
    }
}
