//! How to make a [folded](super::folded) parent again, from the fewest values of its own.
//!
//! A parent's run is mostly predictable. Its links are those of the parent before it, each field
//! that it inherited is there again for the grandparent, and a method that was overridden is often a
//! closure that nothing has seen. A lineage is a guess at all that, checked against each parent. When
//! it fails, the next guesses less, so a type soon has one that lasts.

use std::ptr;

use super::box_layout::LINKS;
use super::{Foreign, Function, Shape, Tracer, Value, closure};

/// A parent instance that is about to be folded.
pub(super) struct Ancestor<'a> {
    shape: &'static Shape,
    is_folded: bool,
    run: &'a [Value],
    first_link: usize,
    /// A bit for each slot that the child copies.
    inherited: u64,
}

/// Where the value of a slot comes from.
#[derive(Clone, Copy)]
enum Source {
    Link(usize),
    /// A new closure that captures nothing.
    Fresh(&'static Function),
    /// An earlier slot.
    Same(usize),
    /// The child, among the values that it keeps.
    Kept,
}

pub(super) struct Lineage {
    pub shape: &'static Shape,
    /// Whether the parent's own parent is folded.
    pub is_folded: bool,
    links: [Value; LINKS],
    sources: Box<[Source]>,
    kept: Box<[u8]>,
}

impl Foreign for Lineage {
    fn is_inert(&self) -> bool {
        true
    }

    fn trace(&self, tracer: &mut Tracer) {
        self.links.iter().for_each(|link| tracer.visit(link));
    }
}

impl<'a> Ancestor<'a> {
    #[inline]
    pub fn new(
        shape: &'static Shape,
        is_folded: bool,
        run: &'a [Value],
        inherited: u64,
    ) -> Option<Self> {
        Some(Ancestor {
            shape,
            is_folded,
            run,
            first_link: shape.stored().checked_sub(LINKS)?,
            inherited,
        })
    }

    /// The code of a closure in this slot that could be made again without anything's noticing.
    #[inline]
    fn unseen_closure(&self, slot: usize) -> Option<&'static Function> {
        let value = &self.run[slot];
        let is_unseen = value.is_unique() && self.inherited >> slot & 1 == 0;
        value.view().bare_closure().filter(|_| is_unseen)
    }

    #[inline]
    fn has(&self, slot: usize, source: Source) -> bool {
        match source {
            Source::Link(_) | Source::Kept => true,
            Source::Fresh(code) => self
                .unseen_closure(slot)
                .is_some_and(|own| ptr::eq(own, code)),
            Source::Same(earlier) => self.run[slot].view().is(self.run[earlier].view()),
        }
    }

    /// The best guess for a slot that is no bolder than the last.
    fn guess(&self, slot: usize, last: Option<Source>) -> Source {
        let same_from = |first| {
            // Only what it keeps for its own parent is likely to repeat.
            let end = if slot > self.first_link { slot } else { 0 };
            let mut earlier = (first..end).map(Source::Same);
            earlier.find(|&source| self.has(slot, source))
        };
        let guess = match (last, slot.checked_sub(self.first_link)) {
            (_, Some(link @ ..LINKS)) => Some(Source::Link(link)),
            (None, _) => self
                .unseen_closure(slot)
                .map(Source::Fresh)
                .or_else(|| same_from(0)),
            (Some(Source::Same(earlier)), _) => same_from(earlier),
            (Some(source), _) => Some(source).filter(|&source| self.has(slot, source)),
        };
        guess.unwrap_or(Source::Kept)
    }
}

impl Lineage {
    /// The lineage of a parent that `last` does not describe, if it is worth one.
    #[cold]
    pub fn of(parent: &Ancestor, last: Option<&Lineage>) -> Option<Lineage> {
        let links = [0, 1].map(|link| parent.run[parent.first_link + link].clone());
        // A grandparent with contents is seldom the same twice.
        if !parent.is_folded && !links[1].view().as_box()?.is_empty() {
            return None;
        }
        let last = last.filter(|last| last.has_layout_of(parent));
        let guess = |slot| parent.guess(slot, last.map(|last| last.sources[slot]));
        let sources: Box<[_]> = (0..parent.run.len()).map(guess).collect();
        let kept = (0..).zip(&sources);
        let kept = kept.filter_map(|(slot, source)| matches!(source, Source::Kept).then_some(slot));
        Some(Lineage {
            shape: parent.shape,
            is_folded: parent.is_folded,
            links,
            kept: kept.collect(),
            sources,
        })
    }

    #[inline]
    fn has_layout_of(&self, parent: &Ancestor) -> bool {
        ptr::eq(self.shape, parent.shape)
            && self.is_folded == parent.is_folded
            && self.run_len() == parent.run.len()
    }

    #[inline]
    pub fn describes(&self, parent: &Ancestor) -> bool {
        let mut links = self.links.iter().zip(&parent.run[parent.first_link..]);
        let mut sources = self.sources.iter().enumerate();
        self.has_layout_of(parent)
            && links.all(|(own, other)| own.view().is(other.view()))
            && (self.kept.len() + LINKS == self.run_len()
                || sources.all(|(slot, &source)| parent.has(slot, source)))
    }

    #[inline]
    pub fn run_len(&self) -> usize {
        self.sources.len()
    }

    /// The slots whose values a child keeps, in order.
    #[inline]
    pub fn kept(&self) -> &[u8] {
        &self.kept
    }

    /// The value for a slot of the parent, given those that the child kept.
    pub fn value_in(&self, slot: usize, kept_at: &impl Fn(usize) -> Value) -> Value {
        match self.sources[slot] {
            Source::Link(link) => self.links[link].clone(),
            Source::Fresh(code) => closure(code, []),
            Source::Same(earlier) => self.value_in(earlier, kept_at),
            Source::Kept => kept_at(self.kept.partition_point(|&kept| usize::from(kept) < slot)),
        }
    }
}
