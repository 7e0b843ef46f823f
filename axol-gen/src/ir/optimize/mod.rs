//! Passes that make the IR smaller, or cheaper for rustc.

mod copies;
mod dead_code;
mod labels;
mod split;

pub use self::split::split_long_bodies;
use super::Ir;

/// Clears away the copies, dead code and needless labels that inlining and inference leave.
pub fn tidy(ir: &mut Ir) {
    dead_code::remove(ir);
    labels::remove_needless(ir);
    copies::propagate(ir);
    dead_code::remove(ir);
}
