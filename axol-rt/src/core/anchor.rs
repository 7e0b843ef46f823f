//! Keeps a static of generated code in the codegen unit that declares it.

use std::sync::atomic::AtomicPtr;

/// LLVM copies a static into each unit that uses it, unless it is both changeable and holds an address.
/// Adding one static would then mean optimising again all the code that uses any of its neighbours.
pub(crate) struct Anchor {
    _address: AtomicPtr<u8>,
}

static GROUND: u8 = 0;

impl Anchor {
    pub const fn new() -> Anchor {
        Anchor {
            _address: AtomicPtr::new((&raw const GROUND).cast_mut()),
        }
    }
}
