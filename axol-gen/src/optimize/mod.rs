//! Passes that make the IR smaller, or cheaper for rustc.

mod constants;
mod copies;
mod dead_code;
mod keys;
mod labels;
mod split;
mod truth;

pub use self::constants::make_constants_once;
pub use self::keys::find_mere_keys;
pub use self::split::split_long_bodies;
pub use self::truth::keep_only_truth;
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
