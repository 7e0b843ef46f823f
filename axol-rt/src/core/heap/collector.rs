//! The cycle collector.
//!
//! Counting frees everything but cycles. To find those, take from each container's count the
//! references that other containers hold. What remains are references from outside the heap: Rust
//! locals, thread-locals, the host. So a container with a count left is alive, as is all that it
//! reaches, and the rest is garbage. No list of roots is needed, and nothing is paid between
//! collections, not even when a count goes down.
//!
//! The counts are put back as the live containers are reached. The garbage is then emptied, which
//! breaks its cycles, and ordinary counting frees it.
//!
//! A collection takes time in proportion to the heap, and the next comes when the heap has
//! doubled, so the cost for each allocation is constant.

use super::{HEAP, Heap, MIN_GROWTH, Phase, Space, destructors};
use crate::core::value::container::{self, Header};
use crate::core::{Tracer, Value};

/// Frees all cyclic garbage and runs its destructors, so the caller must be at a safe point.
pub(crate) fn collect() {
    free_cycles();
    destructors::run_postponed();
}

/// Frees all cyclic garbage, unless objects are being freed already.
#[cold]
pub(super) fn free_cycles() {
    HEAP.with(|heap| {
        if heap.phase.get() != Phase::Open || container::is_freeing() {
            return;
        }
        heap.phase.set(Phase::Collecting);
        destructors::postponing(|| {
            for container in &heap.find_garbage() {
                container::clear(container.view());
            }
        });
        heap.release_empty_pages();
        heap.set_threshold();
        heap.phase.set(Phase::Open);
    });
}

impl Heap {
    pub(super) fn set_threshold(&self) {
        let footprint = self.footprint.get();
        self.stress.update(|left| left.saturating_sub(footprint));
        self.threshold.set(match self.stress.get() {
            0 => footprint.saturating_add(footprint.max(MIN_GROWTH)),
            _ => 0,
        });
    }

    fn each_container(&self, mut visit: impl FnMut(*const Header, &Header)) {
        let (pages, large) = (self.pages.borrow(), self.large_containers.borrow());
        let pages = pages.iter().filter(|page| page.space == Space::Containers);
        pages
            .flat_map(|page| page.blocks())
            .chain(large.iter().copied())
            .for_each(|block| {
                let container = block.cast_const().cast::<Header>();
                // SAFETY: each such block starts with a header, or is free and has the zeros of one.
                let header = unsafe { &*container };
                if !header.is_free() {
                    visit(container, header);
                }
            });
    }

    fn find_garbage(&self) -> Vec<Value> {
        let mut children = Children(Vec::new());
        self.each_container(|container, _| {
            children.add_those_of(container);
            while let Some((_, child)) = children.pop() {
                child.count.update(|count| count.wrapping_sub(1));
            }
        });

        self.each_container(|container, header| {
            if header.count.get() == 0 || header.is_reached() {
                return;
            }
            header.set_reached(true);
            children.add_those_of(container);
            while let Some((container, child)) = children.pop() {
                child.count.update(|count| count.wrapping_add(1));
                if !child.is_reached() {
                    child.set_reached(true);
                    children.add_those_of(container);
                }
            }
        });

        let mut garbage = Vec::new();
        self.each_container(|container, header| {
            if header.is_reached() {
                return header.set_reached(false);
            }
            children.add_those_of(container);
            while let Some((_, child)) = children.pop() {
                child.count.update(|count| count.wrapping_add(1));
            }
            // SAFETY: the container is alive: nothing is freed until all counts are back.
            garbage.push(unsafe { container::view_of(container) }.own());
        });
        garbage
    }
}

/// A stack of containers that others refer to, one entry for each reference.
struct Children(Vec<*const Header>);

impl Children {
    fn add_those_of(&mut self, container: *const Header) {
        // SAFETY: it was found in the heap or in another container, and nothing is being freed.
        container::trace(
            unsafe { container::view_of(container) },
            &mut Tracer::new(&mut self.0),
        );
    }

    fn pop(&mut self) -> Option<(*const Header, &Header)> {
        // SAFETY: as above.
        self.0
            .pop()
            .map(|container| (container, unsafe { &*container }))
    }
}

#[cfg(test)]
mod tests {
    use std::rc::Rc;

    use super::collect;
    use crate::core::{Foreign, Tracer, Value, list};

    struct Watched {
        held: Value,
        _witness: Rc<()>,
    }

    impl Foreign for Watched {
        fn trace(&self, tracer: &mut Tracer) {
            tracer.visit(&self.held);
        }
    }

    /// A foreign object over `held`, and a count that is 1 once the object has been freed.
    fn watched(held: Value) -> (Value, Rc<()>) {
        let witness = Rc::new(());
        let _witness = witness.clone();
        (Value::foreign(Watched { held, _witness }), witness)
    }

    #[test]
    fn a_cycle_through_a_foreign_object_lives_as_long_as_its_last_holder() {
        let ring = list([]);
        let (object, witness) = watched(ring.clone());
        ring.boxed().push(object).unwrap();
        collect();
        assert_eq!((Rc::strong_count(&witness), ring.boxed().len()), (2, 1));
        drop(ring);
        collect();
        assert_eq!(Rc::strong_count(&witness), 1);
    }

    #[test]
    fn garbage_gives_back_its_counts_of_what_lives() {
        let kept = list([Value::int(1)]);
        let ring = list([kept.clone(), kept.clone()]);
        ring.boxed().push(ring.clone()).unwrap();
        drop(ring);
        collect();
        assert!(kept.is_unique() && kept.boxed().len() == 1);
    }

    const LINKS: usize = if cfg!(miri) { 60 } else { 100_000 };

    /// It does not trace its value, and uses the heap as it goes: with `true`, the collector too.
    struct Busy(Value, bool);

    impl Foreign for Busy {}

    impl Drop for Busy {
        fn drop(&mut self) {
            drop(list([self.0.clone()]));
            if self.1 {
                collect();
            }
        }
    }

    #[test]
    fn a_long_chain_of_busy_foreign_objects_is_freed() {
        let (end, witness) = watched(Value::NULL);
        let ring = list([(0..LINKS).fold(end, |next, at| Value::foreign(Busy(next, at < 10)))]);
        ring.boxed().push(ring.clone()).unwrap();
        drop(ring);
        collect();
        assert_eq!(Rc::strong_count(&witness), 1);
    }
}
